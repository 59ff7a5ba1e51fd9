#include "history/description.h"

#include "formats/test_writer.h"
#include "formats/value_text.h"
#include "support/status.h"

typedef struct {
    Database *database;
    const dstm_model *model;
    SqlValue id;
    Buffer name, value;
} Describer;

static const char *const vertex_words[] = {
    [DSTM_NODE] = "node", [DSTM_EXIT] = "exit", [DSTM_BOX] = "box",
    [DSTM_FORK] = "fork", [DSTM_JOIN] = "join", [DSTM_ENTRY] = "entry"};
static const char *const transition_words[] = {
    [DSTM_IMPLICIT] = "implicit",   [DSTM_FROM_NODE] = "from node", [DSTM_FROM_FORK] = "from fork",
    [DSTM_FROM_JOIN] = "from join", [DSTM_RETURN] = "return",       [DSTM_INTERRUPT] = "interrupt"};
static const char *const channel_words[] = {[DSTM_INTERNAL] = "internal",
                                            [DSTM_INPUT] = "input",
                                            [DSTM_OUTPUT] = "output",
                                            [DSTM_EXTERNAL] = "external"};

static SqlValue position_or_null(uint32_t position)
{
    return SQL_NUMBER_IF(position != DSTM_NONE, position);
}

static void store_detail(Describer *d, const char *kind, int64_t subject, uint32_t machine,
                         const char *text)
{
    if (text)
        DATABASE_RUN(d->database, "INSERT INTO raw_detail VALUES (?, ?, ?, ?, ?)", d->id,
                     SQL_TEXT(kind), SQL_NUMBER(subject), position_or_null(machine),
                     SQL_TEXT(text));
}

static void store_constant(Describer *d, uint32_t number)
{
    const dstm_constant *constant = &d->model->constants[number];
    buffer_clear(&d->value);
    writer_add_constant(&d->value, constant);
    DATABASE_RUN(d->database, "INSERT INTO raw_constant VALUES (?, ?, ?, ?)", d->id,
                 SQL_NUMBER(number), SQL_TEXT(constant->name), SQL_TEXT(buffer_text(&d->value)));
}

static void store_variable(Describer *d, uint32_t machine, const dstm_variable *variable,
                           bool is_parameter)
{
    const dstm_type *type = &d->model->types[variable->type];
    for (uint32_t i = 0; i < variable->size; i++) {
        buffer_clear(&d->name);
        buffer_clear(&d->value);
        text_variable(&d->name, variable, i);
        if (!is_parameter)
            text_value(&d->value, d->model, type,
                       variable->initial[variable->initial_count == 1 ? 0 : i]);
        DATABASE_RUN(d->database, "INSERT INTO raw_variable VALUES (?, ?, ?, ?, ?, ?, ?)", d->id,
                     SQL_NUMBER(description_variable(d->model, machine, variable->cell + i)),
                     position_or_null(machine), SQL_TEXT(buffer_text(&d->name)),
                     SQL_TEXT(type->name), SQL_NUMBER(is_parameter),
                     SQL_TEXT(is_parameter ? NULL : buffer_text(&d->value)));
    }
    if (!type->is_timer)
        return;
    buffer_clear(&d->value);
    buffer_printf(&d->value, "%s%s: ", variable->name, variable->is_array ? "[]" : "");
    text_duration(&d->value, d->model->period, type->high);
    store_detail(d, "timer", description_variable(d->model, machine, variable->cell), machine,
                 buffer_text(&d->value));
    // The first element speaks for the array.
    for (uint32_t i = 1; i < variable->size; i++)
        DATABASE_RUN(d->database, "INSERT INTO raw_detail VALUES (?, 'timer', ?, ?, NULL)", d->id,
                     SQL_NUMBER(description_variable(d->model, machine, variable->cell + i)),
                     position_or_null(machine));
}

static void store_channel(Describer *d, dstm_value number)
{
    const dstm_channel *channel = &d->model->channels[number];
    buffer_clear(&d->name);
    text_channel(&d->name, d->model, number);
    DATABASE_RUN(d->database, "INSERT INTO raw_channel VALUES (?, ?, ?, ?, ?, ?)", d->id,
                 SQL_NUMBER(number), SQL_TEXT(buffer_text(&d->name)),
                 SQL_TEXT(dstm_type_of(d->model, number)->name),
                 SQL_TEXT(channel_words[channel->kind]), SQL_NUMBER(channel->bound));
}

static void store_machine(Describer *d, uint32_t number)
{
    const dstm_machine *machine = &d->model->machines[number];
    DATABASE_RUN(d->database, "INSERT INTO raw_machine VALUES (?, ?, ?, ?)", d->id,
                 SQL_NUMBER(number), SQL_TEXT(machine->name), SQL_NUMBER(machine->line));
    for (uint32_t i = 0; i < machine->variable_count; i++)
        store_variable(d, number, &machine->variables[i], i < machine->parameter_count);
}

static void store_links(Describer *d, dstm_list requirements, const char *kind, uint32_t subject)
{
    for (uint32_t i = 0; i < requirements.count; i++)
        DATABASE_RUN(d->database, "INSERT OR IGNORE INTO raw_requirement_link VALUES (?, ?, ?, ?)",
                     d->id, SQL_NUMBER(requirements.items[i]), SQL_TEXT(kind), SQL_NUMBER(subject));
}

