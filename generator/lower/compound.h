// Compound transitions. Each goes by its one part that neither enters a join nor leaves a fork.
#ifndef DSTM_LOWER_COMPOUND_H
#define DSTM_LOWER_COMPOUND_H

#include "model/model.h"

bool compound_is_named_by(const Transition *transition);
int32_t compound_priority(const Transition *compound);

// Those that can fire, as declared, while an instance is at a node or waits in a box or in a
// synchronous fork. There are none for any other vertex.
Transitions compounds_at(Arena *arena, const Vertex *vertex);

// The node that a compound transition leaves, or NULL if it has none or stays.
const Vertex *compound_node_left(const Transition *compound);
// The greatest `after` of the transitions that leave it.
int32_t vertex_most_age(const Vertex *vertex);

// Whether no instance starts or ends after step 0.
bool compounds_keep_tree(const Model *model);

// Whether every `with` is made of constants, channels, indices and parameters alone.
bool arguments_are_fixed(const Model *model);

#endif
