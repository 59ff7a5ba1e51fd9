// Every domain is a run of numbers: the values themselves, positions in a table, or rows of the
// control tree.
#include "emit/promela/loops.h"

#include "emit/promela/actions.h"
#include "emit/promela/tables.h"
#include "model/fold.h"

typedef struct {
    const Binder *binder;
    const char *counter, *last; // temporaries
} Loop;

static void set_bounds(Promela *promela, Loop loop)
{
    const Binder *binder = loop.binder;
    const char *first = "0", *last = "instances - 1";
    if (binder->domain == DOMAIN_RANGE) {
        first = promela_value(promela, binder->low);
        last = promela_value(promela, binder->high);
    } else if (binder->domain == DOMAIN_TYPE) {
        first = promela_number(promela, binder->binding.type->low);
        last = promela_number(promela, binder->binding.type->high);
    } else if (binder->domain == DOMAIN_LIST) {
        const char *row = promela_value(promela, binder->list);
        first = promela_row_start(promela, binder->list, row);
        last = PROMELA_TEXT(promela, "%s + %s - 1", first,
                            promela_row_length(promela, binder->list, row));
    }
    promela_line(promela, "%s = %s; %s = %s;", loop.counter, first, loop.last, last);
}

// The checker has counted the rounds of all other domains.
static void count_rounds(Promela *promela, Loop loop)
{
    const Binder *binder = loop.binder;
    if (binder->domain != DOMAIN_RANGE || (binder->low->is_constant && binder->high->is_constant))
        return;
    promela->counts_rounds = true;
    promela_stop_if(promela,
                    PROMELA_TEXT(promela, "TOO_MANY_ROUNDS(%s, %s)", loop.counter, loop.last),
                    "fault_too_many_rounds");
    promela_line(promela, "COUNT_ROUNDS(%s, %s);", loop.counter, loop.last);
}

void promela_forget_rounds(Promela *promela)
{
    if (promela->counts_rounds)
        promela_line(promela, "rounds = 0;");
    promela->counts_rounds = false;
}

static void if_among(Promela *promela, const Binder *binder, const char *row)
{
    const Vertex *vertex = binder->vertex;
    if (!vertex) {
        promela_if(promela, PROMELA_TEXT(promela, "MACHINE(%s) == %s", row,
                                         promela->machines[binder->binding.machine->index]));
    } else if (vertex->kind == VERTEX_BOX) {
        promela_line(promela, "me = %s; find(%s, ANY, 0);", row, promela->vertices[vertex->index]);
        promela_if(promela, "found");
    } else {
        promela_if(promela,
                   PROMELA_TEXT(promela, "AT(%s) == %s", row, promela->vertices[vertex->index]));
    }
}

static void bind_position(Promela *promela, const Binder *binder, const char *position)
{
    promela_bind(promela, &binder->binding,
                 binder->list ? promela_table_value(promela, binder->list->constant, position)
                              : position);
}

// `also` is empty, or adds to the condition for another round.
static Loop begin_loop(Promela *promela, const Binder *binder, const char *also)
{
    Loop loop = {.binder = binder, .counter = promela_temporary(promela)};
    loop.last = promela_temporary(promela);
    set_bounds(promela, loop);
    count_rounds(promela, loop);
    promela_line(promela, "do :: %s <= %s%s -> // for %s", loop.counter, loop.last, also,
                 binder->binding.name);
    promela->indent++;
    if (binder->domain == DOMAIN_INSTANCES)
        if_among(promela, binder, loop.counter);
    bind_position(promela, binder, loop.counter);
    return loop;
}

// The counter never passes `last`, which may be the greatest Int.
static void end_loop(Promela *promela, Loop loop)
{
    if (loop.binder->domain == DOMAIN_INSTANCES)
        promela_fi(promela);
    promela_line(promela, "if :: %s < %s -> %s++ :: else -> break fi", loop.counter, loop.last,
                 loop.counter);
    promela->indent--;
    promela_line(promela, ":: else -> break od; skip;");
}

void promela_loop(Promela *promela, const Action *loop)
{
    Loop begun = begin_loop(promela, loop->binder, "");
    promela_actions(promela, loop->then);
    end_loop(promela, begun);
}

typedef struct {
    const Expression *whole;
    const char *result, *undecided;
    const char *carries; // of a sum, which wraps around on its way
} Gathering;

static void gather(Promela *promela, const Gathering *gathering, const Binder *binder)
{
    if (binder) {
        Loop loop = begin_loop(promela, binder, gathering->undecided);
        gather(promela, gathering, binder->next);
        end_loop(promela, loop);
        return;
    }
    static const char *const signs[] = {
        [QUANTIFIER_ALL] = "&&", [QUANTIFIER_ANY] = "||", [QUANTIFIER_COUNT] = "+"};
    const Expression *whole = gathering->whole;
    const char *result = gathering->result;
    if (whole->condition)
        promela_if(promela, promela_value(promela, whole->condition));
    const char *value = promela_value(promela, whole->left);
    if (gathering->carries)
        promela_line(promela, "mm = %s; add_wrapping(%s, %s, mm);", value, result,
                     gathering->carries);
    else
        promela_line(promela, "%s = %s %s %s;", result, result, signs[whole->quantifier], value);
    if (whole->condition)
        promela_fi(promela);
}

const char *promela_quantifier(Promela *promela, const Expression *whole)
{
    bool is_all = whole->quantifier == QUANTIFIER_ALL;
    bool stops_early = is_all || whole->quantifier == QUANTIFIER_ANY;
    for (const Binder *binder = whole->binders; binder; binder = binder->next)
        stops_early &= binder->domain != DOMAIN_INSTANCES;
    Gathering gathering = {whole, promela_keep(promela, is_all ? "1" : "0"), "", NULL};
    size_t before = promela->temporaries;
    if (stops_early)
        gathering.undecided =
            PROMELA_TEXT(promela, " && %s%s", is_all ? "" : "!", gathering.result);
    if (whole->quantifier == QUANTIFIER_SUM)
        gathering.carries = promela_keep(promela, "0");
    gather(promela, &gathering, whole->binders);
    if (gathering.carries)
        promela_stop_if(promela, PROMELA_TEXT(promela, "%s != 0", gathering.carries),
                        "fault_overflow");
    promela->temporaries = before;
    return gathering.result;
}

void promela_bind_choices(Promela *promela, const Transition *transition)
{
    int64_t stride = transition->combinations;
    for (const Binder *choice = transition->choices; choice; choice = choice->next) {
        const char *position = "0"; // without any combination, the code never runs
        Span span;
        if (stride > 0 && fold_domain(choice, &span)) {
            stride /= span.count;
            position = PROMELA_TEXT(
                promela, "%s + combination / %s %% %s", promela_number(promela, span.first),
                promela_number(promela, stride), promela_number(promela, span.count));
        }
        bind_position(promela, choice, promela_keep(promela, position));
    }
}
