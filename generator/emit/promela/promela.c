// A model in Promela, for Spin; docs/promela.md describes the translation. It is a second opinion
// on `verify`, and so shares no code with the C that is generated or with the runtime.
//
// templates/model.pml.in is an interpreter of steps, and the model's own code goes into its holes.
#include "emit/promela/actions.h"
#include "emit/promela/channels.h"
#include "emit/promela/clock.h"
#include "emit/promela/loops.h"
#include "emit/promela/machines.h"
#include "emit/promela/tables.h"
#include "emit/template.h"
#include "emit/writers.h"
#include "support/limits.h"

#include <inttypes.h>

enum {
    ROW_HEAD = 7,          // the cells of an instance's row before its variables; see the template
    AGES = 2,              // the cells after them, in a model with `after`
    DEEPEST_NESTING = 200, // of selections, which Spin follows to about 250
    CLAIMS_IN_GROUP = 200,
    FLAGS_IN_BLOCK = 100,
    MANY_STATEMENTS = 100 * 1000, // the time of `spin -a` grows with their square
    // The default bound on instances leaves this much room where the model sets no limit.
    GUESSED_ACTIVATIONS = 4,
    GUESSED_RECURSION = 8,
    MOST_DEFAULT_INSTANCES = 1000
};

static const char **new_names(Promela *promela, size_t count)
{
    return ARENA_ARRAY(promela->arena, const char *, count);
}

static const char *qualified(Promela *promela, const Machine *machine, const char *name)
{
    return PROMELA_TEXT(promela, "%s_%s", machine->name, name);
}

// The prefixes keep users' names from those of Promela, C and the template.
static void give_names(Promela *promela)
{
    const Model *model = promela->model;
    promela->globals = new_names(promela, model->global_count);
    for (size_t i = 0; i < model->global_count; i++)
        promela->globals[i] = promela_name(promela, "var_", model->globals[i]->name);
    promela->machines = new_names(promela, model->machine_count);
    for (size_t i = 0; i < model->machine_count; i++)
        promela->machines[i] = promela_name(promela, "machine_", model->machines[i]->name);
    promela->vertices = new_names(promela, model->vertex_count);
    for (size_t i = 0; i < model->vertex_count; i++) {
        const Vertex *vertex = model->vertices[i];
        promela->vertices[i] =
            promela_name(promela, "at_", qualified(promela, vertex->machine, vertex->name));
    }
    promela->invariants = new_names(promela, model->invariant_count);
    for (size_t i = 0; i < model->invariant_count; i++)
        promela->invariants[i] = promela_name(promela, "invariant_", model->invariants[i]->name);
    promela->tables = new_names(promela, model->constant_count);
    promela->is_table_used = ARENA_ARRAY(promela->arena, bool, model->constant_count);
    for (size_t i = 0; i < model->constant_count; i++)
        promela->tables[i] = promela_name(promela, "table_", model->constants[i]->name);
    table_free(&promela->taken);
    promela->transitions = new_names(promela, model->transitions.count);
    for (size_t i = 0; i < model->transitions.count; i++) {
        const Transition *transition = model->transitions.items[i];
        promela->transitions[i] =
            promela_name(promela, "", qualified(promela, transition->machine, transition->name));
    }
    table_free(&promela->taken);
}

typedef enum { CELL_BYTE, CELL_SHORT, CELL_INT } Cell;

static const char *const cell_names[] = {"byte", "short", "int"};

static Cell wider(Cell first, Cell second)
{
    return first > second ? first : second;
}

static Cell cell_between(int64_t low, int64_t high)
{
    if (low >= 0 && high <= UINT8_MAX)
        return CELL_BYTE;
    return low >= INT16_MIN && high <= INT16_MAX ? CELL_SHORT : CELL_INT;
}

static Cell cell_up_to(size_t count)
{
    return cell_between(0, (int64_t)count);
}

static Cell cell_for(const Model *model, const Type *type)
{
    if (type->kind == TYPE_STRUCT || type->kind == TYPE_MULTI) {
        Cell cell = cell_up_to(type->count);
        for (size_t i = 0; i < type->count; i++)
            cell = wider(cell, cell_for(model, type->parts[i]));
        return cell;
    }
    if (type->kind != TYPE_CHANNEL)
        return cell_between(type->low, type->high);
    size_t channels = 0;
    for (size_t i = 0; i < model->channel_count; i++)
        channels += model->channels[i]->size;
    return cell_up_to(channels);
}

