#include "search/run.h"

#include "support/memory.h"

dstm_run *run_new(const dstm_model *model, uint32_t max_instances)
{
    size_t size = dstm_memory_size(model, max_instances > 0 ? max_instances : 1);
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
