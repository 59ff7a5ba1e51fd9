#include "commands/simulator.h"

#include "commands/ranks.h"
#include "formats/test_writer.h"
#include "support/diagnostics.h"
#include "support/output.h"
#include "support/path.h"
#include "support/signals.h"

#include <stdlib.h>
#include <string.h>

const SimulatorCommand *const simulator_commands[] = {
    &run_command,     &replay_command, &testgen_command,     &verify_command,
    &analyze_command, &drive_command,  &state_graph_command, NULL,
};

const Option simulator_options[] = {
    {"json", OPTION_FLAG, .help = "print the result as one JSON object"},
    {"max-instances", OPTION_NUMBER, "N", "room for this many instances at once (default: 100000)",
     .least = 1, .most = INT32_MAX},
    {0},
};

const Option simulator_history_options[] = {
    {"db", OPTION_TEXT, "FILE", .help = "add what happens to this SQLite history"},
    {0},
};

uint32_t simulator_max_instances(const Arguments *arguments)
{
    return (uint32_t)options_number(arguments, "max-instances", DEFAULT_MAX_INSTANCES);
}

bool simulator_is_interrupted(void)
{
    signals_defer(false);
    return signals_deferred() != 0;
}

static void print_help(FILE *file, const dstm_model *model, const char *program)
{
    fprintf(file, "Usage: %s COMMAND [OPTION]...\n\nThe simulator of the model '%s', from %s.\n",
            program, model->name, model->file);
    fputs("\nCommands:\n", file);
    for (const SimulatorCommand *const *command = simulator_commands; *command; command++)
        fprintf(file, "  %-9s %s\n", (*command)->usage.name, (*command)->usage.summary);
    fprintf(file, "\n'%s COMMAND --help' explains a command; --version names this simulator.\n",
            program);
}

static void print_version(const dstm_model *model)
{
    printf("dstm %s simulator of '%s' (%s semantics, variant %s)\n", DSTM_VERSION, model->name,
           writer_semantics(model->semantics), model->variant);
}

// `argv` starts with the command's name.
static Status dispatch(const dstm_model *model, const char *program, int argc, char **argv)
{
    Suggestion suggestion = {.word = argv[0]};
    for (const SimulatorCommand *const *command = simulator_commands; *command; command++) {
        const Usage *usage = &(*command)->usage;
        suggestion_consider(&suggestion, usage->name);
        if (strcmp(usage->name, argv[0]) != 0)
            continue;
        Arguments arguments;
        Status status = STATUS_OK;
        if (options_parse(&arguments, program, usage, argc - 1, argv + 1, &status)) {
            status = (*command)->run(model, &arguments);
            options_free(&arguments);
        }
        return status;
    }
    diagnostics_fail("unknown command '%s'%s", argv[0], suggestion_text(&suggestion));
    fprintf(stderr, "'%s --help' lists the commands.\n", program);
    return STATUS_BAD_INPUT;
}

static int run_command_line(const dstm_model *model, int argc, char **argv)
{
    const char *program = argc > 0 ? path_name(argv[0]) : "simulator";
    Status status = STATUS_OK;
    if (argc < 2) {
        print_help(stderr, model, program);
        status = STATUS_BAD_INPUT;
    } else if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0) {
        print_help(stdout, model, program);
    } else if (strcmp(argv[1], "--version") == 0) {
        print_version(model);
    } else {
        status = dispatch(model, program, argc - 1, argv + 1);
    }
    return output_finish((int)status);
}

int simulator_main(const dstm_model *model, int argc, char **argv)
{
    output_start();
    return ranks_run(run_command_line, model, argc, argv);
}
