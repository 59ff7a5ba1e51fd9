// Every name is claimed from one table, which alters a name that C reserves or that is taken. The
// header's names are claimed first, so that nothing private can change them.
//
// A mutant starts as a copy of the unchanged model's context. A transition or vertex gets its own
// row and newly named functions only if it was changed, something derived for it differs, or it
// calls a function that has a new name.
#include "emit/c/context.h"

#include "lower/compound.h"
#include "lower/liveness.h"
#include "model/specification.h"
#include "model/walk.h"
#include "support/memory.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

// Words of any C or GNU C that a name from a model could spell, alone or joined to another.
static const char reserved_words[] =
    " alignas alignof asm auto bool break case char const constexpr continue default do double"
    " else enum explicit_bzero extern float for goto i386 inline int linux long memcpy memmove"
    " memset memset_explicit mips nullptr offsetof register restrict return short signed"
    " simulator_main sizeof sparc static static_assert struct sun switch thread_local typedef"
    " typeof typeof_unqual union unix unreachable unsigned void volatile while NULL ";

// Those of C++ alone that a name in the header could spell: it has an underscore.
static const char cpp_keywords[] =
    " and_eq co_await co_return co_yield const_cast contract_assert dynamic_cast not_eq or_eq"
    " reinterpret_cast static_cast xor_eq ";

static bool is_among(const char *words, const char *name)
{
    size_t length = strlen(name);
    for (const char *at = strstr(words, name); at; at = strstr(at + 1, name))
        if (at[-1] == ' ' && at[length] == ' ')
            return true;
    return false;
}

bool c_is_cpp_keyword(const char *name)
{
    return is_among(cpp_keywords, name);
}

static bool has_library_ending(const char *name)
{
    static const char *const endings[] = {"_t", "_r", "_l", "_np", "_C", "_MAX", "_MIN", "_WIDTH"};
    const char *ending = strrchr(name, '_');
    for (size_t i = 0; ending && i < COUNT_OF(endings); i++)
        if (strcmp(ending, endings[i]) == 0)
            return true;
    return false;
}

static bool has_reserved_beginning(const char *name)
{
    return name[0] == '_' || isdigit((unsigned char)name[0]) || strncmp(name, "dstm_", 5) == 0 ||
           strncmp(name, "DSTM_", 5) == 0;
}

static const char *claim(CContext *context, Table *taken, const char *wish)
{
    Arena *arena = &context->arena;
    if (has_reserved_beginning(wish))
        wish = arena_printf(arena, "the_%s", wish);
    if (is_among(reserved_words, wish) || has_library_ending(wish))
        wish = arena_printf(arena, "%s_", wish);
    const char *name = wish;
    for (unsigned serial = 2; table_get(taken, name); serial++)
        name = arena_printf(arena, "%s_%u", wish, serial);
    table_put(taken, name, name);
    return name;
}

const char *c_identifier(CContext *context, const char *format, ...)
{
    Buffer wish = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&wish, format, arguments);
    va_end(arguments);
    const char *name =
        claim(context, &context->identifiers, arena_text(&context->arena, buffer_text(&wish)));
    buffer_free(&wish);
    return *context->mark ? arena_printf(&context->arena, "%s%s", context->mark, name) : name;
}

const char *c_bound_name(CContext *context, const Binding *binding)
{
    // Our own locals, and what file-wide names a body may use.
    static const char ours[] = " run self my globals activation first result Globals ";
    const char *name = table_get(&context->bound_names, binding->name);
    if (name)
        return name;
    size_t stem = strcspn(binding->name, "0123456789");
    bool is_ours = is_among(ours, binding->name) || strncmp(binding->name, "child", 5) == 0 ||
                   (stem == 1 && binding->name[1] != '\0' && strchr("tnz", binding->name[0]));
    name = c_identifier(context, "%s%s", binding->name, is_ours ? "_" : "");
    table_put(&context->bound_names, binding->name, name);
    return name;
}

static CScope name_scope(CContext *context, const char *name, Variable *const *variables,
                         size_t count)
{
    CScope scope = {name, ARENA_ARRAY(&context->arena, const char *, count), 0};
    Table taken = {0};
    for (size_t i = 0; i < count; i++) {
        scope.members[i] = claim(context, &taken, variables[i]->name);
        scope.cells += variables[i]->size;
    }
    table_free(&taken);
    return scope;
}

