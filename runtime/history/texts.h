// Numbers a run's messages and parameter lists. A cache of fixed size knows the recent ones, so
// that most are formatted and stored only once; one that it forgot just gets another number.
#ifndef DSTM_HISTORY_TEXTS_H
#define DSTM_HISTORY_TEXTS_H

#include "history/batch.h"

typedef struct Texts Texts;

Texts *texts_new(void);
void texts_free(Texts *texts);

// Numbers start from 1 again.
void texts_begin_run(Texts *texts, const dstm_model *model);

// These return the number, and add a new text to the batch's last run.
int64_t texts_message(Texts *texts, Batch *batch, dstm_value channel, const dstm_value *message);
// 0 for a machine without parameters.
int64_t texts_parameters(Texts *texts, Batch *batch, uint32_t machine, const dstm_value *cells);

// What a value is called, valid until texts_free; NULL for a number.
const char *texts_value_name(Texts *texts, const dstm_type *type, dstm_value value);

#endif
