#include "results/mutate/score.h"

#include "formats/json.h"

#include <inttypes.h>

static const char *const fate_names[] = {"survived", "undecided", "caught"};

static bool stands_after(const Mutant *first, const Mutant *second)
{
    return first->file->rank != second->file->rank ? first->file->rank > second->file->rank
                                                   : first->place.line > second->place.line;
}

// The list is nearly sorted already.
void score_sort(MutantOutcomes *outcomes)
{
    MutantOutcome **items = outcomes->items;
    for (size_t i = 1; i < outcomes->count; i++) {
        MutantOutcome *moved = items[i];
        size_t k = i;
        for (; k > 0 && stands_after(items[k - 1]->mutant, moved->mutant); k--)
            items[k] = items[k - 1];
        items[k] = moved;
    }
}

size_t score_count(const MutantOutcomes *outcomes, Fate fate)
{
    size_t count = 0;
    for (size_t i = 0; i < outcomes->count; i++)
        count += outcomes->items[i]->fate == fate;
    return count;
}

static void append_line(Buffer *out, const MutantOutcome *outcome)
{
    const Mutant *mutant = outcome->mutant;
    buffer_printf(out, "%s:%" PRIu32 ": %s: %s %s '%s' ", mutant->file->path, mutant->place.line,
                  fate_names[outcome->fate], mutant->subject, mutant->key, mutant->before);
    if (*mutant->after)
        buffer_printf(out, "-> '%s'", mutant->after);
    else
        buffer_append(out, "dropped");
    if (outcome->fate == FATE_CAUGHT)
        buffer_printf(out, " (%s, step %" PRIu64 ")", outcome->test->name, outcome->step);
    else if (outcome->fate == FATE_UNDECIDED)
        buffer_printf(out, " (%s: %s)", outcome->test->name, outcome->limit);
    buffer_append_char(out, '\n');
}

// What needs the user's attention comes last.
void score_append_text(Buffer *out, const MutantOutcomes *outcomes)
{
    static const Fate order[] = {FATE_CAUGHT, FATE_SURVIVED, FATE_UNDECIDED};
    for (size_t k = 0; k < COUNT_OF(order); k++) {
        for (size_t i = 0; i < outcomes->count; i++)
            if (outcomes->items[i]->fate == order[k])
                append_line(out, outcomes->items[i]);
        if (score_count(outcomes, order[k]) > 0)
            buffer_append_char(out, '\n');
    }
    size_t caught = score_count(outcomes, FATE_CAUGHT);
    buffer_printf(out, "%zu mutant%s: %zu caught", outcomes->count, outcomes->count == 1 ? "" : "s",
                  caught);
    if (outcomes->count > 0)
        buffer_printf(out, " (%zu%%)", caught * 100 / outcomes->count);
    buffer_printf(out, ", %zu survived, %zu undecided\n", score_count(outcomes, FATE_SURVIVED),
                  score_count(outcomes, FATE_UNDECIDED));
}

static void add_outcome(JsonWriter *json, const MutantOutcome *outcome)
{
    const Mutant *mutant = outcome->mutant;
    json_break(json, 2);
    json_begin_object(json, NULL);
    json_add_text(json, "model_file", mutant->file->path);
    json_add_uint(json, "line", mutant->place.line);
    json_add_text(json, "status", fate_names[outcome->fate]);
    json_add_text(json, "kind", mutant->kind);
    json_add_text(json, "subject", mutant->subject);
    json_add_text(json, "key", mutant->key);
    json_add_text(json, "before", mutant->before);
    json_add_text(json, "after", mutant->after);
    if (outcome->fate != FATE_SURVIVED) {
        json_add_text(json, "test", outcome->test->name);
        json_add_text(json, "file", outcome->test->path);
    }
    if (outcome->fate == FATE_CAUGHT)
        json_add_uint(json, "step", outcome->step);
    if (outcome->fate == FATE_UNDECIDED)
        json_add_text(json, "reason", outcome->limit);
    json_end(json);
}

void score_append_json(Buffer *out, const MutantOutcomes *outcomes, const char *path)
{
    JsonWriter json = {.out = out};
    json_begin_object(&json, NULL);
    json_add_uint(&json, "total", outcomes->count);
    json_add_uint(&json, "caught", score_count(outcomes, FATE_CAUGHT));
    json_add_uint(&json, "survived", score_count(outcomes, FATE_SURVIVED));
    json_add_uint(&json, "undecided", score_count(outcomes, FATE_UNDECIDED));
    json_add_text(&json, "file", path);
    json_begin_list(&json, "mutants");
    for (size_t i = 0; i < outcomes->count; i++)
        add_outcome(&json, outcomes->items[i]);
    json_end_line(&json);
}
