// Each cell that can vary gets a field in one word of the row: first the instances' places and
// variables, then the globals, then the queues at their full length. Unpacking copies the example
// for the tree and decodes the fields over it. States that follow each other in the search differ
// in few bits, so an update finds the fields to decode from the bits that changed.
#include "search/layout.h"

#include "search/field.h"
#include "search/run.h"
#include "support/memory.h"

#include <stdlib.h>

enum {
    MOST_CELLS = 1 << 16,
    MOST_QUEUE_BITS = 1024,
    MOST_WORDS_BY_BIT = 1024, // `placed_at` is 200 times as large as a packed state
    WORDS_TO_REFILL = 4
};

typedef struct {
    BitField field;
    uint32_t cell, word, shift;
} Placed;

struct Layout {
    const dstm_model *model;
    dstm_state *example;
    dstm_bits *bits;
    ARRAY(Placed) placed;
    ARRAY(uint32_t) used; // bits, by word
    Placed *placed_at;    // by bit, or NULL
    uint64_t *packed, *unpacked;
};

// No field lies across two words.
static void place(Layout *layout, const dstm_value *cell, BitField field)
{
    if (field.bits == 0)
        return;
    size_t word = layout->used.count > WORDS_TO_REFILL ? layout->used.count - WORDS_TO_REFILL : 0;
    while (word < layout->used.count && layout->used.items[word] + field.bits > 64)
        word++;
    if (word == layout->used.count)
        ARRAY_PUSH(layout->used, 0);
    Placed placed = {field, (uint32_t)(cell - layout->example->cells), (uint32_t)word,
                     layout->used.items[word]};
    ARRAY_PUSH(layout->placed, placed);
    layout->bits[placed.cell] = (dstm_bits){field.mask, placed.word & 0x3ffffff, placed.shift & 63};
    layout->used.items[word] += field.bits;
}

static void place_variables(Layout *layout, const dstm_value *cells, const dstm_variable *variables,
                            uint32_t first, uint32_t count)
{
    for (uint32_t i = first; i < count; i++)
        for (uint32_t element = 0; element < variables[i].size; element++)
            place(layout, cells + variables[i].cell + element,
                  field_of_type(&layout->model->types[variables[i].type]));
}

// Returns the bits of all messages but each queue's first.
static uint64_t place_queues(Layout *layout)
{
    const dstm_model *model = layout->model;
    uint64_t spare_bits = 0;
    for (dstm_value i = 1; (uint32_t)i < model->channel_count; i++) {
        const dstm_channel *channel = &model->channels[i];
        if (channel->sent >= model->lasting_cells)
            continue;
        const dstm_value *queue = layout->example->cells + channel->sent;
        place(layout, queue, field_between(0, channel->bound));
        for (uint32_t cell = 0; cell < channel->bound * channel->width; cell++) {
            BitField field = field_of_message(model, dstm_type_of(model, i), cell % channel->width);
            place(layout, queue + 1 + cell, field);
            spare_bits += cell >= channel->width ? field.bits : 0;
        }
    }
    return spare_bits;
}

static void place_instances(Layout *layout)
{
    const dstm_model *model = layout->model;
    for (uint32_t slot = 0; slot < layout->example->instance_count; slot++) {
        const dstm_instance *instance = dstm_instance_at(model, layout->example, slot);
        const dstm_machine *machine = dstm_machine_of(model, instance);
        if (model->vertices[instance->at].kind <= DSTM_EXIT)
            place(layout, &instance->at, field_of_vertices(model, machine, DSTM_EXIT));
        place_variables(layout, dstm_cells_of(instance), machine->variables,
                        model->has_fixed_parameters ? machine->parameter_count : 0,
                        machine->variable_count);
        // No box is ever left, so none has an age.
        dstm_value most_age = 0;
        for (uint32_t i = 0; model->has_ages && i < machine->vertex_count; i++)
            if (model->vertices[machine->first_vertex + i].most_age > most_age)
                most_age = model->vertices[machine->first_vertex + i].most_age;
        if (most_age > 0)
            place(layout, &dstm_ages(model, instance)[DSTM_NODE_AGE], field_between(0, most_age));
    }
}