static Cell queue_cell(const Model *model)
{
    Cell cell = CELL_BYTE;
    for (size_t i = 0; i < model->channel_count; i++) {
        const Channel *channel = model->channels[i];
        cell = wider(cell, wider(cell_up_to(channel->bound), cell_for(model, channel->type)));
    }
    return cell;
}

static int32_t greatest_age(const Model *model)
{
    int32_t most = 0;
    for (size_t i = 0; i < model->transitions.count; i++)
        if (model->transitions.items[i]->after > most)
            most = model->transitions.items[i]->after;
    return most;
}

static Cell ready_cell(const Model *model)
{
    Cell cell = CELL_BYTE;
    for (size_t i = 0; i < model->transitions.count; i++)
        cell = wider(cell, cell_up_to(model->transitions.items[i]->combinations));
    return cell;
}

static Cell tree_cell(const Model *model)
{
    Cell cell = wider(cell_up_to(model->vertex_count), cell_up_to(model->transitions.count));
    cell = wider(cell, cell_between(0, greatest_age(model)));
    for (size_t m = 0; m < model->machine_count; m++)
        for (size_t i = 0; i < model->machines[m]->variable_count; i++)
            cell = wider(cell, cell_for(model, model->machines[m]->variables[i]->type));
    return cell;
}

static size_t row_cells(const Model *model)
{
    size_t most = 0;
    for (size_t m = 0; m < model->machine_count; m++) {
        size_t cells = 0;
        for (size_t i = 0; i < model->machines[m]->variable_count; i++)
            cells += model->machines[m]->variables[i]->size;
        most = cells > most ? cells : most;
    }
    return ROW_HEAD + most + (greatest_age(model) > 0 ? AGES : 0);
}

// An instance of the machine with all below it. `known` holds the answers so far, by machine.
static size_t guess_instances(const Machine *machine, size_t *known)
{
    if (known[machine->index])
        return known[machine->index];
    known[machine->index] = GUESSED_RECURSION;
    size_t forked = 0, called = 0;
    for (size_t v = 0; v < machine->vertex_count; v++) {
        const Vertex *box = machine->vertices[v];
        size_t below = 0;
        for (size_t i = 0; i < box->machine_count; i++)
            below += guess_instances(box->machines[i], known) * (box->is_counted ? box->size : 1);
        if (!box->fork)
            called = below > called ? below : called;
        else if (box->fork->is_asynchronous || box->leaving.count == 0)
            forked += below * GUESSED_ACTIVATIONS;
        else
            forked += below;
    }
    size_t all = 1 + forked + called;
    return known[machine->index] = all < MOST_DEFAULT_INSTANCES ? all : MOST_DEFAULT_INSTANCES;
}

static size_t first_exit(const Model *model)
{
    size_t number = 1;
    for (size_t i = 0; i < model->vertex_count; i++)
        number += model->vertices[i]->kind != VERTEX_EXIT;
    return number;
}

static void declare_data(Promela *promela)
{
    const Model *model = promela->model;
    for (size_t i = 0; i < model->global_count; i++) {
        const Variable *variable = model->globals[i];
        promela_line(promela, "%s %s%s; // %s", cell_names[cell_for(model, variable->type)],
                     promela->globals[i],
                     variable->is_array ? PROMELA_TEXT(promela, "[%" PRIu32 "]", variable->size)
                                        : "",
                     variable->type->name);
    }
    for (size_t i = 0; i < model->invariant_count; i++)
        promela_line(promela, "bit %s;", promela->invariants[i]);
    for (size_t t = 0; t < model->type_count; t++)
        for (size_t i = 0; model->types[t]->kind == TYPE_ENUM && i < model->types[t]->count; i++)
            promela_line(promela, "// %s::%s is %zu", model->types[t]->name,
                         model->types[t]->names[i], i);
    for (size_t i = 0; i < model->channel_count; i++)
        promela_line(promela, "// %s%s is channel %" PRIu32 ", at queue[%zu]",
                     model->channels[i]->name, model->channels[i]->is_array ? "[0]" : "",
                     model->channels[i]->first_number, promela->queue_starts[i]);
}

