#include "search/clocks.h"

#include <stdlib.h>

void clocks_read(Clocks *clocks, const dstm_model *model, const dstm_state *state)
{
    size_t size = dstm_state_size(model, state->instance_count);
    clocks->stopped = memory_grow(clocks->stopped, &clocks->capacity, size, 1);
    dstm_pass_time(model, memcpy(clocks->stopped, state, size), UINT32_MAX);
    clocks->running.count = clocks->sum = clocks->longest = 0;
    for (uint32_t cell = 0; cell < (size - sizeof *state) / sizeof(dstm_value); cell++) {
        if (state->cells[cell] == clocks->stopped->cells[cell])
            continue;
        uint32_t left = (uint32_t)abs(state->cells[cell] - clocks->stopped->cells[cell]);
        ARRAY_PUSH(clocks->running, (Clock){cell, left});
        clocks->sum += left;
        clocks->longest = left > clocks->longest ? left : clocks->longest;
    }
}

void clocks_free(Clocks *clocks)
{
    free(clocks->running.items);
    free(clocks->stopped);
}