Layout *layout_new(const dstm_model *model, const dstm_state *example)
{
    size_t cells = dstm_state_size(model, example->instance_count) / sizeof(dstm_value);
    if (cells > MOST_CELLS)
        return NULL;
    Layout *layout = memory_allocate(1, sizeof *layout);
    layout->model = model;
    layout->example = state_copy(model, example);
    layout->bits = memory_allocate(cells, sizeof(dstm_bits));
    ARRAY_PUSH(layout->used, 0);
    place_instances(layout);
    place_variables(layout, layout->example->cells, model->globals, 0, model->global_count);
    if (place_queues(layout) > MOST_QUEUE_BITS) {
        layout_free(layout);
        return NULL;
    }

    layout->packed = memory_allocate(layout->used.count, sizeof *layout->packed);
    layout->unpacked = memory_allocate(layout->used.count, sizeof *layout->unpacked);
    if (!model->expand || layout->used.count > MOST_WORDS_BY_BIT)
        return layout;
    layout->placed_at = memory_allocate(layout->used.count, 64 * sizeof *layout->placed_at);
    for (uint32_t i = 0; i < layout->placed.count; i++) {
        const Placed *placed = &layout->placed.items[i];
        for (uint32_t bit = 0; bit < placed->field.bits; bit++)
            layout->placed_at[placed->word * 64 + placed->shift + bit] = *placed;
    }
    return layout;
}

void layout_free(Layout *layout)
{
    if (!layout)
        return;
    free(layout->example);
    free(layout->bits);
    free(layout->placed.items);
    free(layout->used.items);
    free(layout->placed_at);
    free(layout->packed);
    free(layout->unpacked);
    free(layout);
}

uint32_t layout_width(const Layout *layout)
{
    return (uint32_t)layout->used.count;
}

uint32_t layout_last_bits(const Layout *layout)
{
    return layout->used.items[layout->used.count - 1];
}

const dstm_bits *layout_bits(const Layout *layout)
{
    return layout->bits;
}

size_t layout_bytes(const Layout *layout)
{
    size_t by_bit = layout->placed_at ? 64 * layout->used.count : 0;
    return (layout->placed.capacity + by_bit) * sizeof(Placed) +
           layout->placed.count * sizeof(dstm_bits);
}

Packed layout_pack(Layout *layout, const dstm_state *state)
{
    memset(layout->packed, 0, layout->used.count * sizeof *layout->packed);
    for (size_t i = 0; i < layout->placed.count; i++) {
        const Placed *placed = &layout->placed.items[i];
        layout->packed[placed->word] |= field_encode(placed->field, state->cells[placed->cell])
                                        << placed->shift;
    }
    return (Packed){layout->packed, layout_width(layout)};
}

void layout_unpack(Layout *layout, const uint64_t *words, dstm_state *state)
{
    memcpy(state, layout->example, dstm_state_size(layout->model, layout->example->instance_count));
    memcpy(layout->unpacked, words, layout->used.count * sizeof *words);
    for (size_t i = 0; i < layout->placed.count; i++) {
        const Placed *placed = &layout->placed.items[i];
        state->cells[placed->cell] =
            field_decode(placed->field, words[placed->word] >> placed->shift);
    }
}

// A field is decoded once for each bit that changed, since that needs no load to go on.
void layout_update(Layout *layout, const uint64_t *words, dstm_state *state)
{
    const Placed *by_bit = layout->placed_at;
    if (!by_bit) {
        layout_unpack(layout, words, state);
        return;
    }
    for (size_t i = 0, count = layout->used.count; i < count; i++, by_bit += 64) {
        uint64_t word = words[i], changed = word ^ layout->unpacked[i];
        layout->unpacked[i] = word;
        for (; changed != 0; changed &= changed - 1) {
            const Placed *placed = &by_bit[__builtin_ctzll(changed)];
            state->cells[placed->cell] = field_decode(placed->field, word >> placed->shift);
        }
    }
}
