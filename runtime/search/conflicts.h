// Learns which tasks of one step could be affected by each other's order. A task is an instance's
// turn or firing, a branch of a fork, or an implicit transition; the last two lie within a parent
// task. Two tasks with the same parent are entangled if one has ever, in any try at this step,
// changed a cell that the other has used, and entanglement is transitive.
//
// When a round of tries that permutes only entangled tasks learns nothing new, no order was missed:
// each class of tasks has shown all that it can do alone, and none of that touches another.
#ifndef DSTM_SEARCH_CONFLICTS_H
#define DSTM_SEARCH_CONFLICTS_H

#include "core/run.h"

typedef struct Conflicts Conflicts;

Conflicts *conflicts_new(void);
void conflicts_free(Conflicts *conflicts);

// Forgets everything. The tasks below `instance_count` are then the turns of those slots.
void conflicts_begin(Conflicts *conflicts, uint32_t instance_count);

// The same parent and key always give the same task.
uint32_t conflicts_task(Conflicts *conflicts, uint32_t parent, uint32_t key);

// These return whether anything new was learnt.
bool conflicts_access(Conflicts *conflicts, uint32_t task, uint32_t cell, dstm_access_kind kind,
                      dstm_value value);
bool conflicts_entangle(Conflicts *conflicts, uint32_t a, uint32_t b);

// The same for tasks that are entangled, and DSTM_NONE for one that is entangled with no other.
uint32_t conflicts_class(Conflicts *conflicts, uint32_t task);

#endif
