// A packed state is the globals, the queues, and then the instances with parents first. An instance
// is where it is, its variables and ages, and the boxes of its activations, which are sorted by box
// and then by their own packed form. No form is the beginning of another.
//
// Packing makes each instance's record from the leaves up, so that a parent can sort its
// activations by their finished records. The sorting only links the records; they are copied once,
// at the end.
#include "search/packer.h"

#include "search/field.h"
#include "search/words.h"
#include "support/arena.h"

#include <stdlib.h>

enum { FLAG_BITS = 6 };

typedef struct {
    BitField at, box;
    bool has_boxes;
    BitField *variables;
    size_t most_words; // of a record, without its boxes
} MachineFields;

typedef struct {
    BitField length;
    BitField *message;
} QueueFields;

// One instance's own bits, and its place in the packed order.
typedef struct {
    size_t first_word, bits;
    uint32_t next; // the slot that follows
    uint32_t last; // the last slot of its subtree, or of its activation if it is the first there
} InstanceRecord;

typedef struct {
    uint32_t box, first;
} Activation;

struct Packer {
    const dstm_model *model;
    unsigned flags;
    Arena arena;
    BitField *globals;
    QueueFields *queues; // by group
    MachineFields *machines;
    Words packed, record_words;
    ARRAY(InstanceRecord) records;
    ARRAY(Activation) activations, merged;
    ARRAY(uint32_t) pending, kept;
};

typedef struct {
    uint64_t *word;
    uint64_t bits;
    uint32_t used;
} BitWriter;

typedef struct {
    const uint64_t *words;
    size_t position;
} BitReader;

static inline void put(BitWriter *writer, uint64_t value, uint32_t bits)
{
    writer->bits |= value << writer->used;
    writer->used += bits;
    if (writer->used >= 64) {
        *writer->word++ = writer->bits;
        writer->used -= 64;
        writer->bits = writer->used ? value >> (bits - writer->used) : 0;
    }
}

static inline void put_field(BitWriter *writer, BitField field, dstm_value value)
{
    put(writer, field_encode(field, value), field.bits);
}

// The bits above the first `bits` are not cleared.
static inline uint64_t take(BitReader *reader, uint32_t bits)
{
    if (bits == 0)
        return 0;
    const uint64_t *word = reader->words + reader->position / 64;
    uint32_t used = (uint32_t)(reader->position % 64);
    reader->position += bits;
    return word[0] >> used | (used + bits > 64 ? word[1] << (64 - used) : 0);
}

static inline dstm_value take_field(BitReader *reader, BitField field)
{
    return field_decode(field, take(reader, field.bits));
}

static BitField *variable_fields(Packer *packer, const dstm_variable *variables, uint32_t count)
{
    BitField *fields = ARENA_ARRAY(&packer->arena, BitField, count);
    for (uint32_t i = 0; i < count; i++)
        fields[i] = field_of_type(&packer->model->types[variables[i].type]);
    return fields;
}

static MachineFields machine_fields(Packer *packer, const dstm_machine *machine)
{
    const dstm_model *model = packer->model;
    MachineFields fields = {
        .at = field_of_vertices(model, machine,
                                packer->flags & PACK_MID_STEP ? DSTM_ENTRY : DSTM_FORK),
        .box = field_of_vertices(model, machine, DSTM_BOX),
        .variables = variable_fields(packer, machine->variables, machine->variable_count),
        .most_words = model->instance_cells / 2 + 4};
    for (uint32_t i = 0; i < machine->vertex_count; i++)
        fields.has_boxes |= model->vertices[machine->first_vertex + i].kind == DSTM_BOX;
    return fields;
}

Packer *packer_new(const dstm_model *model, unsigned flags)
{
    Packer *packer = memory_allocate(1, sizeof *packer);
    packer->model = model;
    packer->flags = flags;
    packer->globals = variable_fields(packer, model->globals, model->global_count);
    packer->machines = ARENA_ARRAY(&packer->arena, MachineFields, model->machine_count);
    for (uint32_t i = 0; i < model->machine_count; i++)
        packer->machines[i] = machine_fields(packer, &model->machines[i]);
    packer->queues = ARENA_ARRAY(&packer->arena, QueueFields, model->group_count);
    for (uint32_t i = 0; i < model->group_count; i++) {
        const dstm_channel *channel = &model->channels[model->groups[i].first];
        if (channel->sent >= model->lasting_cells)
            continue;
        QueueFields *queue = &packer->queues[i];
        queue->length = field_between(0, channel->bound);
        queue->message = ARENA_ARRAY(&packer->arena, BitField, channel->width);
        for (uint32_t cell = 0; cell < channel->width; cell++)
            queue->message[cell] =
                field_of_message(model, &model->types[model->groups[i].type], cell);
    }
    return packer;
}

