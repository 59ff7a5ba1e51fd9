#include "cli/export_graph.h"

#include "cli/compile/compile.h"
#include "cli/forward.h"
#include "commands/simulator.h"

#include <string.h>

const char *state_graph_option_given(const Arguments *arguments, const char *except)
{
    for (size_t i = 0; i < arguments->settings.count; i++)
        if (options_table_has(state_graph_options, arguments->settings.items[i].option) &&
            strcmp(arguments->settings.items[i].option->name, except) != 0)
            return arguments->settings.items[i].option->name;
    return NULL;
}

static CommandLine command_line(Arena *arena, const Arguments *arguments)
{
    CommandLine words = {0};
    command_line_add(arena, &words, "dstm");
    command_line_add(arena, &words, "export");
    for (size_t i = 0; i < arguments->settings.count; i++) {
        const Setting *setting = &arguments->settings.items[i];
        if (options_table_has(state_graph_options, setting->option) ||
            strcmp(setting->option->name, "to") == 0)
            command_line_add(arena, &words,
                             arena_printf(arena, "--%s=%s", setting->option->name, setting->text));
    }
    for (size_t i = 1; i < arguments->operands.count; i++)
        command_line_add(arena, &words,
                         arena_printf(arena, "--observe=%s", arguments->operands.items[i]));
    return words;
}

Status state_graph_write(Export *export)
{
    const char *simulator = compile_simulator(export->arena, export->model);
    if (!simulator)
        return STATUS_BAD_INPUT;
    CommandLine words = command_line(export->arena, export->arguments);
    return forward_run(simulator, &words, &export->text);
}
