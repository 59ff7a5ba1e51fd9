// The limits on following a system's runs.
#ifndef DSTM_CONFORMANCE_BUDGET_H
#define DSTM_CONFORMANCE_BUDGET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint32_t max_instances;
    uint64_t max_states, max_bytes;
    uint64_t deadline;            // by clock_milliseconds; 0 is none
    bool (*is_interrupted)(void); // may be NULL
} Budget;

// The work that may be done between two calls of budget_check.
enum { BUDGET_SLICE = 20 * 1000 };

// NULL, or the limit that one step has passed, as a phrase. `work` counts as stepper_work does.
const char *budget_check(const Budget *budget, uint64_t states, size_t bytes, uint64_t work);

#define BUDGET_INSTANCES "a run needs more instances than --max-instances allows"

#endif