void packer_free(Packer *packer)
{
    if (!packer)
        return;
    arena_free(&packer->arena);
    free(packer->packed.items);
    free(packer->record_words.items);
    free(packer->records.items);
    free(packer->activations.items);
    free(packer->merged.items);
    free(packer->pending.items);
    free(packer->kept.items);
    free(packer);
}

static inline void put_variables(BitWriter *writer, const dstm_variable *variables,
                                 const BitField *fields, uint32_t count, uint64_t dead,
                                 const dstm_value *cells)
{
    for (uint32_t i = 0; i < count; i++, dead >>= 1)
        for (uint32_t element = 0; !(dead & 1) && element < variables[i].size; element++)
            put_field(writer, fields[i], cells[variables[i].cell + element]);
}

static void take_variables(BitReader *reader, const dstm_variable *variables,
                           const BitField *fields, uint32_t count, uint64_t dead, dstm_value *cells)
{
    for (uint32_t i = 0; i < count; i++, dead >>= 1)
        for (uint32_t element = 0; element < variables[i].size; element++)
            cells[variables[i].cell + element] =
                dead & 1 ? fields[i].low : take_field(reader, fields[i]);
}

static uint64_t dead_in(const Packer *packer, const dstm_instance *instance)
{
    bool forgets = packer->flags & PACK_FORGET_DEAD && !(instance->flags & PACK_FORKING);
    return forgets ? packer->model->vertices[instance->at].dead : 0;
}

static bool precedes(const Packer *packer, Activation a, Activation b)
{
    if (a.box != b.box)
        return a.box < b.box;
    const InstanceRecord *records = packer->records.items;
    for (uint32_t left = a.first, right = b.first;;
         left = records[left].next, right = records[right].next) {
        if (records[left].bits != records[right].bits)
            return records[left].bits < records[right].bits;
        const uint64_t *left_words = packer->record_words.items + records[left].first_word;
        const uint64_t *right_words = packer->record_words.items + records[right].first_word;
        for (size_t i = 0; i * 64 < records[left].bits; i++)
            if (left_words[i] != right_words[i])
                return left_words[i] < right_words[i];
        if (left == records[a.first].last)
            return false;
    }
}

// A merge sort, which is quick on the nearly sorted lists that one step leaves.
static void sort_activations(Packer *packer, Activation *items, size_t count)
{
    if (count < 2)
        return;
    size_t half = count / 2;
    sort_activations(packer, items, half);
    sort_activations(packer, items + half, count - half);
    if (!precedes(packer, items[half], items[half - 1]))
        return;
    Activation *left = GROW(packer->merged.items, packer->merged.capacity, half);
    memcpy(left, items, half * sizeof *items);
    for (size_t l = 0, r = half, out = 0; l < half; out++)
        items[out] = r < count && precedes(packer, items[r], left[l]) ? items[r++] : left[l++];
}

// Strings together the subtrees of each activation's instances, and sorts the activations.
static void order_activations(Packer *packer, const dstm_state *state, const dstm_instance *parent)
{
    const dstm_model *model = packer->model;
    InstanceRecord *records = packer->records.items;
    packer->activations.count = 0;
    for (uint32_t first = parent->first_activation; first != 0;) {
        const dstm_instance *instance = dstm_instance_at(model, state, first);
        for (uint32_t slot = first + 1; slot < first + model->vertices[instance->box].size;
             slot++) {
            records[records[first].last].next = slot;
            records[first].last = records[slot].last;
        }
        if (packer->activations.count == packer->activations.capacity)
            GROW(packer->activations.items, packer->activations.capacity,
                 packer->activations.count + 1);
        packer->activations.items[packer->activations.count++] = (Activation){instance->box, first};
        first = instance->next_activation;
    }
    sort_activations(packer, packer->activations.items, packer->activations.count);
}

