#include "search/space.h"

#include "search/run.h"

#include <stdlib.h>

// The tree that step 0 builds is the example. If it faults, the tree may be unfinished.
static Layout *fix_layout(dstm_run *run)
{
    run->model->step(run);
    if (run->fault.cause != DSTM_OK)
        return NULL;
    Packer *packer = packer_new(run->model, 0);
    packer_normalize(packer, run->state);
    packer_free(packer);
    return layout_new(run->model, run->state);
}

void space_init(Space *space, const SpaceSetup *setup)
{
    *space = (Space){.run = run_new(setup->model, setup->max_instances)};
    if (setup->model->has_static_tree && !setup->never_fixes_layout)
        space->layout = fix_layout(space->run);
    space->width = space->layout ? layout_width(space->layout) : 0;
    space->pack_flags = setup->stepping.forgets_dead && !space->layout ? PACK_FORGET_DEAD : 0;
    space->packer = packer_new(setup->model, space->pack_flags);
    space->stepper = stepper_new(space->run, setup->stepping);
}

void space_free(Space *space)
{
    stepper_free(space->stepper);
    packer_free(space->packer);
    layout_free(space->layout);
    free(space->run);
}

size_t space_bytes(const Space *space)
{
    enum { COPIES = 12 }; // of a state: in the run, the stepper and the packers, and on their way
    const dstm_run *run = space->run;
    return COPIES * dstm_state_size(run->model, run->state->instance_count) +
           stepper_bytes(space->stepper) + (space->layout ? layout_bytes(space->layout) : 0);
}

void space_unpack(Space *space, Packed state)
{
    dstm_run *run = space->run;
    space->is_at_start = state.count == 0;
    if (space->is_at_start)
        dstm_reset(run);
    else if (space->layout)
        layout_unpack(space->layout, state.words, run->state);
    else
        packer_unpack(space->packer, state, run->state);
    run_restore(run, run->state);
}

void space_begin(Space *space, Packed state)
{
    space_unpack(space, state);
    stepper_begin(space->stepper, space->run->state);
}

Packed space_pack(Space *space)
{
    if (!space->layout)
        return packer_pack(space->packer, space->run->state);
    if (space->is_at_start)
        packer_normalize(space->packer, space->run->state);
    return layout_pack(space->layout, space->run->state);
}

Packed space_pack_later(Space *space, Packed state, uint32_t periods)
{
    space_unpack(space, state);
    dstm_pass_time(space->run->model, space->run->state, periods);
    return space_pack(space);
}
