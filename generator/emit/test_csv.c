// A test as stimuli and expected responses, in the columns of a system log.
#include "emit/test_outline.h"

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
    uint64_t open = test->steps.items[test->steps.count - 1].number;
    for (size_t i = 0; i < test->steps.count; i++)
        open -= test->steps.items[i].number > 0 && test->steps.items[i].outputs;
    if (open > 0)
        diagnostics_warning(&(Diagnostics){0}, (Place){.source = test->steps.items->place.source},
                            "the test gives no 'outputs' for %" PRIu64
                            " step%s, so the script lacks any responses there",
                            open, open == 1 ? "" : "s");
}

Status test_csv_write(Export *export)
{
    Outline test;
    if (!outline_read(export, &test))
        return STATUS_BAD_INPUT;
    Buffer *out = &export->text;
    bool has_wildcard = false;
    buffer_append(out, "step,channel,direction,message\n");
    for (size_t i = 0; i < test.steps.count; i++) {
        const OutlineStep *step = &test.steps.items[i];
        size_t before = out->length;
        write_rows(out, step->number, "in", step->inputs, &has_wildcard);
        write_rows(out, step->number, "out", step->outputs, &has_wildcard);
        if (i + 1 == test.steps.count && out->length == before)
            buffer_printf(out, "%" PRIu64 ",,,\n", step->number);
    }
    warn_of_open_steps(&test);
    return STATUS_OK;
}
