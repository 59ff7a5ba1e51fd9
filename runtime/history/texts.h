// Numbers a run's messages, parameter lists and chosen values. A cache of fixed size knows the
// recent ones, so that most are formatted and stored only once; one that it forgot just gets
// another number.
#ifndef DSTM_HISTORY_TEXTS_H
#define DSTM_HISTORY_TEXTS_H

#include "history/batch.h"

typedef struct TextCache TextCache;

TextCache *texts_new(void);
void texts_free(TextCache *texts);

// Numbers start from 1 again.
void texts_begin_run(TextCache *texts, const dstm_model *model);

// These return the number, and add a new text to the batch's last run.
int64_t texts_message(TextCache *texts, RowBatch *batch, dstm_value channel,
                      const dstm_value *message);
// 0 for a machine without parameters.
int64_t texts_parameters(TextCache *texts, RowBatch *batch, uint32_t machine,
                         const dstm_value *cells);

// 0 for a transition without `choose`.
int64_t texts_chosen(TextCache *texts, RowBatch *batch, uint32_t transition, uint32_t combination);

// What a value is called, valid until texts_free; NULL for a number.
const char *texts_value_name(TextCache *texts, const dstm_type *type, dstm_value value);

#endif