static void make_record(Packer *packer, const dstm_state *state, uint32_t slot)
{
    const dstm_model *model = packer->model;
    const dstm_instance *instance = dstm_instance_at(model, state, slot);
    const dstm_machine *machine = dstm_machine_of(model, instance);
    const MachineFields *fields = &packer->machines[model->vertices[instance->at].machine];
    order_activations(packer, state, instance);

    uint64_t *first =
        words_reserve(&packer->record_words, fields->most_words + packer->activations.count);
    BitWriter writer = {.word = first};
    put_field(&writer, fields->at, instance->at);
    if (packer->flags & PACK_NUMBERS)
        put(&writer, instance->number, 32);
    if (packer->flags & PACK_MID_STEP)
        put(&writer, instance->flags, FLAG_BITS);
    put_variables(&writer, machine->variables, fields->variables, machine->variable_count,
                  dead_in(packer, instance), dstm_cells_of(instance));
    for (uint32_t whose = 0; model->has_ages && whose < DSTM_AGES; whose++)
        put_field(&writer, field_between(0, dstm_most_age(model, instance, slot, whose)),
                  dstm_ages(model, instance)[whose]);

    InstanceRecord *records = packer->records.items;
    uint32_t last = slot;
    for (size_t i = 0; i < packer->activations.count; i++) {
        Activation activation = packer->activations.items[i];
        put(&writer, field_encode(fields->box, (dstm_value)activation.box) << 1 | 1,
            fields->box.bits + 1);
        records[last].next = activation.first;
        last = records[activation.first].last;
    }
    put(&writer, 0, fields->has_boxes);
    *writer.word = writer.bits;

    records[slot].first_word = packer->record_words.count;
    records[slot].bits = (size_t)(writer.word - first) * 64 + writer.used;
    records[slot].last = last;
    packer->record_words.count += (size_t)(writer.word - first) + 1;
}

static void put_queues(const Packer *packer, BitWriter *writer, const dstm_state *state)
{
    const dstm_model *model = packer->model;
    for (uint32_t i = 0; i < model->group_count; i++) {
        const QueueFields *fields = &packer->queues[i];
        const dstm_channel *channel = &model->channels[model->groups[i].first];
        for (uint32_t n = fields->message ? model->groups[i].size : 0; n > 0; n--, channel++) {
            const dstm_value *cell = state->cells + channel->sent;
            put_field(writer, fields->length, *cell);
            for (dstm_value length = *cell++; length > 0; length--)
                for (uint32_t f = 0; f < channel->width; f++)
                    put_field(writer, fields->message[f], *cell++);
        }
    }
}

static void take_queues(const Packer *packer, BitReader *reader, dstm_state *state)
{
    const dstm_model *model = packer->model;
    for (uint32_t i = 0; i < model->group_count; i++) {
        const QueueFields *fields = &packer->queues[i];
        const dstm_channel *channel = &model->channels[model->groups[i].first];
        for (uint32_t n = fields->message ? model->groups[i].size : 0; n > 0; n--, channel++) {
            dstm_value *cell = state->cells + channel->sent;
            *cell = take_field(reader, fields->length);
            for (dstm_value length = *cell++; length > 0; length--)
                for (uint32_t f = 0; f < channel->width; f++)
                    *cell++ = take_field(reader, fields->message[f]);
        }
    }
}

Packed packer_pack(Packer *packer, const dstm_state *state)
{
    const dstm_model *model = packer->model;
    if (state->instance_count > packer->records.capacity)
        GROW(packer->records.items, packer->records.capacity, state->instance_count);
    const InstanceRecord *records = packer->records.items;
    packer->record_words.count = 0;
    for (uint32_t slot = state->instance_count; slot-- > 0;)
        if (!(dstm_instance_at(model, state, slot)->flags & DSTM_ENDED))
            make_record(packer, state, slot);

    uint64_t *first =
        words_reserve(&packer->packed, model->lasting_cells / 2 + packer->record_words.count + 3);
    BitWriter writer = {.word = first};
    if (packer->flags & PACK_NUMBERS)
        put(&writer, state->last_number, 32);
    put_variables(&writer, model->globals, packer->globals, model->global_count, 0, state->cells);
    put_queues(packer, &writer, state);
    for (uint32_t slot = 0;; slot = records[slot].next) {
        const uint64_t *word = packer->record_words.items + records[slot].first_word;
        size_t bits = records[slot].bits;
        for (; bits >= 64; bits -= 64)
            put(&writer, *word++, 64);
        put(&writer, *word, (uint32_t)bits);
        if (slot == records[0].last)
            break;
    }
    *writer.word = writer.bits;
    uint32_t count = (uint32_t)(writer.word - first);
    return (Packed){first, count + (writer.used > 0 || count == 0)};
}