static void name_type(CContext *context, const Type *type)
{
    CType *named = &context->types[type->index];
    if (type->kind != TYPE_ENUM && type->kind != TYPE_MULTI)
        return;
    named->parts = ARENA_ARRAY(&context->arena, const char *, type->count);
    for (size_t i = 0; i < type->count; i++) {
        const char *part = type->kind == TYPE_ENUM ? type->names[i] : type->parts[i]->name;
        bool is_channel = type->kind == TYPE_MULTI && type->parts[i]->kind == TYPE_CHANNEL;
        named->parts[i] = c_identifier(context, "%s_%s_%s", context->prefix, type->name,
                                       is_channel ? "Chn" : part);
    }
}

static void name_transition(CContext *context, const Transition *transition, bool may_share)
{
    CTransition *named = &context->transitions[transition->index];
    int32_t priority = compound_is_named_by(transition) ? compound_priority(transition) : 0;
    named->is_shared = may_share && named->priority == priority;
    named->priority = priority;
    if (named->is_shared)
        return;
    const char *machine = transition->machine->name;
    named->trigger = named->guard = named->effect = NULL;
    if (transition->trigger)
        named->trigger = c_identifier(context, "trigger_%s_%s", machine, transition->name);
    if (transition->guard)
        named->guard = c_identifier(context, "guard_%s_%s", machine, transition->name);
    if (transition->target->kind != VERTEX_JOIN)
        named->effect = c_identifier(context, "take_%s_%s", machine, transition->name);
}

static bool are_same(Transitions a, Transitions b)
{
    return a.count == b.count &&
           (a.count == 0 || memcmp(a.items, b.items, a.count * sizeof(Transition *)) == 0);
}

static void name_vertex(CContext *context, const Vertex *vertex, uint64_t dead, bool may_share)
{
    CVertex *named = &context->vertices[vertex->index];
    int32_t most_age = vertex_most_age(vertex);
    Transitions compounds = compounds_at(&context->arena, vertex);
    named->is_shared = may_share && named->dead == dead && named->most_age == most_age &&
                       are_same(named->compounds, compounds) &&
                       are_same(named->entering, vertex->entering);
    for (size_t i = 0; i < compounds.count; i++)
        named->is_shared &= context->transitions[compounds.items[i]->index].is_shared;
    if (named->is_shared)
        return;
    *named = (CVertex){named->name, NULL, compounds, vertex->entering, dead, most_age, false};
    if (compounds.count > 0)
        named->ask = c_identifier(context, "ask_%s_%s", vertex->machine->name, vertex->name);
}

// Callees come before their callers.
typedef struct {
    Visitor visitor;
    const CContext *context;
    bool are_shared;
} Callees;

static void note_callee(Visitor *visitor, Expression *expression, Use use)
{
    (void)use;
    Callees *callees = (Callees *)visitor;
    if (expression->function)
        callees->are_shared &= callees->context->functions[expression->function->index].is_shared;
}

static Callees callees_if(const CContext *context, bool may_share)
{
    return (Callees){{.before = note_callee}, context, may_share};
}

static void name_routine(CContext *context, CRoutine *named, bool is_shared, const char *kind,
                         const Machine *machine, const char *name)
{
    named->is_shared = is_shared;
    if (!is_shared)
        named->name = kind ? c_identifier(context, "%s_%s%s%s", kind, machine ? machine->name : "",
                                          machine ? "_" : "", name)
                           : NULL;
}

