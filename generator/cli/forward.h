// The commands that a simulator carries out, as `dstm` offers them: with a MODEL to build it from.
#ifndef DSTM_CLI_FORWARD_H
#define DSTM_CLI_FORWARD_H

#include "cli/compile/tools.h"
#include "support/buffer.h"
#include "support/options.h"

// The simulator's usage with MODEL, -D and --semantics added. The arena owns it.
Usage forward_usage(Arena *arena, const Usage *usage);

// Where one simulator is enough, this process becomes it and the call does not return.
Status forward_command(const Arguments *arguments);

// Runs a simulator to its end, and returns its status. `output`, unless NULL, gets what it prints.
Status forward_run(const char *simulator, const CommandLine *words, Buffer *output);

#endif
