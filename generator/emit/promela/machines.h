// The options of the Engine's three selections, each with the parts of every machine.
#ifndef DSTM_EMIT_PROMELA_MACHINES_H
#define DSTM_EMIT_PROMELA_MACHINES_H

#include "emit/promela/context.h"

// Tests the sources of the instance `me`, and ranks its enabled compound transitions.
void promela_ask(Promela *promela);
// Picks one of the best rank, and lists the activations that it needs.
void promela_choices(Promela *promela);
// Runs the transition `part`.
void promela_parts(Promela *promela);

// Makes the main instance and the first values of the global variables.
void promela_start(Promela *promela);

#endif
