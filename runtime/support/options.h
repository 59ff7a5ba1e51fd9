// Command lines, parsed and explained from one table.
#ifndef DSTM_SUPPORT_OPTIONS_H
#define DSTM_SUPPORT_OPTIONS_H

#include "support/memory.h"
#include "support/status.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef enum {
    OPTION_FLAG,
    OPTION_TEXT,
    OPTION_CHOICE,  // one of the words in `value`, which reads "a|b|c"; its number is the index
    OPTION_NUMBER,  // a whole number from `least` to `most`
    OPTION_BYTES,   // a size such as 512M or 4G
    OPTION_SECONDS, // a time such as 1.5, 90s, 10m or 2h; its number is in milliseconds
} OptionKind;

typedef struct {
    const char *name; // without the dashes; NULL ends a table
    OptionKind kind;
    const char *value; // what the help calls the value: "FILE"
    const char *help;  // NULL hides an option that only dstm or its tests give
    char letter;       // the short form, if any
    bool required;
    bool repeats;         // otherwise a second value is an error
    uint64_t least, most; // a `most` of 0 is no bound
} Option;

enum { USAGE_TABLES = 6 };
#define USAGE_ANY SIZE_MAX

// One command. For the commands of a simulator, `dstm` reads the same Usage and adds its MODEL.
typedef struct {
    const char *name;                  // "replay"
    const char *operands;              // "TEST|DIR..."; may be NULL
    const char *summary;               // one line, for the list of commands
    const char *details;               // more for --help, already wrapped; may be NULL
    void (*print_details)(FILE *file); // the same, for what comes from a table
    size_t least_operands, most_operands;
    bool takes_program;                  // what follows `--` is a program, not more operands
    const Option *options[USAGE_TABLES]; // several tables, so that commands can share some
} Usage;

typedef struct {
    const Option *option;
    const char *text; // NULL for a flag
    uint64_t number;
} Setting;

// The texts point into argv.
typedef struct {
    const Usage *usage;
    ARRAY(Setting) settings; // in the order given
    ARRAY(const char *) operands;
    char **program; // NULL-terminated; NULL unless the command takes one
} Arguments;

// Parses the words after the command's name; `argv[argc]` is NULL. Accepts `--name value`,
// `--name=value`, `-x value` and `-xvalue`, before or after operands. Returns true if the command
// should run, and then the caller calls options_free. Otherwise the help or an error has been
// printed and `*status` is the exit status.
bool options_parse(Arguments *arguments, const char *program, const Usage *usage, int argc,
                   char **argv, Status *status);
void options_free(Arguments *arguments);
void options_print_help(FILE *file, const char *program, const Usage *usage);
bool options_table_has(const Option *table, const Option *option);

// Lookups by long name. An option that the command does not have counts as not given.
bool options_given(const Arguments *arguments, const char *name);
// NULL if not given.
const char *options_text(const Arguments *arguments, const char *name);
uint64_t options_number(const Arguments *arguments, const char *name, uint64_t otherwise);

#endif
