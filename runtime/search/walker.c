#include "search/walker.h"

#include "search/domain.h"
#include "search/random.h"
#include "support/memory.h"

#include <stdlib.h>

struct Walker {
    dstm_chooser chooser;
    dstm_run *run;
    Random random;
    Arena arena;
    const Domain *domains;
    uint64_t step;      // counts from 1
    uint64_t *drawn_in; // by channel
};

static uint32_t draw_option(dstm_chooser *chooser, dstm_run *run, dstm_choice_kind kind,
                            const dstm_option *options, uint32_t count)
{
    (void)run, (void)kind, (void)options;
    return random_below(&((Walker *)chooser)->random, count);
}

static void draw_fields(Walker *walker, const dstm_type *member, dstm_value *fields)
{
    const dstm_model *model = walker->run->model;
    for (uint32_t i = 0; i < dstm_field_count(member); i++) {
        const Domain *domain = &walker->domains[dstm_field_type(model, member, i) - model->types];
        fields[i] = domain_value(domain, random_below(&walker->random, domain->count));
    }
}

// Half of the time there is no message.
static void draw_input(dstm_chooser *chooser, dstm_run *run, const dstm_question *question)
{
    Walker *walker = (Walker *)chooser;
    const dstm_model *model = run->model;
    const dstm_channel *channel = &model->channels[question->channel];
    dstm_value *queue = run->state->cells + channel->shown;
    if (walker->drawn_in[question->channel] == walker->step || queue[0] != 0)
        return;
    walker->drawn_in[question->channel] = walker->step;

    const dstm_channel_group *group = &model->groups[channel->group];
    const Domain *domain = &walker->domains[group->type];
    uint32_t count = group->has_values ? group->value_count : domain->member_count;
    if (count == 0 || random_below(&walker->random, 2) == 0)
        return;
    uint32_t drawn = random_below(&walker->random, count);
    queue[0] = 1;
    if (group->has_values) {
        memcpy(queue + 1, group->values + drawn * channel->width, channel->width * sizeof *queue);
    } else {
        queue[1] = (dstm_value)domain->members[drawn];
        draw_fields(walker, dstm_member(model, &model->types[group->type], domain->members[drawn]),
                    queue + 2);
    }
}

Walker *walker_new(dstm_run *run, uint64_t seed, bool draws_inputs)
{
    Walker *walker = memory_allocate(1, sizeof *walker);
    walker->chooser = (dstm_chooser){draw_option, draws_inputs ? draw_input : NULL, NULL};
    walker->run = run;
    walker->random.state = seed;
    walker->domains = domains_of(&walker->arena, run->model);
    walker->drawn_in = ARENA_ARRAY(&walker->arena, uint64_t, run->model->channel_count);
    run->chooser = &walker->chooser;
    return walker;
}

void walker_free(Walker *walker)
{
    if (!walker)
        return;
    walker->run->chooser = NULL;
    arena_free(&walker->arena);
    free(walker);
}

uint64_t walker_walk(Walker *walker, uint64_t count, uint32_t *violated)
{
    dstm_run *run = walker->run;
    const dstm_model *model = run->model;
    uint64_t steps = 0;
    *violated = DSTM_NONE;
    while (steps < count && *violated == DSTM_NONE) {
        walker->step++;
        model->step(run);
        steps++;
        if (run->fault.cause != DSTM_OK)
            break;
        *violated = model->violated(run, 0);
    }
    return steps;
}
