// Tells whether a state shows something that no earlier one did, after Lipovetzky and Geffner's
// width-based planning. It only guides a search, so it may rest on hashes.
#ifndef DSTM_TESTGEN_NOVELTY_TABLE_H
#define DSTM_TESTGEN_NOVELTY_TABLE_H

#include "core/run.h"

typedef enum {
    NOVEL_FEATURE, // such as an instance at a new place, or a variable with a new value
    NOVEL_PAIR,    // two features that are together for the first time
    NOVEL_TIME,    // nothing, but a clock has run further than it ever had in this situation
    NOVEL_NOTHING
} Novelty;

typedef struct NoveltyTable NoveltyTable;

NoveltyTable *novelty_table_new(const dstm_model *model);
void novelty_table_free(NoveltyTable *table);

// Also remembers the state. What comes in an earlier step than before is new again. `cause` is
// a transition that has just fired, or DSTM_NONE.
Novelty novelty_table_judge(NoveltyTable *table, const dstm_state *state, uint32_t step,
                            uint32_t cause);

uint64_t novelty_table_work(const NoveltyTable *table);
size_t novelty_table_bytes(const NoveltyTable *table);

#endif
