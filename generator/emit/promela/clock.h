// The passing of time, for timers and ages.
#ifndef DSTM_EMIT_PROMELA_CLOCK_H
#define DSTM_EMIT_PROMELA_CLOCK_H

#include "emit/promela/context.h"

void promela_pass_time(Promela *promela);
// Sets `alive` if that would change anything.
void promela_notice_time(Promela *promela);

#endif
