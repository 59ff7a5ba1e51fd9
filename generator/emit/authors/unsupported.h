// What a model has and the authors' format lacks.
#ifndef DSTM_EMIT_AUTHORS_UNSUPPORTED_H
#define DSTM_EMIT_AUTHORS_UNSUPPORTED_H

#include "model/model.h"

// Names each such feature where it is first used: with an error if the model would behave otherwise
// without it, else with a warning. Returns whether there was no error.
bool unsupported_report(const Model *model, const Source *source);

#endif
