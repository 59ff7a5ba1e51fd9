// Bound names, their domains, and the quantifiers and loops over them.
#include "model/check/resolve.h"
#include "model/check/samples.h"
#include "model/fold.h"
#include "support/limits.h"

#include <string.h>

Symbol *binders_look_up(const Scope *scope, const char *name)
{
    for (const Bound *bound = scope->bound; bound; bound = bound->outer)
        if (strcmp(bound->symbol->name, name) == 0)
            return bound->symbol;
    return NULL;
}

void binders_enter(Scope *scope, Symbol *symbol)
{
    Bound *bound = ARENA_NEW(&scope->checker->scratch, Bound);
    *bound = (Bound){symbol, scope->bound, scope->bound ? scope->bound->count + 1 : 1};
    scope->bound = bound;
}

Symbol *binders_declare(Scope *scope, Binding *binding, Word name)
{
    Checker *checker = scope->checker;
    const Symbol *hidden = resolve_look_up_value(scope, name.text);
    binding->name = name.text = arena_text(checker->arena, name.text);
    Symbol *symbol = checker_new_symbol(checker, SYMBOL_BINDING, name);
    symbol->item = binding;
    symbol->broken = !binding->type;
    if (hidden && hidden->kind != SYMBOL_LITERAL) {
        diagnostics_error(checker->diagnostics, name.place, "'%s' would hide the %s of that name",
                          name.text, symbol_kind_name(hidden->kind));
        if (hidden->place.source)
            diagnostics_note(checker->diagnostics, hidden->place, "the other '%s' is here",
                             name.text);
        symbol->broken = true;
    }
    if (scope->bound && scope->bound->count >= LIMIT_BOUND_NAMES)
        diagnostics_error(checker->diagnostics, name.place,
                          "too many names are bound here; the limit is %d", LIMIT_BOUND_NAMES);
    else
        binders_enter(scope, symbol);
    return symbol;
}

static bool is_bare_name(const Syntax *syntax)
{
    return syntax->kind == SYNTAX_NAME && !syntax->left;
}

static bool resolve_instances(Scope *scope, const Syntax *syntax, Binder *binder)
{
    Checker *checker = scope->checker;
    Word name = syntax->kind == SYNTAX_MEMBER ? syntax->right->name : syntax->name;
    const Symbol *machine = checker_find(checker, &checker->machines, name, "machine");
    if (!machine)
        return false;
    if (!resolve_allows(scope, NEEDS_INSTANCES)) {
        diagnostics_error(
            checker->diagnostics, name.place,
            "the instances of %s are a domain for invariants and test specifications only",
            name.text);
        return false;
    }
    binder->domain = DOMAIN_INSTANCES;
    binder->binding.machine = machine->item;
    if (syntax->kind == SYNTAX_MEMBER)
        binder->vertex = resolve_resting_place(scope, machine->item, syntax->name, "a domain");
    return syntax->kind != SYNTAX_MEMBER || binder->vertex;
}

// Returns the type of its values.
static const Type *resolve_domain(Scope *scope, const Syntax *syntax, Binder *binder)
{
    Checker *checker = scope->checker;
    const Syntax *first = syntax->left;
    if (syntax->right) {
        binder->low = resolve_as(scope, first, checker_int(checker), "a bound of a domain");
        binder->high =
            resolve_as(scope, syntax->right, checker_int(checker), "a bound of a domain");
        return binder->low && binder->high ? checker_int(checker) : NULL;
    }
    if ((first->kind == SYNTAX_MEMBER && !first->left && is_bare_name(first->right)) ||
        (is_bare_name(first) && table_get(&checker->machines.table, first->name.text)))
        return resolve_instances(scope, first, binder) ? &TYPE_OF_INSTANCE : NULL;

    const Symbol *named =
        is_bare_name(first) ? table_get(&checker->types.table, first->name.text) : NULL;
    const Type *type = named ? checker_find_type(checker, (TypeSyntax){.name = first->name}) : NULL;
    if (type && !type->is_timer &&
        (type->kind == TYPE_BOOL || type->kind == TYPE_ENUM || type->kind == TYPE_RANGE)) {
        binder->domain = DOMAIN_TYPE;
        return type;
    }
    if (named && !type)
        return NULL;
    if (first->kind == SYNTAX_NAME && (!named || resolve_look_up_value(scope, first->name.text))) {
        binder->domain = DOMAIN_LIST;
        binder->list = resolve_list(scope, first, true);
        return binder->list ? checker_int(checker) : NULL;
    }
    diagnostics_error(checker->diagnostics, first->place,
                      "%s%sa domain is a..b, a machine, a list, or an enum, range or Bool type",
                      named ? named->name : "", named ? " will not do: " : "");
    return NULL;
}