static void store_vertex(Describer *d, uint32_t number)
{
    const dstm_vertex *vertex = &d->model->vertices[number];
    DATABASE_RUN(d->database, "INSERT INTO raw_vertex VALUES (?, ?, ?, ?, ?, ?)", d->id,
                 SQL_NUMBER(number), SQL_NUMBER(vertex->machine), SQL_TEXT(vertex->name),
                 SQL_TEXT(vertex_words[vertex->kind]), SQL_NUMBER(vertex->line));
    for (uint32_t i = 0; i < vertex->machines.count; i++)
        DATABASE_RUN(d->database, "INSERT INTO raw_box_machine VALUES (?, ?, ?, ?, ?)", d->id,
                     SQL_NUMBER(number), SQL_NUMBER(i), SQL_NUMBER(vertex->machines.items[i]),
                     SQL_NUMBER(vertex->machines.count == 1 ? vertex->size : 1));
    store_detail(d, "enter", number, vertex->machine, vertex->enter_text);
    store_detail(d, "leave", number, vertex->machine, vertex->leave_text);
    store_links(d, vertex->requirements, "vertex", number);
}

// One end of a transition as the model's file gives it: `idle` or `box.exit`.
static SqlValue end_text(Buffer *text, const dstm_model *model, uint32_t vertex, uint32_t inner)
{
    buffer_clear(text);
    buffer_append(text, model->vertices[vertex].name);
    if (inner != DSTM_NONE)
        buffer_printf(text, ".%s", model->vertices[inner].name);
    return SQL_TEXT(buffer_text(text));
}

static void store_transition(Describer *d, uint32_t number)
{
    const dstm_transition *t = &d->model->transitions[number];
    const SqlValue from = end_text(&d->name, d->model, t->source, t->exit);
    const SqlValue to = end_text(&d->value, d->model, t->target, t->entry);
    DATABASE_RUN(d->database,
                 "INSERT INTO raw_transition "
                 "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                 d->id, SQL_NUMBER(number), SQL_NUMBER(t->machine), SQL_TEXT(t->name),
                 SQL_NUMBER(t->source), SQL_NUMBER(t->target), position_or_null(t->exit),
                 position_or_null(t->entry), SQL_TEXT(transition_words[t->kind]),
                 SQL_NUMBER(t->priority), SQL_NUMBER(t->is_preemptive), from, to,
                 SQL_TEXT(t->trigger_text), SQL_TEXT(t->guard_text), SQL_TEXT(t->action_text),
                 SQL_NUMBER(t->line));
    store_detail(d, "after", number, t->machine, t->after_text);
    store_detail(d, "choose", number, t->machine, t->choice_text);
    store_detail(d, "stays", number, t->machine, t->stays ? "" : NULL);
    store_links(d, t->requirements, "transition", number);
}

static void store_parts(Describer *d)
{
    const dstm_model *model = d->model;
    for (uint32_t i = 0; i < model->constant_count; i++)
        store_constant(d, i);
    for (uint32_t i = 0; i < model->global_count; i++)
        store_variable(d, DSTM_NONE, &model->globals[i], false);
    for (uint32_t i = 1; i < model->channel_count; i++)
        store_channel(d, (dstm_value)i);
    for (uint32_t i = 0; i < model->machine_count; i++)
        store_machine(d, i);
    for (uint32_t i = 0; i < model->vertex_count; i++)
        store_vertex(d, i);
    for (uint32_t i = 0; i < model->transition_count; i++)
        store_transition(d, i);
    for (uint32_t i = 0; i < model->function_count; i++)
        store_detail(d, "function", i, model->functions[i].machine, model->functions[i].text);
    for (uint32_t i = 0; i < model->requirement_count; i++)
        DATABASE_RUN(d->database, "INSERT INTO raw_requirement VALUES (?, ?, ?, ?)", d->id,
                     SQL_NUMBER(i), SQL_TEXT(model->requirements[i].name),
                     SQL_TEXT(model->requirements[i].text));
    for (uint32_t i = 0; i < model->invariant_count; i++)
        DATABASE_RUN(d->database, "INSERT INTO raw_invariant VALUES (?, ?, ?, ?, ?)", d->id,
                     SQL_NUMBER(i), SQL_TEXT(model->invariants[i].name),
                     SQL_TEXT(model->invariants[i].text), SQL_NUMBER(model->invariants[i].line));
}

int64_t description_store(Database *database, const dstm_model *model)
{
    // Another version of the tool may number the same model differently.
    const int64_t known = DATABASE_RUN(
        database, "SELECT model_id FROM raw_model WHERE (name, variant, tool_version) = (?, ?, ?)",
        SQL_TEXT(model->name), SQL_TEXT(model->variant), SQL_TEXT(DSTM_VERSION));
    if (known)
        return known;

    DATABASE_RUN(database, "INSERT INTO raw_model VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                 SQL_TEXT(model->name), SQL_TEXT(model->variant), SQL_TEXT(DSTM_VERSION),
                 SQL_TEXT(model->file), SQL_TEXT(writer_semantics(model->semantics)),
                 SQL_NUMBER(model->main));
    const int64_t id = sqlite3_last_insert_rowid(database->connection);
    Describer describer = {.database = database, .model = model, .id = SQL_NUMBER(id)};
    store_parts(&describer);
    buffer_free(&describer.name);
    buffer_free(&describer.value);
    return id;
}
