// Brings what the checker derived from a part of a model up to date after a change to it.
#ifndef DSTM_RESULTS_MUTATE_REPAIR_H
#define DSTM_RESULTS_MUTATE_REPAIR_H

#include "model/model.h"

// At most one is set.
typedef struct {
    Transition *transition;
    Function *function;
    Vertex *vertex; // its `enter` and `leave`
} ModelPart;

// Folds its expressions anew, and returns how many are sure to fault or to leave their range.
size_t repair_expressions(Arena *arena, ModelPart part);
// Lists anew the transitions that enter each vertex.
void repair_targets(Arena *arena, const Machine *machine);

#endif
