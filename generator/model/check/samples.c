#include "model/check/samples.h"

#include "model/check/resolve.h"

#include <stdlib.h>

static void note(Checker *checker, int32_t value)
{
    if (value > INT32_MIN)
        ARRAY_PUSH(checker->samples, value - 1);
    ARRAY_PUSH(checker->samples, value);
    if (value < INT32_MAX)
        ARRAY_PUSH(checker->samples, value + 1);
}

// Whether this is the first time.
static bool take_once(Symbol *symbol)
{
    bool is_first = symbol && !symbol->sampled;
    if (symbol)
        symbol->sampled = true;
    return is_first;
}

void samples_note_compared(Checker *checker, const Expression *side)
{
    if (!side || (!type_is_integer(side->type) && side->type != &TYPE_OF_LIST))
        return;
    const Function *function = side->function;
    if (side->is_constant && side->type != &TYPE_OF_LIST) {
        note(checker, side->folded);
    } else if (side->kind == EXPRESSION_CONSTANT) {
        bool is_new = take_once(table_get(&checker->globals.table, side->constant->name));
        for (size_t i = 0; is_new && i < side->constant->count; i++)
            note(checker, side->constant->values[i]);
    } else if (function) {
        const NameSpace *names = function->machine
                                     ? &checker->inside[function->machine->index].functions
                                     : &checker->functions;
        if (take_once(table_get(&names->table, function->name)))
            samples_note_compared(checker, function->value);
    } else if (side->kind == EXPRESSION_UNARY || side->kind == EXPRESSION_ARITHMETIC ||
               side->kind == EXPRESSION_CONDITIONAL) {
        samples_note_compared(checker, side->left);
        samples_note_compared(checker, side->right);
    }
}

void samples_note_stored(Checker *checker, const Type *target, const Type *source)
{
    if (target->kind == TYPE_RANGE && source->kind == TYPE_INT) {
        note(checker, target->low);
        note(checker, target->high);
    }
}

static int compare_values(const void *first, const void *second)
{
    int32_t left = *(const int32_t *)first;
    int32_t right = *(const int32_t *)second;
    return (left > right) - (left < right);
}

void samples_finish(Checker *checker)
{
    Model *model = checker->model;
    note(checker, 0);
    for (size_t i = 0; i < model->sample_count; i++)
        ARRAY_PUSH(checker->samples, model->samples[i]);
    int32_t *values = checker->samples.items;
    qsort(values, checker->samples.count, sizeof *values, compare_values);
    size_t count = 1;
    for (size_t i = 1; i < checker->samples.count; i++)
        if (values[i] != values[count - 1])
            values[count++] = values[i];
    if (count != model->sample_count)
        model->samples = arena_copy(checker->arena, values, count, sizeof *values);
    model->sample_count = count;
}