Binder *binders_resolve(Scope *scope, const Syntax *syntax)
{
    Binder *binder = ARENA_NEW(scope->checker->arena, Binder);
    binder->binding.type = resolve_domain(scope, syntax, binder);
    samples_note_compared(scope->checker, binder->low);
    samples_note_compared(scope->checker, binder->high);
    samples_note_compared(scope->checker, binder->list);
    return binder;
}

bool binders_count_rounds(Scope *scope, uint64_t rounds, Place place)
{
    uint64_t total = (scope->rounds ? scope->rounds : 1) * rounds;
    if (scope->function && total <= LIMIT_ROUNDS)
        scope->function->rounds += total;
    if (total <= LIMIT_ROUNDS) {
        scope->rounds = total;
        return true;
    }
    diagnostics_error(scope->checker->diagnostics, place,
                      "with the loops and calls around and in it, this takes %" PRIu64
                      " rounds; the limit is %d",
                      total, LIMIT_ROUNDS);
    return false;
}

// The most values that the text tells of. A run counts those of other domains itself.
static uint64_t known_size(const Binder *binder)
{
    Span span;
    if (fold_domain(binder, &span))
        return (uint64_t)span.count;
    uint64_t longest = 1;
    for (size_t i = ROW_OUTERMOST + 1; binder->list && i < binder->list->constant->row_count; i++)
        if (binder->list->constant->rows[i].count > longest)
            longest = binder->list->constant->rows[i].count;
    return longest;
}

Binder *binders_bind(Scope *scope, const Syntax *syntax)
{
    Binder *binder = binders_resolve(scope, syntax);
    if (binders_declare(scope, &binder->binding, syntax->name)->broken)
        return NULL;
    uint64_t size = known_size(binder);
    scope->is_unevaluated |= size == 0;
    return binders_count_rounds(scope, size, syntax->place) ? binder : NULL;
}

Expression *binders_quantify(Scope *scope, const Syntax *syntax)
{
    Checker *checker = scope->checker;
    Quantifier quantifier = syntax->quantifier;
    bool is_number = quantifier == QUANTIFIER_COUNT || quantifier == QUANTIFIER_SUM;
    Expression *whole = resolve_node(scope, EXPRESSION_QUANTIFIER, syntax->place,
                                     is_number ? checker_int(checker) : checker_bool(checker));
    whole->quantifier = quantifier;
    Scope inner = *scope;
    bool ok = true;
    Binder **link = &whole->binders;
    for (size_t i = 0; i < syntax->parts.count; i++) {
        *link = binders_bind(&inner, syntax->parts.items[i]);
        ok = ok && *link;
        link = *link ? &(*link)->next : link;
    }
    whole->condition =
        resolve_as(&inner, syntax->condition, checker_bool(checker), "what follows 'if'");
    whole->left = resolve_as(
        &inner, syntax->left,
        quantifier == QUANTIFIER_SUM ? checker_int(checker) : checker_bool(checker),
        arena_printf(&checker->scratch, "what '%s' takes", quantifier_names[quantifier]));
    return ok && whole->left && (whole->condition || !syntax->condition) ? whole : NULL;
}
