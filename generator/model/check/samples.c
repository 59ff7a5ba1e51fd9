#include "model/check/samples.h"

#include <stdlib.h>

static void note(Checker *checker, int32_t value)
{
    if (value > INT32_MIN)
        ARRAY_PUSH(checker->samples, value - 1);
    ARRAY_PUSH(checker->samples, value);
    if (value < INT32_MAX)
        ARRAY_PUSH(checker->samples, value + 1);
}

static void note_list(Checker *checker, const Constant *list)
{
    Symbol *symbol = table_get(&checker->globals.table, list->name);
    for (size_t i = 0; !symbol->sampled && i < list->count; i++)
        note(checker, list->values[i]);
    symbol->sampled = true;
}

void samples_note_compared(Checker *checker, const Expression *side)
{
    if (!type_is_integer(side->type))
        return;
    if (side->is_constant) {
        note(checker, side->folded);
    } else if (side->kind == EXPRESSION_CONSTANT) {
        note_list(checker, side->constant);
    } else if (side->kind == EXPRESSION_UNARY || side->kind == EXPRESSION_ARITHMETIC) {
        samples_note_compared(checker, side->left);
        if (side->right)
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
