// A test as stimuli and expected responses, in the columns of a system log.
#include "emit/test_outline.h"
#include "support/limits.h"

#include <inttypes.h>
#include <string.h>

static void write_rows(Buffer *out, uint64_t step, const char *direction, const YamlNode *messages,
                       bool *has_wildcard)
{
    for (size_t i = 0; messages && i < messages->count; i++) {
        if (strcmp(messages->items[i]->text, "_") == 0 && !*has_wildcard) {
            *has_wildcard = true;
            diagnostics_warning(&(Diagnostics){0}, messages->items[i]->place,
                                "the script has '_' where any message will do, so it is no log");
        }
        buffer_printf(out, "%" PRIu64 ",", step);
        buffer_quote_csv(out, messages->keys[i]->text);
        buffer_printf(out, ",%s,", direction);
        buffer_quote_csv(out, messages->items[i]->text);
        buffer_append_char(out, '\n');
    }
}

// In the script, a step without responses reads as one that must have none.
static void warn_of_open_steps(const Outline *test)
{
    uint64_t open = test->steps.items[test->steps.count - 1].last;
    for (size_t i = 0; i < test->steps.count; i++)
        open -= test->steps.items[i].outputs ? outline_count(&test->steps.items[i]) : 0;
    if (open > 0)
        diagnostics_warning(&(Diagnostics){0}, (Place){.source = test->steps.items->place.source},
                            "the test gives no 'outputs' for %" PRIu64
                            " step%s, so the script lacks any responses there",
                            open, plural(open));
}

Status test_csv_write(Export *export)
{
    Outline test;
    if (!outline_read(export, &test))
        return STATUS_BAD_INPUT;
    Buffer *out = &export->text;
    bool has_wildcard = false;
    buffer_append(out, "step,channel,direction,message\n");
    uint64_t written = 0; // the step of the last row
    for (size_t i = 0; i < test.steps.count; i++) {
        const OutlineStep *step = &test.steps.items[i];
        bool has_rows =
            (step->inputs && step->inputs->count) || (step->outputs && step->outputs->count);
        if (has_rows && outline_count(step) > LIMIT_STEP_GAP) {
            diagnostics_error(
                &(Diagnostics){0}, step->place,
                "a script lists every message, so it can repeat them at most %d times",
                LIMIT_STEP_GAP);
            return STATUS_BAD_INPUT;
        }
        // A log may not be silent for longer.
        while ((has_rows ? step->number : step->last) - written > LIMIT_STEP_GAP)
            buffer_printf(out, "%" PRIu64 ",,,\n", written += LIMIT_STEP_GAP);
        for (uint64_t number = step->number; has_rows && number <= step->last; written = number++) {
            write_rows(out, number, "in", step->inputs, &has_wildcard);
            write_rows(out, number, "out", step->outputs, &has_wildcard);
        }
        if (i + 1 == test.steps.count && !has_rows)
            buffer_printf(out, "%" PRIu64 ",,,\n", step->last);
    }
    warn_of_open_steps(&test);
    return STATUS_OK;
}
