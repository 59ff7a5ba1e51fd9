#include "history/texts.h"

#include "formats/json.h"
#include "formats/value_text.h"

#include <stdlib.h>
#include <string.h>

enum { SLOT_BITS = 13, SLOT_CELLS = 13 };

typedef struct {
    int64_t serial;
    uint32_t owner; // a channel's type, or after those a machine, or then a transition
    dstm_value cells[SLOT_CELLS];
} CachedText;

struct TextCache {
    const dstm_model *model;
    int64_t serial, serial_before_run;
    CachedText slots[1 << SLOT_BITS];
    const char **channel_names;
    Arena arena;
    Buffer text;
};

TextCache *texts_new(void)
{
    return memory_allocate(1, sizeof(TextCache));
}

void texts_free(TextCache *texts)
{
    arena_free(&texts->arena);
    buffer_free(&texts->text);
    free(texts);
}

void texts_begin_run(TextCache *texts, const dstm_model *model)
{
    if (model != texts->model)
        texts->channel_names = ARENA_ARRAY(&texts->arena, const char *, model->channel_count);
    texts->model = model;
    texts->serial_before_run = texts->serial;
}

// Returns whether the cells are known. If not, the caller adds their text under the new number.
static bool look_up(TextCache *texts, uint32_t owner, const dstm_value *cells, size_t count,
                    int64_t *number)
{
    CachedText *slot = NULL;
    if (count <= SLOT_CELLS) {
        const uint64_t golden_ratio = UINT64_C(0x9E3779B97F4A7C15);
        uint64_t hash = (owner + 1) * golden_ratio;
        for (size_t i = 0; i < count; i++)
            hash = ((hash >> 32 ^ hash) + (uint32_t)cells[i]) * golden_ratio;
        slot = &texts->slots[hash >> (64 - SLOT_BITS)];
        *number = slot->serial - texts->serial_before_run;
        if (*number > 0 && slot->owner == owner &&
            memcmp(slot->cells, cells, count * sizeof *cells) == 0)
            return true;
    }
    *number = ++texts->serial - texts->serial_before_run;
    if (slot) {
        slot->serial = texts->serial;
        slot->owner = owner;
        memcpy(slot->cells, cells, count * sizeof *cells);
    }
    buffer_clear(&texts->text);
    return false;
}

static void add_text(TextCache *texts, RowBatch *batch, int64_t number)
{
    const char *text = batch_copy_text(batch, buffer_text(&texts->text));
    ARRAY_PUSH(batch->texts, (BatchText){batch->runs.count - 1, number, text});
}

int64_t texts_message(TextCache *texts, RowBatch *batch, dstm_value channel,
                      const dstm_value *message)
{
    const dstm_model *model = texts->model;
    int64_t number = 0;
    if (!look_up(texts, dstm_group_of(model, channel)->type, message,
                 message_length(model, channel, message), &number)) {
        text_message(&texts->text, model, channel, message);
        add_text(texts, batch, number);
    }
    return number;
}

static void append_parameters(Buffer *out, const dstm_model *model, const dstm_machine *machine,
                              const dstm_value *cells)
{
    Buffer value = {0};
    JsonWriter json = {.out = out};
    json_begin_object(&json, NULL);
    for (uint32_t i = 0; i < machine->parameter_count; i++) {
        const dstm_variable *parameter = &machine->variables[i];
        const dstm_type *type = &model->types[parameter->type];
        if (type->kind == DSTM_INT || type->kind == DSTM_RANGE) {
            json_add_int(&json, parameter->name, cells[parameter->cell]);
        } else {
            buffer_clear(&value);
            text_value(&value, model, type, cells[parameter->cell]);
            json_add_text(&json, parameter->name, value.data);
        }
    }
    json_end(&json);
    buffer_free(&value);
}

int64_t texts_parameters(TextCache *texts, RowBatch *batch, uint32_t machine,
                         const dstm_value *cells)
{
    const dstm_model *model = texts->model;
    const uint32_t count = model->machines[machine].parameter_count;
    int64_t number = 0;
    if (count > 0 && !look_up(texts, model->type_count + machine, cells, count, &number)) {
        append_parameters(&texts->text, model, &model->machines[machine], cells);
        add_text(texts, batch, number);
    }
    return number;
}

int64_t texts_chosen(TextCache *texts, RowBatch *batch, uint32_t transition, uint32_t combination)
{
    const dstm_model *model = texts->model;
    int64_t number = 0;
    if (model->transitions[transition].choice_count > 0 &&
        !look_up(texts, model->type_count + model->machine_count + transition,
                 &(dstm_value){(dstm_value)combination}, 1, &number)) {
        text_chosen(&texts->text, model, transition, combination);
        add_text(texts, batch, number);
    }
    return number;
}

const char *texts_value_name(TextCache *texts, const dstm_type *type, dstm_value value)
{
    if (type->kind == DSTM_BOOL)
        return value ? "true" : "false";
    if (type->kind == DSTM_ENUM)
        return type->names[value];
    if (type->kind != DSTM_CHN)
        return NULL;
    if (!texts->channel_names[value]) {
        buffer_clear(&texts->text);
        text_value(&texts->text, texts->model, type, value);
        texts->channel_names[value] = arena_text(&texts->arena, buffer_text(&texts->text));
    }
    return texts->channel_names[value];
}
