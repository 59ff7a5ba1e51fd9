// What binds a name to each value of a domain: `for`, quantifiers and `choose`.
#ifndef DSTM_EMIT_PROMELA_LOOPS_H
#define DSTM_EMIT_PROMELA_LOOPS_H

#include "emit/promela/context.h"

void promela_loop(Promela *promela, const Action *loop);
const char *promela_quantifier(Promela *promela, const Expression *whole);
// Gives the names of its `choose` the values that the number in `combination` stands for.
void promela_bind_choices(Promela *promela, const Transition *transition);
// Ends a trigger, guard, firing or invariant: the next one counts its rounds anew.
void promela_forget_rounds(Promela *promela);

#endif
