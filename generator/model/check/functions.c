// Functions and calls. A function is read when it is first called, since a constant or a size may
// call it before the rest of the model is known. It is read once, in a scope that allows anything;
// what it turns out to need then decides where a call may stand.
#include "model/check/samples.h"
#include "model/check/sections.h"
#include "model/walk.h"
#include "read/advice.h"
#include "support/limits.h"

#include <string.h>

static bool is_built_in(const char *name)
{
    static const char *const names[] = {"min",   "max",   "abs",    "all",     "any",
                                        "count", "sum",   "fired",  "always",  "eventually",
                                        "next",  "until", "within", "possibly"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(name, names[i]) == 0)
            return true;
    return false;
}

static NameSpace *names_of(Checker *checker, const Machine *machine)
{
    return machine ? &checker->inside[machine->index].functions : &checker->functions;
}

void declare_functions(Checker *checker, const YamlNode *node, const Machine *machine)
{
    Section section =
        reader_section(checker, node, names_of(checker, machine), SYMBOL_FUNCTION, "'functions'");
    for (size_t i = 0; i < section.count; i++) {
        Symbol *symbol = section.symbols[i];
        Function *function = symbol->item = ARENA_NEW(checker->arena, Function);
        *function = (Function){.name = symbol->name, .place = symbol->place, .machine = machine};
        symbol->unread = node->items[i];
        const Symbol *global = machine ? table_get(&checker->functions.table, symbol->name) : NULL;
        if (global || is_built_in(symbol->name)) {
            diagnostics_error(checker->diagnostics, symbol->place,
                              "'%s' is %s, so no function can be named so", symbol->name,
                              global ? "a global function" : "built in");
            symbol->broken = true;
        }
        if (global)
            diagnostics_note(checker->diagnostics, global->place, "the global '%s' is here",
                             global->name);
    }
}

typedef struct {
    Visitor visitor;
    unsigned needs;
} Needs;

static void note_binders(Needs *found, const Binder *binder)
{
    for (; binder; binder = binder->next)
        found->needs |= binder->domain == DOMAIN_INSTANCES ? NEEDS_INSTANCES : 0;
}

static void note_action(Visitor *visitor, Action *action)
{
    note_binders((Needs *)visitor, action->binder);
}

static void note_expression(Visitor *visitor, Expression *expression, Use use)
{
    Needs *found = (Needs *)visitor;
    bool is_looked_into = use.role == ROLE_READ_CHANNEL || use.role == ROLE_WRITTEN_CHANNEL;
    note_binders(found, expression->binders);
    if (expression->function)
        found->needs |= expression->function->needs;
    if (expression->kind == EXPRESSION_AT)
        found->needs |= NEEDS_INSTANCES;
    if (expression->variable || is_looked_into)
        found->needs |= NEEDS_STATE;
    if (expression->channel)
        found->needs |= NEEDS_CHANNEL_NAMES;
    if (expression->channel && is_looked_into && expression->channel->kind != CHANNEL_INTERNAL)
        found->needs |= NEEDS_ENVIRONMENT;
}

static void read_parameters(Scope *scope, const YamlNode *mapping)
{
    Checker *checker = scope->checker;
    Function *function = scope->function;
    function->parameter_count = reader_count(checker, mapping, YAML_MAPPING, "'parameters'");
    function->parameters = ARENA_ARRAY(checker->arena, Binding, function->parameter_count);
    for (size_t i = 0; i < function->parameter_count; i++) {
        Word name = reader_name(checker, mapping->keys[i]);
        const YamlNode *type = mapping->items[i];
        if (type->kind == YAML_MAPPING) {
            Fields fields = reader_fields(checker, type, name.place,
                                          (const char *const[]){"type", NULL}, "a parameter");
            type = reader_require(checker, &fields, "type");
        }
        function->parameters[i].type = reader_basic_type(checker, type, "a parameter");
        if (name.text)
            binders_declare(scope, &function->parameters[i], name);
    }
}

