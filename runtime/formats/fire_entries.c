#include "formats/fire_entries.h"

#include "formats/value_text.h"
#include "support/memory.h"

#include <inttypes.h>
#include <stdlib.h>

static int compare_places(const RecordEntry *a, const RecordEntry *b)
{
    return (a > b) - (a < b);
}

static int compare_takes(const void *left, const void *right)
{
    const RecordEntry *a = *(const RecordEntry *const *)left;
    const RecordEntry *b = *(const RecordEntry *const *)right;
    if (a->instance != b->instance)
        return a->instance < b->instance ? -1 : 1;
    return compare_places(a, b);
}

static int compare_entries(const void *left, const void *right)
{
    return compare_places(((const FireEntry *)left)->takes[0],
                          ((const FireEntry *)right)->takes[0]);
}

void fire_list_fill(FireList *list, const StepRecord *record)
{
    size_t take_count = 0;
    list->count = 0;
    for (size_t i = 0; i < record->count; i++) {
        if (record->entries[i].kind != RECORD_TAKE)
            continue;
        GROW(list->takes, list->take_capacity, take_count + 1);
        list->takes[take_count++] = &record->entries[i];
    }
    if (take_count == 0)
        return;

    // What a fork's branches start comes between them, so an instance's takes lie apart.
    qsort((void *)list->takes, take_count, sizeof(const RecordEntry *), compare_takes);
    GROW(list->entries, list->capacity, take_count);
    for (size_t i = 0; i < take_count; i++) {
        const RecordEntry *take = list->takes[i];
        if (i == 0 || take->instance != list->takes[i - 1]->instance)
            list->entries[list->count++] = (FireEntry){
                .instance = take->instance, .machine = take->machine, .takes = &list->takes[i]};
        list->entries[list->count - 1].count++;
    }
    qsort(list->entries, list->count, sizeof *list->entries, compare_entries);
}

void fire_list_free(FireList *list)
{
    free(list->entries);
    free((void *)list->takes);
    *list = (FireList){0};
}

void fire_text(Buffer *out, const dstm_model *model, const FireEntry *entry)
{
    text_instance(out, model, entry->machine, entry->instance);
    for (size_t i = 0; i < entry->count; i++) {
        buffer_append_char(out, ' ');
        text_firing(out, model, entry->takes[i]->transition, entry->takes[i]->combination);
        if (entry->takes[i]->activation != 0)
            buffer_printf(out, "#%" PRIu32, entry->takes[i]->activation);
    }
}
