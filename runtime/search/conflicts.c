// The classes are a union-find forest over the tasks. One hash table holds, for each cell, its uses
// by each task and their sum among siblings; when the sum stops commuting, all users are joined.
// The table is emptied for each step by counting up its age.
#include "search/conflicts.h"

#include "support/memory.h"

#include <stdlib.h>

// How a cell has been used. Uses commute if all read, write the same value, or count the same way.
typedef struct {
    dstm_access_kind kind; // DSTM_UPDATE if they do not
    dstm_value value;
} CellUse;

typedef enum { KEY_CHILD, KEY_CELL, KEY_USER } KeyKind;

// By (parent, key): a child task. By (parent, cell): all uses of the cell by the parent's children,
// and the first user. By (task, cell): one user's use, and the next user.
typedef struct {
    uint64_t key;
    uint32_t age;
    uint32_t task;
    CellUse use;
} UseEntry;

typedef struct {
    uint32_t parent; // plus 1; 0 for a turn
    uint32_t leader; // DSTM_NONE until it is entangled
} TaskLinks;

struct Conflicts {
    UseEntry *entries;
    size_t count, capacity;
    uint32_t age; // entries of another age are empty
    ARRAY(TaskLinks) tasks;
};

Conflicts *conflicts_new(void)
{
    Conflicts *conflicts = memory_allocate(1, sizeof *conflicts);
    conflicts->capacity = 64;
    conflicts->entries = memory_allocate(conflicts->capacity, sizeof(UseEntry));
    return conflicts;
}

void conflicts_free(Conflicts *conflicts)
{
    free(conflicts->entries);
    free(conflicts->tasks.items);
    free(conflicts);
}

void conflicts_begin(Conflicts *conflicts, uint32_t instance_count)
{
    if (++conflicts->age == 0) {
        memset(conflicts->entries, 0, conflicts->capacity * sizeof(UseEntry));
        conflicts->age = 1;
    }
    conflicts->count = 0;
    GROW(conflicts->tasks.items, conflicts->tasks.capacity, instance_count);
    conflicts->tasks.count = instance_count;
    for (uint32_t i = 0; i < instance_count; i++)
        conflicts->tasks.items[i] = (TaskLinks){0, DSTM_NONE};
}

static uint64_t key_of(KeyKind kind, uint32_t task, uint32_t detail)
{
    return (uint64_t)task << 34 | (uint64_t)kind << 32 | detail;
}

// The key's entry, or the empty one where it belongs.
static UseEntry *find(const Conflicts *conflicts, uint64_t key)
{
    for (size_t at = (size_t)((key ^ key >> 21) * UINT64_C(0x9e3779b97f4a7c15) >> 32);; at++) {
        UseEntry *entry = &conflicts->entries[at & (conflicts->capacity - 1)];
        if (entry->age != conflicts->age || entry->key == key)
            return entry;
    }
}

static bool is_empty(const Conflicts *conflicts, const UseEntry *entry)
{
    return entry->age != conflicts->age;
}

static void fill(Conflicts *conflicts, UseEntry *entry, uint64_t key, uint32_t task, CellUse use)
{
    *entry = (UseEntry){key, conflicts->age, task, use};
    conflicts->count++;
}

static void make_room(Conflicts *conflicts)
{
    if (conflicts->count < conflicts->capacity / 2)
        return;
    UseEntry *old = conflicts->entries;
    conflicts->capacity *= 2;
    conflicts->entries = memory_allocate(conflicts->capacity, sizeof(UseEntry));
    for (size_t i = 0; i < conflicts->capacity / 2; i++)
        if (!is_empty(conflicts, &old[i]))
            *find(conflicts, old[i].key) = old[i];
    free(old);
}

uint32_t conflicts_task(Conflicts *conflicts, uint32_t parent, uint32_t key)
{
    make_room(conflicts);
    uint64_t child_key = key_of(KEY_CHILD, parent, key);
    UseEntry *entry = find(conflicts, child_key);
    if (is_empty(conflicts, entry)) {
        fill(conflicts, entry, child_key, (uint32_t)conflicts->tasks.count,
             (CellUse){DSTM_READ, 0});
        ARRAY_PUSH(conflicts->tasks, (TaskLinks){parent + 1, DSTM_NONE});
    }
    return entry->task;
}

uint32_t conflicts_class(Conflicts *conflicts, uint32_t task)
{
    TaskLinks *tasks = conflicts->tasks.items;
    if (tasks[task].leader == DSTM_NONE)
        return DSTM_NONE;
    while (tasks[task].leader != task)
        task = tasks[task].leader = tasks[tasks[task].leader].leader;
    return task;
}

static uint32_t enlist(Conflicts *conflicts, uint32_t task)
{
    if (conflicts->tasks.items[task].leader == DSTM_NONE)
        conflicts->tasks.items[task].leader = task;
    return conflicts_class(conflicts, task);
}

bool conflicts_entangle(Conflicts *conflicts, uint32_t a, uint32_t b)
{
    if (a == b)
        return false;
    a = enlist(conflicts, a);
    b = enlist(conflicts, b);
    conflicts->tasks.items[a].leader = b;
    return a != b;
}

static CellUse combine(CellUse a, CellUse b)
{
    return a.kind == b.kind && a.value == b.value ? a : (CellUse){DSTM_UPDATE, 0};
}

bool conflicts_access(Conflicts *conflicts, uint32_t task, uint32_t cell, dstm_access_kind kind,
                      dstm_value value)
{
    make_room(conflicts);
    CellUse use = {kind == DSTM_EMIT ? DSTM_UPDATE : kind, value};
    uint64_t cell_key = key_of(KEY_CELL, conflicts->tasks.items[task].parent, cell);
    UseEntry *all = find(conflicts, cell_key);
    if (is_empty(conflicts, all))
        fill(conflicts, all, cell_key, DSTM_NONE, use);

    uint64_t user_key = key_of(KEY_USER, task, cell);
    UseEntry *own = find(conflicts, user_key);
    if (is_empty(conflicts, own)) {
        fill(conflicts, own, user_key, all->task, use);
        all->task = task;
    } else if (combine(own->use, use).kind == own->use.kind) {
        return false;
    }
    own->use = combine(own->use, use);
    all->use = combine(all->use, use);

    bool has_learnt = false;
    for (uint32_t user = all->task; all->use.kind == DSTM_UPDATE && user != DSTM_NONE;
         user = find(conflicts, key_of(KEY_USER, user, cell))->task)
        has_learnt |= conflicts_entangle(conflicts, user, task);
    return has_learnt;
}