// Until its own record is read, an instance is at its machine's `initial`.
static void add_activation(const dstm_model *model, dstm_state *state, uint32_t parent,
                           uint32_t box)
{
    uint32_t first = state->instance_count;
    for (uint32_t position = 0; position < model->vertices[box].size; position++) {
        const dstm_machine *machine = dstm_box_machine(model, &model->vertices[box], position);
        *dstm_instance_at(model, state, state->instance_count++) = (dstm_instance){
            .at = (dstm_value)machine->initial, .parent = parent, .box = box, .activation = first};
    }
}

static void take_record(Packer *packer, BitReader *reader, dstm_state *state, uint32_t slot)
{
    const dstm_model *model = packer->model;
    dstm_instance *instance = dstm_instance_at(model, state, slot);
    const dstm_machine *machine = dstm_machine_of(model, instance);
    const MachineFields *fields = &packer->machines[model->vertices[instance->at].machine];
    instance->at = take_field(reader, fields->at);
    instance->number = packer->flags & PACK_NUMBERS ? (uint32_t)take(reader, 32) : slot + 1;
    memset(dstm_cells_of(instance), 0, model->instance_cells * sizeof(dstm_value));
    take_variables(reader, machine->variables, fields->variables, machine->variable_count,
                   dead_in(packer, instance), dstm_cells_of(instance));
    for (uint32_t whose = 0; model->has_ages && whose < DSTM_AGES; whose++)
        dstm_ages(model, instance)[whose] =
            take_field(reader, field_between(0, dstm_most_age(model, instance, slot, whose)));
    for (uint32_t *link = &instance->first_activation; take(reader, fields->has_boxes) & 1;) {
        *link = state->instance_count;
        add_activation(model, state, slot, (uint32_t)take_field(reader, fields->box));
        link = &dstm_instance_at(model, state, *link)->next_activation;
    }
}

// `kept`, if given, has each instance's number and cells, in the packed order.
static void unpack(Packer *packer, Packed packed, dstm_state *state, const uint32_t *kept)
{
    const dstm_model *model = packer->model;
    BitReader reader = {packed.words, 0};
    memset(state, 0, dstm_state_size(model, 1));
    if (packer->flags & PACK_NUMBERS)
        state->last_number = (uint32_t)take(&reader, 32);
    take_variables(&reader, model->globals, packer->globals, model->global_count, 0, state->cells);
    take_queues(packer, &reader, state);

    *dstm_instance_at(model, state, state->instance_count++) =
        (dstm_instance){.at = (dstm_value)model->machines[model->main].initial, .box = DSTM_NONE};
    ARRAY_PUSH(packer->pending, 0);
    while (packer->pending.count > 0) {
        uint32_t slot = packer->pending.items[--packer->pending.count];
        uint32_t first_child = state->instance_count;
        take_record(packer, &reader, state, slot);
        if (kept) {
            dstm_instance *instance = dstm_instance_at(model, state, slot);
            instance->number = *kept++;
            memcpy(dstm_cells_of(instance), kept, model->instance_cells * sizeof *kept);
            kept += model->instance_cells;
        }
        for (uint32_t child = state->instance_count; child-- > first_child;)
            ARRAY_PUSH(packer->pending, child);
    }
    if (!(packer->flags & PACK_NUMBERS))
        state->last_number = state->instance_count;
}

void packer_unpack(Packer *packer, Packed packed, dstm_state *state)
{
    unpack(packer, packed, state, NULL);
}

void packer_normalize(Packer *packer, dstm_state *state)
{
    Packed packed = packer_pack(packer, state);
    size_t cells = packer->model->instance_cells;
    uint32_t *kept =
        GROW(packer->kept.items, packer->kept.capacity, state->instance_count * (1 + cells));
    for (uint32_t i = 0, slot = 0; i < state->instance_count;
         slot = packer->records.items[slot].next) {
        const dstm_instance *instance = dstm_instance_at(packer->model, state, slot);
        uint32_t *copy = kept + i++ * (1 + cells);
        copy[0] = instance->number;
        memcpy(copy + 1, dstm_cells_of(instance), cells * sizeof *copy);
    }
    uint32_t last_number = state->last_number;
    unpack(packer, packed, state, kept);
    state->last_number = last_number;
}
