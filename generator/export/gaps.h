// What a model has and the authors' format lacks.
#ifndef DSTM_EXPORT_GAPS_H
#define DSTM_EXPORT_GAPS_H

#include "model/model.h"

// Names each such feature where it is first used: with an error if the model would behave otherwise
// without it, else with a warning. Returns whether there was no error.
bool gaps_report(const Model *model, const Source *source);

#endif