// Callees come before their callers.
static void name_functions(CContext *context, const void *changed)
{
    const Model *model = context->model;
    bool is_mutant = *context->mark;
    for (size_t i = 0; i < model->functions.count; i++) {
        const Function *function = model->functions.items[i];
        Callees callees = callees_if(context, is_mutant && function != changed);
        walk_function(&callees.visitor, function);
        name_routine(context, &context->functions[i], callees.are_shared, "function",
                     function->machine, function->name);
    }
    for (size_t i = 0; i < model->vertex_count; i++) {
        const Vertex *vertex = model->vertices[i];
        Callees callees = callees_if(context, is_mutant && vertex != changed);
        walk_vertex(&callees.visitor, vertex);
        name_routine(context, &context->enters[i], callees.are_shared,
                     vertex->enter ? "enter" : NULL, vertex->machine, vertex->name);
        name_routine(context, &context->leaves[i], callees.are_shared,
                     vertex->leave ? "leave" : NULL, vertex->machine, vertex->name);
    }
    for (size_t i = 0; i < model->transitions.count; i++) {
        const Transition *transition = model->transitions.items[i];
        const Vertex *left = compound_node_left(transition);
        Callees callees =
            callees_if(context, is_mutant && transition != changed &&
                                    context->enters[transition->target->index].is_shared &&
                                    (!left || context->leaves[left->index].is_shared));
        if (callees.are_shared && model->functions.count > 0)
            walk_transition(&callees.visitor, transition);
        name_transition(context, transition, callees.are_shared);
    }
    const uint64_t *dead = liveness_find_dead(&context->arena, model);
    for (size_t i = 0; i < model->vertex_count; i++)
        name_vertex(context, model->vertices[i], dead[i],
                    is_mutant && model->vertices[i] != changed);
}

static void name_everything(CContext *context)
{
    const Model *model = context->model;
    for (size_t i = 0; i < model->channel_count; i++)
        context->channels[i].name =
            c_identifier(context, "%s_%s", context->prefix, model->channels[i]->name);
    for (size_t i = 0; i < model->type_count; i++)
        name_type(context, model->types[i]);
    for (size_t i = 0; i < model->type_count; i++)
        if (model->types[i]->kind == TYPE_ENUM)
            context->types[i].name =
                c_identifier(context, "%s_%s_type", context->prefix, model->types[i]->name);
    for (size_t i = 0; i < model->constant_count; i++) {
        const Constant *constant = model->constants[i];
        context->constants[i] =
            (CConstant){c_identifier(context, "C_%s", constant->name),
                        constant->depth > 0 ? c_identifier(context, "R_%s", constant->name) : NULL,
                        interval_around(constant->values, constant->count)};
    }
    const Specifications *observers = model->specifications;
    context->globals =
        name_scope(context, "Globals", observers ? observers->globals.items : model->globals,
                   observers ? observers->globals.count : model->global_count);
    for (size_t i = 0; i < model->machine_count; i++) {
        const Machine *machine = model->machines[i];
        context->machines[i] = name_scope(context, c_identifier(context, "M_%s", machine->name),
                                          machine->variables, machine->variable_count);
    }
    for (size_t i = 0; i < model->vertex_count; i++) {
        const Vertex *vertex = model->vertices[i];
        context->vertices[i].name =
            c_identifier(context, "V_%s_%s", vertex->machine->name, vertex->name);
    }
    for (size_t i = 0; i < model->transitions.count; i++) {
        const Transition *transition = model->transitions.items[i];
        context->transitions[i].name =
            c_identifier(context, "T_%s_%s", transition->machine->name, transition->name);
    }
    name_functions(context, NULL);
    for (size_t i = 0; i < model->invariant_count; i++)
        context->invariants[i] = c_identifier(context, "invariant_%s", model->invariants[i]->name);
}

static uint32_t message_width(const Type *type)
{
    size_t fields = 0;
    for (size_t i = 0; i < type_member_count(type); i++)
        if (type_field_count(type_member(type, i)) > fields)
            fields = type_field_count(type_member(type, i));
    return (uint32_t)fields + 1;
}

static uint32_t place_queues(CContext *context, const Channel *channel)
{
    uint32_t first = context->cells;
    context->cells +=
        channel->size * (1 + channel->bound * context->channels[channel->index].width);
    return first;
}

