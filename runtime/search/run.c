#include "search/run.h"

#include "support/memory.h"

#include <sys/resource.h>
#include <unistd.h>

// A search has several runs, and needs memory of its own.
enum { RUNS_PER_ADDRESS_SPACE = 8 };

// The system refuses a larger block even if most of it is never touched. Runs exchange states, so
// this must be the same for all.
static size_t largest_block(void)
{
    uint64_t bytes = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE) / 2;
    struct rlimit limits[] = {{.rlim_cur = RLIM_INFINITY}, {.rlim_cur = RLIM_INFINITY}};
    getrlimit(RLIMIT_AS, &limits[0]);
    getrlimit(RLIMIT_DATA, &limits[1]);
    for (size_t i = 0; i < COUNT_OF(limits); i++)
        if (limits[i].rlim_cur / RUNS_PER_ADDRESS_SPACE < bytes)
            bytes = limits[i].rlim_cur / RUNS_PER_ADDRESS_SPACE;
    return (size_t)bytes;
}

dstm_run *run_new(const dstm_model *model, uint32_t max_instances)
{
    size_t size = dstm_memory_size(model, max_instances);
    if (size > largest_block())
        size = largest_block();
    if (size < dstm_memory_size(model, 1))
        size = dstm_memory_size(model, 1);
    return dstm_init(model, memory_resize(NULL, size, 1), size);
}

dstm_state *state_copy(const dstm_model *model, const dstm_state *state)
{
    size_t size = dstm_state_size(model, state->instance_count);
    return memcpy(memory_resize(NULL, size, 1), state, size);
}

void run_restore(dstm_run *run, const dstm_state *state)
{
    if (state != run->state)
        memcpy(run->state, state, dstm_state_size(run->model, state->instance_count));
    run->fault.cause = DSTM_OK;
    run->is_halted = false;
}

bool state_is_final(const dstm_model *model, const dstm_state *state)
{
    for (uint32_t slot = 0; slot < state->instance_count; slot++) {
        dstm_vertex_kind kind = model->vertices[dstm_instance_at(model, state, slot)->at].kind;
        if (kind == DSTM_NODE)
            return false;
        if (slot == 0 && kind == DSTM_EXIT)
            break;
    }
    return true;
}

bool state_has_pending_message(const dstm_model *model, const dstm_state *state)
{
    for (uint32_t i = 1; i < model->channel_count; i++)
        if (model->channels[i].kind == DSTM_EXTERNAL && state->cells[model->channels[i].sent] != 0)
            return true;
    return false;
}

bool state_is_timing(const dstm_model *model, dstm_state *state)
{
    return dstm_pass_time(model, state, 0);
}
