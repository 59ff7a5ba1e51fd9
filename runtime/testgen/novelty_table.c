// A state's features are hashes of small facts: a global's value, an instance's place or a local's
// value under the boxes above it, and the places of a few siblings together. Instance numbers and
// the order of activations play no part. Each feature, and each pair, keeps the earliest step that
// had it.
//
// Of a clock, a feature says only whether it runs. But a long wait may need many steps that show
// nothing else, such as heartbeats. So each clock also keeps the least time that it has had left,
// for all features together and the transition that led to them.
#include "testgen/novelty_table.h"

#include "search/clocks.h"
#include "search/store.h"
#include "search/words.h"

#include <stdlib.h>

enum {
    MOST_PAIRED = 40,     // features of one state
    MOST_PAIRS = 1 << 22, // that are remembered
    SMALL_FAMILY = 3      // so many children are watched together, as their join needs
};

typedef enum { OF_GLOBAL, OF_LOCAL, OF_PLACE, OF_FAMILY, OF_CLOCK } FeatureKind;

typedef struct {
    Store *features;
    ARRAY(uint32_t) steps; // the earliest for each
} SeenFeatures;

typedef struct {
    uint64_t context; // the boxes above it
    uint64_t family;  // where all below it are
    uint32_t children;
} Relative;

struct NoveltyTable {
    const dstm_model *model;
    SeenFeatures singles, pairs;
    SeenFeatures times_left; // with periods in the place of steps
    Clocks clocks;
    Words features; // of the state at hand
    ARRAY(Relative) relatives;
    uint64_t work;
};

NoveltyTable *novelty_table_new(const dstm_model *model)
{
    NoveltyTable *table = memory_allocate(1, sizeof *table);
    table->model = model;
    table->singles.features = store_new(1);
    table->pairs.features = store_new(1);
    table->times_left.features = store_new(1);
    return table;
}

void novelty_table_free(NoveltyTable *table)
{
    store_free(table->singles.features);
    store_free(table->pairs.features);
    store_free(table->times_left.features);
    clocks_free(&table->clocks);
    free(table->times_left.steps.items);
    free(table->singles.steps.items);
    free(table->pairs.steps.items);
    free(table->features.items);
    free(table->relatives.items);
    free(table);
}

static uint64_t mix(FeatureKind kind, uint64_t a, uint64_t b)
{
    return store_hash((const uint64_t[]){kind, a, b}, 3);
}

static void add_feature(NoveltyTable *table, FeatureKind kind, uint64_t a, uint64_t b)
{
    words_push(&table->features, mix(kind, a, b));
}

static void add_locals(NoveltyTable *table, const dstm_instance *instance, uint64_t context)
{
    const dstm_machine *machine = dstm_machine_of(table->model, instance);
    uint64_t dead = table->model->vertices[instance->at].dead;
    uint32_t first = table->model->has_fixed_parameters ? machine->parameter_count : 0;
    for (uint32_t i = 0; i < machine->variable_count; i++, dead >>= 1) {
        const dstm_variable *variable = &machine->variables[i];
        for (uint32_t cell = variable->cell;
             i >= first && !(dead & 1) && cell < variable->cell + variable->size; cell++)
            add_feature(table, OF_LOCAL, context + cell, (uint32_t)dstm_cells_of(instance)[cell]);
    }
}

static uint64_t count_exited(const dstm_model *model, const dstm_state *state, uint32_t activation)
{
    uint32_t size = model->vertices[dstm_instance_at(model, state, activation)->box].size;
    uint64_t count = 0;
    for (uint32_t slot = activation; size > 1 && slot < activation + size; slot++)
        count += model->vertices[dstm_instance_at(model, state, slot)->at].kind == DSTM_EXIT;
    return count;
}

