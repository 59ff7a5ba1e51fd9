#include "conformance/budget.h"

#include "support/clock.h"

// A step can have few outcomes and yet too many ways to them, so the limit of states bounds its
// work too.
enum { WORK_PER_STATE = 5000, FREE_WORK = 10 * 1000 * 1000 };

const char *budget_check(const Budget *budget, uint64_t states, size_t bytes, uint64_t work)
{
    if (states > budget->max_states)
        return "the runs that could explain it passed the limit of states (--max-states)";
    if (bytes > budget->max_bytes)
        return "the runs that could explain it passed the limit of memory (--max-memory)";
    if (work > FREE_WORK && work / WORK_PER_STATE > budget->max_states)
        return "the step can run in more ways than the limit allows (--max-states)";
    if (budget->is_interrupted && budget->is_interrupted())
        return "interrupted";
    if (budget->deadline != 0 && clock_milliseconds() >= budget->deadline)
        return "the analysis reached its limit of time (--timeout)";
    return NULL;
}
