// From a file to the test specifications of a model.
#ifndef DSTM_MODEL_CHECK_SPECIFICATIONS_H
#define DSTM_MODEL_CHECK_SPECIFICATIONS_H

#include "model/load.h"

// Sets `model->specifications`, or reports every error and returns false. The model's variant,
// variables and samples stay as they are. `arena` is the model's.
bool specifications_load(Arena *arena, Model *model, const char *path, Diagnostics *diagnostics);

#endif
