// Lazy inputs. The environment keeps, for each channel, the set of messages that agree with all
// that the model has asked in this step, and shows one of them. A question splits the set only if
// its answers differ.
#ifndef DSTM_SEARCH_ENVIRONMENT_H
#define DSTM_SEARCH_ENVIRONMENT_H

#include "search/script.h"
#include "search/words.h"

typedef struct Environment Environment;

// Returns a number below `count`, which is at least 2.
typedef uint64_t Pick(void *picker, uint64_t count);

Environment *environment_new(dstm_run *run, Pick *pick, void *picker);
void environment_free(Environment *environment);

// Forgets the last try at a step.
void environment_begin(Environment *environment);

// Returns whether the question reads a sampled field.
bool environment_answer(Environment *environment, const dstm_question *question);

// Chooses every input in full. The step must be open.
void environment_choose_all(Environment *environment);

// Appends words that are equal only for equal sets of messages.
void environment_describe(Environment *environment, Words *words);

void environment_add_inputs(const Environment *environment, Script *script);

#endif
