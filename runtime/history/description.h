// Stores a model's description, so that its runs can be read without the model's file.
#ifndef DSTM_HISTORY_DESCRIPTION_H
#define DSTM_HISTORY_DESCRIPTION_H

#include "core/model.h"
#include "history/database.h"

// Returns the model_id, after adding the model if it is new, within the caller's transaction.
int64_t description_store(Database *database, const dstm_model *model);

// The raw_variable.number of a machine's cell; the machine of a global is DSTM_NONE.
static inline int64_t description_variable(const dstm_model *model, uint32_t machine, uint32_t cell)
{
    if (machine == DSTM_NONE)
        return cell;
    return model->variable_cells + (int64_t)machine * model->instance_cells + cell;
}

#endif
