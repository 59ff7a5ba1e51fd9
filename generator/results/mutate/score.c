#include "results/mutate/score.h"

#include <inttypes.h>

static const char *const fate_names[] = {"survived", "undecided", "caught"};

// The list is nearly sorted already.
void score_sort(Outcomes *outcomes)
{
    Outcome **items = outcomes->items;
    for (size_t i = 1; i < outcomes->count; i++) {
        Outcome *moved = items[i];
        size_t k = i;
        for (; k > 0 && items[k - 1]->mutant->place.line > moved->mutant->place.line; k--)
            items[k] = items[k - 1];
        items[k] = moved;
    }
}

size_t score_count(const Outcomes *outcomes, Fate fate)
{
    size_t count = 0;
    for (size_t i = 0; i < outcomes->count; i++)
        count += outcomes->items[i]->fate == fate;
    return count;
}

static void append_line(Buffer *out, const Outcome *outcome, const char *path)
{
    const Mutant *mutant = outcome->mutant;
    buffer_printf(out, "%s:%" PRIu32 ": %s: %s %s '%s' ", path, mutant->place.line,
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
void score_append_text(Buffer *out, const Outcomes *outcomes, const char *path)
{
    static const Fate order[] = {FATE_CAUGHT, FATE_SURVIVED, FATE_UNDECIDED};
    for (size_t k = 0; k < COUNT_OF(order); k++) {
        for (size_t i = 0; i < outcomes->count; i++)
            if (outcomes->items[i]->fate == order[k])
                append_line(out, outcomes->items[i], path);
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

static void append_member(Buffer *out, const char *key, const char *text)
{
    buffer_printf(out, ", \"%s\": ", key);
    buffer_quote_json(out, text);
}

static void append_object(Buffer *out, const Outcome *outcome)
{
    const Mutant *mutant = outcome->mutant;
    buffer_printf(out, "{\"line\": %" PRIu32, mutant->place.line);
    append_member(out, "status", fate_names[outcome->fate]);
    append_member(out, "kind", mutant->kind);
    append_member(out, "subject", mutant->subject);
    append_member(out, "key", mutant->key);
    append_member(out, "before", mutant->before);
    append_member(out, "after", mutant->after);
    if (outcome->fate != FATE_SURVIVED) {
        append_member(out, "test", outcome->test->name);
        append_member(out, "file", outcome->test->path);
    }
    if (outcome->fate == FATE_CAUGHT)
        buffer_printf(out, ", \"step\": %" PRIu64, outcome->step);
    if (outcome->fate == FATE_UNDECIDED)
        append_member(out, "reason", outcome->limit);
    buffer_append_char(out, '}');
}

void score_append_json(Buffer *out, const Outcomes *outcomes, const char *path)
{
    buffer_printf(out, "{\"total\": %zu, \"caught\": %zu, \"survived\": %zu, \"undecided\": %zu",
                  outcomes->count, score_count(outcomes, FATE_CAUGHT),
                  score_count(outcomes, FATE_SURVIVED), score_count(outcomes, FATE_UNDECIDED));
    append_member(out, "file", path);
    buffer_append(out, ", \"mutants\": [");
    for (size_t i = 0; i < outcomes->count; i++) {
        buffer_append(out, i > 0 ? ",\n  " : "\n  ");
        append_object(out, outcomes->items[i]);
    }
    buffer_append(out, "]}\n");
}
