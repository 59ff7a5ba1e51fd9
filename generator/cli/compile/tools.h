// Running the compiler and its kin. No shell is involved, so paths may hold any character.
#ifndef DSTM_CLI_COMPILE_TOOLS_H
#define DSTM_CLI_COMPILE_TOOLS_H

#include "support/arena.h"
#include "support/digest.h"
#include "support/memory.h"

#include <stdbool.h>

// A command line, which the arena owns. A NULL always follows the last word.
typedef ARRAY(const char *) CommandLine;

void command_line_add(Arena *arena, CommandLine *words, const char *word);
// Splits at blanks outside quotes, as the shell would a Make variable.
void words_split(Arena *arena, CommandLine *words, const char *text);

// Whether there is such a program, on the PATH unless its name has a slash.
bool tools_exists(const char *program);

// Adds the words to a key, with the size and age of each program on the PATH that they name, so
// that an upgraded compiler changes the key.
void tools_identify(const CommandLine *command, Digest *key);

// Runs the commands, as many at a time as there are cores, with their messages in files in `work`.
// Returns false after an error, which names the package to install where that is the cause.
bool tools_run(const CommandLine *commands, size_t count, const char *work);

#endif