// A place is new again when one more of the activation has exited, which leads to its return.
static void add_instances(NoveltyTable *table, const dstm_state *state)
{
    const dstm_model *model = table->model;
    Relative *relatives =
        GROW(table->relatives.items, table->relatives.capacity, state->instance_count);
    uint64_t exited = 0;
    for (uint32_t slot = 0; slot < state->instance_count; slot++) {
        const dstm_instance *instance = dstm_instance_at(model, state, slot);
        if (slot > 0 && instance->activation == slot)
            exited = count_exited(model, state, slot);
        uint64_t above = slot == 0 ? 0 : relatives[instance->parent].context;
        uint64_t position = (uint64_t)instance->box << 32 | (slot - instance->activation);
        relatives[slot] = (Relative){mix(OF_PLACE, above, position), 0, 0};
        add_feature(table, OF_PLACE, relatives[slot].context,
                    exited << 32 | (uint32_t)instance->at);
        add_locals(table, instance, relatives[slot].context);
    }
    for (uint32_t slot = state->instance_count; slot-- > 0;) {
        const dstm_instance *instance = dstm_instance_at(model, state, slot);
        const Relative *own = &relatives[slot];
        uint64_t family = mix(OF_FAMILY, own->context + (uint64_t)instance->at, own->family);
        if (own->children > 1 && own->children <= SMALL_FAMILY)
            words_push(&table->features, family);
        if (slot > 0) {
            relatives[instance->parent].family +=
                mix(OF_FAMILY, own->context, (uint64_t)instance->at);
            relatives[instance->parent].children++;
        }
    }
}

static bool remember(SeenFeatures *seen, uint64_t feature, uint32_t step)
{
    uint32_t number = store_add(seen->features, (Packed){&feature, 1});
    if (number == seen->steps.count)
        ARRAY_PUSH(seen->steps, DSTM_NONE);
    bool is_new = step < seen->steps.items[number];
    if (is_new)
        seen->steps.items[number] = step;
    return is_new;
}

static bool has_new_pair(NoveltyTable *table, uint32_t step)
{
    const uint64_t *features = table->features.items;
    size_t count = table->features.count;
    if (count > MOST_PAIRED || table->pairs.steps.count > MOST_PAIRS)
        return false;
    bool is_new = false;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < i; j++)
            is_new |= remember(&table->pairs, features[i] + features[j], step);
    table->work += count * count / 4;
    return is_new;
}

// The clock of an instance goes by the boxes above that, as its other features do.
static void add_clocks(NoveltyTable *table)
{
    const dstm_model *model = table->model;
    size_t size = dstm_instance_size(model) / sizeof(dstm_value);
    for (size_t i = 0; i < table->clocks.running.count; i++) {
        uint32_t cell = table->clocks.running.items[i].cell;
        if (cell < model->cells)
            add_feature(table, OF_CLOCK, 0, cell);
        else
            add_feature(table, OF_CLOCK,
                        table->relatives.items[(cell - model->cells) / size].context,
                        (cell - model->cells) % size);
    }
}

// The last features are those of the clocks.
static bool has_run_further(NoveltyTable *table, uint32_t cause)
{
    size_t count = table->clocks.running.count;
    uint64_t situation = cause;
    for (size_t i = 0; count > 0 && i < table->features.count; i++)
        situation += table->features.items[i];
    bool is_new = false;
    for (size_t i = 0; i < count; i++)
        is_new |= remember(
            &table->times_left,
            mix(OF_CLOCK, situation, table->features.items[table->features.count - count + i]),
            table->clocks.running.items[i].left);
    return is_new;
}

Novelty novelty_table_judge(NoveltyTable *table, const dstm_state *state, uint32_t step,
                            uint32_t cause)
{
    const dstm_model *model = table->model;
    if (clocks_exist(model)) {
        clocks_read(&table->clocks, model, state);
        state = table->clocks.stopped;
    }
    bool is_small = model->variable_cells <= MOST_PAIRED / 4;
    table->features.count = 0;
    for (uint32_t cell = 0; cell < model->lasting_cells; cell++)
        if (state->cells[cell] != 0 || (is_small && cell < model->variable_cells))
            add_feature(table, OF_GLOBAL, cell, (uint32_t)state->cells[cell]);
    add_instances(table, state);
    add_clocks(table);

    bool is_new = false;
    for (size_t i = 0; i < table->features.count; i++)
        is_new |= remember(&table->singles, table->features.items[i], step);
    table->work += table->features.count;
    bool is_later = has_run_further(table, cause);
    if (has_new_pair(table, step) && !is_new)
        return NOVEL_PAIR;
    return is_new ? NOVEL_FEATURE : is_later ? NOVEL_TIME : NOVEL_NOTHING;
}

uint64_t novelty_table_work(const NoveltyTable *table)
{
    return table->work;
}

static size_t bytes_of(const SeenFeatures *seen)
{
    return store_bytes(seen->features) + seen->steps.capacity * sizeof(uint32_t);
}

size_t novelty_table_bytes(const NoveltyTable *table)
{
    return bytes_of(&table->singles) + bytes_of(&table->pairs) +
           (clocks_exist(table->model) ? bytes_of(&table->times_left) : 0);
}
