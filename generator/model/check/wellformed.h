// The rules that concern several transitions. An end of a transition may be NULL here, after an
// error; nothing is then reported as missing that this transition might have been.
#ifndef DSTM_MODEL_CHECK_WELLFORMED_H
#define DSTM_MODEL_CHECK_WELLFORMED_H

#include "model/check/checker.h"

// Entries, forks and joins. Sets each vertex's `fork` and `is_asynchronous`.
void wellformed_check_machine(Checker *checker, const Machine *machine);
void wellformed_check_implicit_cycles(Checker *checker);

#endif