static bool read_body(Scope *scope, const YamlNode *node)
{
    static const char *const keys[] = {"parameters", "value", "do", NULL};
    Checker *checker = scope->checker;
    Function *function = scope->function;
    size_t errors = checker->diagnostics->errors;
    Fields fields = reader_fields(checker, node, function->place, keys, "a function");
    function->description = reader_description(checker, &fields);
    read_parameters(scope, yaml_get(fields.mapping, "parameters"));
    const YamlNode *value = yaml_get(fields.mapping, "value");
    const YamlNode *actions = yaml_get(fields.mapping, "do");
    if (!value == !actions && !fields.flawed)
        diagnostics_error(checker->diagnostics, function->place,
                          "function '%s' needs either a 'value' or a 'do'", function->name);
    const Syntax *syntax = reader_syntax(checker, value, "a function's value");
    function->value = resolve_named_value(scope, syntax);
    function->is_trigger = function->value && resolve_is_trigger(scope, syntax);
    function->actions = reader_actions(scope, actions, &function->body_text);
    if (syntax)
        function->body_text = reader_line(checker, value);

    Needs found = {.visitor = {note_action, note_expression, NULL}};
    walk_function(&found.visitor, function);
    function->needs = found.needs;
    bool has_types = true;
    for (size_t i = 0; i < function->parameter_count; i++)
        has_types &= function->parameters[i].type != NULL;
    return checker->diagnostics->errors == errors && has_types && (function->value || actions);
}

static void read_function(Checker *checker, Symbol *symbol)
{
    Function *function = symbol->item;
    const YamlNode *node = symbol->unread;
    unsigned deepest = checker->deepest;
    checker->deepest = checker->depth;
    checker->open_functions++;
    symbol->unread = NULL;
    Scope scope = {checker, .kind = SCOPE_FUNCTION, .machine = function->machine,
                   .function = function};
    symbol->broken |= !read_body(&scope, node);
    function->call_depth++;
    function->height = checker->deepest - checker->depth + 1;
    checker->open_functions--;
    checker->deepest = deepest;
    function->index = (uint32_t)checker->model->functions.count;
    ARENA_PUSH(checker->arena, checker->model->functions, function);
}

void read_functions(Checker *checker, const Machine *machine)
{
    const Symbols *symbols = &names_of(checker, machine)->symbols;
    for (size_t i = 0; i < symbols->count; i++)
        if (symbols->items[i]->unread)
            read_function(checker, symbols->items[i]);
}

static const Machine *machine_around(const Scope *scope)
{
    return resolve_allows(scope, NEEDS_STATE) ? scope->machine : scope->checker->machine;
}

Symbol *functions_look_up(const Scope *scope, const char *name)
{
    Symbol *own = table_get(&names_of(scope->checker, machine_around(scope))->table, name);
    return own ? own : table_get(&scope->checker->functions.table, name);
}

static void report_unknown(Scope *scope, Word name)
{
    Checker *checker = scope->checker;
    const NameSpace *own = names_of(checker, machine_around(scope));
    if (own->incomplete || checker->functions.incomplete)
        return;
    Suggestion suggestion = {.word = name.text};
    checker_suggest(checker, own, &suggestion);
    checker_suggest(checker, &checker->functions, &suggestion);
    const char *advice = advice_for_word(name.text);
    if (resolve_look_up_value(scope, name.text))
        advice = "; an index is written in [...]";
    diagnostics_error(checker->diagnostics, name.place, "unknown function '%s'%s", name.text,
                      *advice ? advice : suggestion_text(&suggestion));
}

