// Random well-formed models with finitely many states. They lean toward what is hard for a search:
// many like instances, rare conflicts between distant ones, and faults that depend on order.
#ifndef DSTM_TESTS_RANDOM_MODEL_H
#define DSTM_TESTS_RANDOM_MODEL_H

#include <stdint.h>

// The model's YAML, which names its semantics and lives until the test ends. A seed always gives
// the same model.
const char *random_model(uint64_t seed);

#endif
