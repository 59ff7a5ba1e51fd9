// The part of the core that is compiled with a model, so that the model's tables are constants to
// the compiler. Define DSTM_MODEL as the name of its dstm_model, and include this file once.
#ifndef DSTM_ENGINE_H
#define DSTM_ENGINE_H

#include "channels.h"
#include "expand.h"
#include "loops.h"
#include "schedule.h"

#endif