// Later passes follow calls, so a function's height adds to that of the call.
static bool is_shallow(Scope *scope, Word name, unsigned calls, unsigned height)
{
    Checker *checker = scope->checker;
    if (calls > LIMIT_CALLS)
        diagnostics_error(checker->diagnostics, name.place,
                          "calls are nested too deeply at '%s'; the limit is %d levels", name.text,
                          LIMIT_CALLS);
    else if (checker->depth + height > LIMIT_CHAIN)
        diagnostics_error(
            checker->diagnostics, name.place,
            "with '%s' this is too long; the limit is %d operators and 'if' branches in a row",
            name.text, LIMIT_CHAIN);
    else
        return true;
    return false;
}

static const Function *find_callee(Scope *scope, Word name)
{
    Checker *checker = scope->checker;
    Symbol *symbol = functions_look_up(scope, name.text);
    if (!symbol) {
        report_unknown(scope, name);
        return NULL;
    }
    checker_use(checker, symbol, name.place);
    if (symbol->unread && !is_shallow(scope, name, checker->open_functions + 1, 0))
        return NULL;
    if (symbol->unread)
        read_function(checker, symbol);
    const Function *callee = symbol->item;
    if (callee->height == 0)
        diagnostics_error(
            checker->diagnostics, name.place,
            "function '%s' reaches itself here, which none may; use a loop or a quantifier",
            name.text);
    if (callee->height == 0 || symbol->broken ||
        !is_shallow(scope, name, callee->call_depth + (scope->function != NULL), callee->height))
        return NULL;
    if (checker->depth + callee->height > checker->deepest)
        checker->deepest = checker->depth + callee->height;
    if (scope->function && callee->call_depth > scope->function->call_depth)
        scope->function->call_depth = callee->call_depth;
    return callee;
}

static const char *obstacle_to(const Scope *scope, const Function *callee, bool as_action)
{
    if (as_action == (callee->value != NULL))
        return as_action ? "has a value and does nothing, so it is no action"
                         : "has a 'do' and no value";
    if (!resolve_allows(scope, callee->needs & NEEDS_INSTANCES))
        return "looks at instances, which only invariants and test specifications may";
    if (!resolve_allows(scope, callee->needs & (NEEDS_STATE | NEEDS_CHANNEL_NAMES)))
        return "uses variables or channels, but only constants may be used here";
    if (!resolve_allows(scope, callee->needs))
        return "uses a channel that is not internal; invariants and test specifications see "
               "internal channels only";
    return NULL;
}

Expression *functions_call(Scope *scope, const Syntax *syntax, bool as_action)
{
    Checker *checker = scope->checker;
    const Function *callee = find_callee(scope, syntax->name);
    size_t count = syntax->parts.count;
    const char *obstacle = callee ? obstacle_to(scope, callee, as_action) : NULL;
    if (callee && !obstacle && count != callee->parameter_count)
        obstacle =
            arena_printf(&checker->scratch, "takes %zu argument%s, not %zu",
                         callee->parameter_count, callee->parameter_count == 1 ? "" : "s", count);
    if (obstacle)
        diagnostics_error(checker->diagnostics, syntax->place, "function '%s' %s", callee->name,
                          obstacle);
    if (!callee || obstacle)
        return NULL;

    Expression *call = resolve_node(scope, EXPRESSION_CALL, syntax->place,
                                    as_action ? checker_bool(checker) : callee->value->type);
    call->function = callee;
    call->field_count = count;
    call->fields = ARENA_ARRAY(checker->arena, Expression *, count);
    Scope inside = *scope;
    bool ok = binders_count_rounds(&inside, callee->rounds + 1, syntax->place);
    for (size_t i = 0; i < count; i++) {
        const Binding *parameter = &callee->parameters[i];
        call->fields[i] = resolve_as(scope, syntax->parts.items[i], parameter->type,
                                     arena_printf(&checker->scratch, "parameter '%s' of '%s'",
                                                  parameter->name, callee->name));
        samples_note_compared(checker, call->fields[i]);
        ok = ok && call->fields[i];
    }
    return ok ? call : NULL;
}
