#include "cli/command.h"
#include "cli/forward.h"
#include "commands/simulator.h"
#include "support/output.h"

#include <string.h>

// The simulator's commands are listed after those that make one.
static const Command *const first_commands[] = {
    &new_command, &check_command, &generate_command, &build_command, NULL,
};

static const Command *const last_commands[] = {
    &mutate_command, &history_command, &report_command, &export_command, &schema_command, NULL,
};

typedef ARRAY(Command) Commands;

static void add_own(Arena *arena, Commands *entries, const Command *const *commands)
{
    for (; *commands; commands++)
        ARENA_PUSH(arena, *entries, **commands);
}

static Commands list_commands(Arena *arena)
{
    Commands entries = {0};
    add_own(arena, &entries, first_commands);
    for (const SimulatorCommand *const *command = simulator_commands; *command; command++)
        if (*command != &state_graph_command)
            ARENA_PUSH(arena, entries,
                       (Command){forward_usage(arena, &(*command)->usage), forward_command});
    add_own(arena, &entries, last_commands);
    return entries;
}

static void print_help(FILE *file, const Commands *entries)
{
    fputs("Usage: dstm COMMAND [ARGUMENT]...\n\n"
          "Check, simulate, test and verify Dynamic State Machines.\n\n"
          "Commands:\n",
          file);
    for (size_t i = 0; i < entries->count; i++)
        fprintf(file, "  %-10s%s\n", entries->items[i].usage.name, entries->items[i].usage.summary);
    fputs("\n'dstm COMMAND --help' explains a command, and 'dstm --version' gives the version.\n\n"
          "Exit status: 0 success, 1 a negative verdict, 2 bad input or usage, 3 no verdict.\n",
          file);
}

static Status run_named(const Commands *entries, const char *name, int argc, char **argv)
{
    Suggestion suggestion = {.word = name};
    for (size_t i = 0; i < entries->count; i++) {
        const Command *entry = &entries->items[i];
        suggestion_consider(&suggestion, entry->usage.name);
        if (strcmp(entry->usage.name, name) != 0)
            continue;
        Arguments arguments;
        Status status = STATUS_OK;
        if (!options_parse(&arguments, "dstm", &entry->usage, argc, argv, &status))
            return status;
        status = entry->run(&arguments);
        options_free(&arguments);
        return status;
    }
    if (name[0] == '-')
        diagnostics_fail("a command must come first, not '%s'", name);
    else
        diagnostics_fail("unknown command '%s'%s", name, suggestion_text(&suggestion));
    fputs("Try 'dstm --help'.\n", stderr);
    return STATUS_BAD_INPUT;
}

static Status dispatch(const Commands *entries, int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr, entries);
        return STATUS_BAD_INPUT;
    }
    const char *first = argv[1];
    if (strcmp(first, "help") == 0 && argc > 2)
        return run_named(entries, argv[2], 1, (char *[]){"--help", NULL});
    if (strcmp(first, "help") == 0 || strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0)
        print_help(stdout, entries);
    else if (strcmp(first, "--version") == 0)
        puts("dstm " DSTM_VERSION);
    else
        return run_named(entries, first, argc - 2, argv + 2);
    return STATUS_OK;
}

int main(int argc, char **argv)
{
    output_start();
    Arena arena = {0};
    Commands entries = list_commands(&arena);
    Status status = dispatch(&entries, argc, argv);
    arena_free(&arena);
    return output_finish((int)status);
}