static void place_channels(CContext *context)
{
    const Model *model = context->model;
    context->cells = context->globals.cells;
    for (size_t i = 0; i < model->channel_count; i++) {
        const Channel *channel = model->channels[i];
        CChannel *placed = &context->channels[i];
        placed->width = message_width(channel->type);
        if (channel->kind == CHANNEL_INTERNAL || channel->kind == CHANNEL_EXTERNAL)
            placed->shown = placed->sent = place_queues(context, channel);
    }
    context->lasting_cells = context->cells;
    for (size_t i = 0; i < model->channel_count; i++) {
        const Channel *channel = model->channels[i];
        CChannel *placed = &context->channels[i];
        if (channel->kind == CHANNEL_EXTERNAL)
            placed->shown = place_queues(context, channel);
        else if (channel->kind != CHANNEL_INTERNAL)
            placed->shown = placed->sent = place_queues(context, channel);
    }
}

void c_context_init(CContext *context, const Model *model, const char *prefix)
{
    *context = (CContext){.model = model, .mark = ""};
    Arena *arena = &context->arena;
    char *word = arena_text(arena, prefix);
    for (char *dash = strchr(word, '-'); dash; dash = strchr(dash, '-'))
        *dash = '_';
    context->prefix = word;
    context->file = model->files.items[0]->name;
    context->types = ARENA_ARRAY(arena, CType, model->type_count);
    context->channels = ARENA_ARRAY(arena, CChannel, model->channel_count);
    context->constants = ARENA_ARRAY(arena, CConstant, model->constant_count);
    context->machines = ARENA_ARRAY(arena, CScope, model->machine_count);
    context->vertices = ARENA_ARRAY(arena, CVertex, model->vertex_count);
    context->transitions = ARENA_ARRAY(arena, CTransition, model->transitions.count);
    context->invariants = ARENA_ARRAY(arena, const char *, model->invariant_count);
    context->functions = ARENA_ARRAY(arena, CRoutine, model->functions.count);
    context->enters = ARENA_ARRAY(arena, CRoutine, model->vertex_count);
    context->leaves = ARENA_ARRAY(arena, CRoutine, model->vertex_count);
    for (size_t i = 0; i < model->transitions.count; i++)
        context->has_ages |= model->transitions.items[i]->after > 0;
    name_everything(context);
    place_channels(context);
}

void c_context_init_mutant(CContext *context, const CContext *unchanged, const void *changed,
                           size_t number)
{
    const Model *model = unchanged->model;
    *context = *unchanged;
    context->arena = (Arena){0};
    context->identifiers = context->bound_names = (Table){0};
    Arena *arena = &context->arena;
    context->mark = arena_printf(arena, "dstm_%zu_", number); // no name from a model starts so
    context->vertices =
        arena_copy(arena, unchanged->vertices, model->vertex_count, sizeof(CVertex));
    context->transitions =
        arena_copy(arena, unchanged->transitions, model->transitions.count, sizeof(CTransition));
    context->functions =
        arena_copy(arena, unchanged->functions, model->functions.count, sizeof(CRoutine));
    context->enters = arena_copy(arena, unchanged->enters, model->vertex_count, sizeof(CRoutine));
    context->leaves = arena_copy(arena, unchanged->leaves, model->vertex_count, sizeof(CRoutine));
    name_functions(context, changed);
}

void c_context_free(CContext *context)
{
    table_free(&context->identifiers);
    table_free(&context->bound_names);
    arena_free(&context->arena);
}

void c_number(Buffer *out, int64_t number)
{
    if (number == INT32_MIN)
        buffer_append(out, "INT32_MIN");
    else
        buffer_printf(out, "%" PRId64, number);
}

void c_string(Buffer *out, const char *text)
{
    buffer_append_char(out, '"');
    for (const char *at = text; *at; at++) {
        bool starts_trigraph = *at == '?' && at > text && at[-1] == '?';
        if (*at == '"' || *at == '\\' || starts_trigraph)
            buffer_printf(out, "\\%c", *at);
        else if (*at < ' ' || *at > '~')
            buffer_printf(out, "\\%03o", (unsigned char)*at);
        else
            buffer_append_char(out, *at);
    }
    buffer_append_char(out, '"');
}

void c_comment_text(Buffer *out, const char *text)
{
    for (const char *at = text; *at; at++) {
        if (*at < ' ' || *at > '~' || *at == '\\')
            buffer_append_char(out, '_');
        else
            buffer_append_char(out, *at);
        if (strchr("*/?", at[0]) && at[1] != '\0' && strchr("*/?", at[1]))
            buffer_append_char(out, ' ');
    }
}