static void declarations(Promela *promela)
{
    const Model *model = promela->model;
    declare_data(promela);
    promela_tables(promela);
    buffer_append_char(promela->out, '\n');
    for (size_t i = 0; i < model->machine_count; i++)
        promela_line(promela, "#define %s %zu", promela->machines[i], i + 1);
    size_t next = 1, next_exit = first_exit(model);
    for (size_t i = 0; i < model->vertex_count; i++)
        promela_line(promela, "#define %s %zu", promela->vertices[i],
                     model->vertices[i]->kind == VERTEX_EXIT ? next_exit++ : next++);
    for (size_t i = 0; i < model->transitions.count; i++)
        promela_line(promela, "#define do_%s %zu", promela->transitions[i], i + 1);
    for (size_t i = 0; i < model->transitions.count; i++)
        promela_line(promela, "bit fired_%s;", promela->transitions[i]);
}

// Without its label the statement would be merged into the guard, and never listed as unreached.
static void coverage(Promela *promela)
{
    for (size_t i = 0; i < promela->model->transitions.count; i++) {
        const char *name = promela->transitions[i];
        promela_line(promela, ":: fired_%s -> covered%zu: fired_%s = 0", name, i, name);
    }
}

static void forget(Promela *promela)
{
    size_t count = promela->model->transitions.count;
    for (size_t first = 0; first < count; first += FLAGS_IN_BLOCK) {
        PromelaBlock block;
        promela_begin(promela, &block);
        for (size_t i = first; i < count && i < first + FLAGS_IN_BLOCK; i++)
            promela_line(promela, "fired_%s = 0;", promela->transitions[i]);
        promela_end(promela, &block);
    }
}

// One that faults leaves its block early, and so stays false.
static void invariants(Promela *promela)
{
    promela->is_in_invariant = true;
    for (size_t i = 0; i < promela->model->invariant_count; i++) {
        PromelaBlock block;
        const char *name = promela->invariants[i];
        promela_begin(promela, &block);
        const char *value = promela_value(promela, promela->model->invariants[i]->condition);
        promela_line(promela, "%s = %s;", name, value);
        promela_end(promela, &block);
        promela_forget_rounds(promela);
        promela_line(promela, "CHECK(%s);", name);
        promela_line(promela, "%s = 0;", name);
    }
    promela->is_in_invariant = false;
}

static void next_branch(Promela *promela)
{
    for (size_t i = 0; i < promela->most_branches; i++)
        promela_line(promela,
                     ":: branch[%zu] != 0 -> part = branch[%zu]; branch[%zu] = 0; goto fire", i, i,
                     i);
}

static void claims(Promela *promela)
{
    for (size_t i = 0; i < promela->model->transitions.count; i++) {
        const Transition *transition = promela->model->transitions.items[i];
        if (i > 0 && i % CLAIMS_IN_GROUP == 0)
            promela_line(promela, "#elif CLAIMS == %zu", i / CLAIMS_IN_GROUP + 1);
        promela_line(promela, "never never_%s { NEVER(fired_%s) } // %s.%s",
                     promela->transitions[i], promela->transitions[i], transition->machine->name,
                     transition->name);
    }
}

static const char *section(Promela *promela, void (*write)(Promela *), unsigned indent)
{
    Buffer lines = {0};
    promela->out = &lines;
    promela->indent = indent;
    write(promela);
    promela->out = NULL;
    const char *text = arena_text(promela->arena, buffer_text(&lines));
    buffer_free(&lines);
    return text;
}

// Promela has no empty arrays.
static const char *array_size(Promela *promela, size_t size)
{
    return PROMELA_TEXT(promela, "%zu", size ? size : 1);
}

static const char *quoted_name(Promela *promela)
{
    Buffer name = {0};
    buffer_quote_json(&name, promela->model->name);
    const char *text = arena_text(promela->arena, buffer_text(&name));
    buffer_free(&name);
    return text;
}

#define SAMPLING "Int inputs are only sampled, so what Spin does not find may still happen"

