// The patterns of one test specification.
#ifndef DSTM_MODEL_CHECK_PATTERNS_H
#define DSTM_MODEL_CHECK_PATTERNS_H

#include "model/check/sections.h"
#include "model/specification.h"

// Sets `whole` and `is_monotone`, which mean nothing after an error. The checker knows the
// specification's variables. Returns a number that its patterns do not exceed.
uint32_t read_patterns(Checker *checker, const YamlNode *node, Specification *specification);

#endif
