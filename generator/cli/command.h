// The commands of `dstm`, and what they share.
#ifndef DSTM_CLI_COMMAND_H
#define DSTM_CLI_COMMAND_H

#include "model/load.h"
#include "support/options.h"

// To add a command, define one of these, declare it below and list it in main.c. The commands of a
// simulator need no entry: `dstm` forwards all that runtime/commands lists.
typedef struct {
    Usage usage;
    Status (*run)(const Arguments *arguments);
} Command;

extern const Command new_command;
extern const Command check_command;
extern const Command generate_command;
extern const Command build_command;
extern const Command mutate_command;
extern const Command history_command;
extern const Command report_command;
extern const Command export_command;
extern const Command schema_command;

// Tables for Usage.options.
extern const Option command_model_options[]; // -D, --semantics and --data
extern const Option command_json_options[];  // --json

// What -D, --semantics and --data say. The arena owns the result's array.
Overrides command_overrides(Arena *arena, const Arguments *arguments);

// Prints errors but no warnings, which are for `check`, and returns NULL if there was one.
Model *command_load(Arena *arena, const char *path, const Overrides *overrides);
// The same for the model that the first operand names, with those options and with --spec.
Model *command_load_model(Arena *arena, const Arguments *arguments);

#endif