static void fill(Promela *promela, Buffer *out, uint64_t max_instances)
{
    static const char *const semantics[] = {"TOKEN", "MAXIMAL", "INTERLEAVING"};
    const Model *model = promela->model;
    // These find out what the other holes depend on.
    const char *ask = section(promela, promela_ask, 2);
    const char *choices = section(promela, promela_choices, 2);
    const char *parts = section(promela, promela_parts, 2);
    const char *checks = section(promela, invariants, 3);
    const char *environment = section(promela, promela_environment, 3);
    const Hole holes[] = {{"ask", ask},
                          {"parts", parts},
                          {"invariants", checks},
                          {"environment", environment},
                          {"declarations", section(promela, declarations, 0)},
                          {"coverage", section(promela, coverage, 2)},
                          {"forget", section(promela, forget, 2)},
                          {"start", section(promela, promela_start, 3)},
                          {"choices", choices},
                          {"pass_time", section(promela, promela_pass_time, 4)},
                          {"notice_time", section(promela, promela_notice_time, 4)},
                          {"notice_pending", section(promela, promela_notice_pending, 4)},
                          {"withdraw_inputs", section(promela, promela_withdraw_inputs, 3)},
                          {"next_branch", section(promela, next_branch, 2)},
                          {"close", section(promela, promela_close_channels, 3)},
                          {"claims", section(promela, claims, 0)},
                          {"name", quoted_name(promela)},
                          {"variant", model->variant},
                          {"sampling", promela->is_sampled ? "// " SAMPLING ".\n" : ""},
                          {"semantics", semantics[model->semantics]},
                          {"max_instances", PROMELA_TEXT(promela, "%" PRIu64, max_instances)},
                          {"queue_type", cell_names[queue_cell(model)]},
                          {"queue_cells", array_size(promela, promela->queue_cells)},
                          {"tree_type", cell_names[tree_cell(model)]},
                          {"deep_tree_type", cell_names[wider(CELL_SHORT, tree_cell(model))]},
                          {"row_cells", array_size(promela, row_cells(model))},
                          {"has_ages", greatest_age(model) > 0 ? "1" : "0"},
                          {"most_rounds", promela_number(promela, LIMIT_ROUNDS)},
                          {"ready_type", cell_names[ready_cell(model)]},
                          {"turns", array_size(promela, promela->most_turns + 1)},
                          {"first_exit", PROMELA_TEXT(promela, "%zu", first_exit(model))},
                          {"temporaries", array_size(promela, promela->most_temporaries)},
                          {"compounds", array_size(promela, promela->most_compounds)},
                          {"branches", array_size(promela, promela->most_branches)},
                          {"sources", array_size(promela, promela->most_sources)},
                          {"transitions", array_size(promela, promela->most_transitions)},
                          {0}};
    template_fill(out, "templates/model.pml.in", holes);
}

Status promela_write(Export *export)
{
    const Model *model = export->model;
    Promela promela = {.arena = export->arena, .model = model, .most_branches = 1};
    size_t guess =
        guess_instances(model->main, ARENA_ARRAY(export->arena, size_t, model->machine_count));
    uint64_t instances = options_number(export->arguments, "max-instances", guess);
    if (instances > INT32_MAX / sizeof(int32_t) / row_cells(model)) {
        diagnostics_fail("%" PRIu64 " instances of %zu values each pass the 2 GiB that Spin has "
                         "for a state; lower --max-instances",
                         instances, row_cells(model));
        return STATUS_BAD_INPUT;
    }
    give_names(&promela);
    promela_place_channels(&promela);
    fill(&promela, &export->text, instances);
    if (promela.excessive_call) {
        diagnostics_error(&(Diagnostics){0}, promela.excessive_call->place,
                          "Promela has no functions, and with this call their copies pass %d lines",
                          PROMELA_MOST_COPIES);
        return STATUS_BAD_INPUT;
    }
    if (promela.deepest_indent > DEEPEST_NESTING) {
        diagnostics_fail("with its calls written out, the model has more than %d loops and "
                         "conditions within each other, which Spin cannot read",
                         DEEPEST_NESTING);
        return STATUS_BAD_INPUT;
    }
    if (promela.statements > MANY_STATEMENTS)
        diagnostics_warning(&(Diagnostics){0}, NOWHERE,
                            "this is over %d statements, which Spin may take hours to read",
                            MANY_STATEMENTS);
    if (promela.is_sampled)
        diagnostics_warning(&(Diagnostics){0}, NOWHERE, SAMPLING "; give them a range or `values`");
    return STATUS_OK;
}
