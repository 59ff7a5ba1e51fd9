#include "search/random_run.h"

#include "search/domain.h"
#include "search/random.h"
#include "support/memory.h"

#include <stdlib.h>

struct RandomRun {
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
    return random_below(&((RandomRun *)chooser)->random, count);
}

static void draw_fields(RandomRun *random_run, const dstm_type *member, dstm_value *fields)
{
    const dstm_model *model = random_run->run->model;
    for (uint32_t i = 0; i < dstm_field_count(member); i++) {
        const Domain *domain =
            &random_run->domains[dstm_field_type(model, member, i) - model->types];
        fields[i] = domain_value(domain, random_below(&random_run->random, domain->count));
    }
}

// Half of the time there is no message.
static void draw_input(dstm_chooser *chooser, dstm_run *run, const dstm_question *question)
{
    RandomRun *random_run = (RandomRun *)chooser;
    const dstm_model *model = run->model;
    const dstm_channel *channel = &model->channels[question->channel];
    dstm_value *queue = run->state->cells + channel->shown;
    if (random_run->drawn_in[question->channel] == random_run->step || queue[0] != 0)
        return;
    random_run->drawn_in[question->channel] = random_run->step;

    const dstm_channel_group *group = &model->groups[channel->group];
    const Domain *domain = &random_run->domains[group->type];
    uint32_t count = group->has_values ? group->value_count : domain->member_count;
    if (count == 0 || random_below(&random_run->random, 2) == 0)
        return;
    uint32_t drawn = random_below(&random_run->random, count);
    queue[0] = 1;
    if (group->has_values) {
        memcpy(queue + 1, group->values + drawn * channel->width, channel->width * sizeof *queue);
    } else {
        queue[1] = (dstm_value)domain->members[drawn];
        draw_fields(random_run,
                    dstm_member(model, &model->types[group->type], domain->members[drawn]),
                    queue + 2);
    }
}

RandomRun *random_run_new(dstm_run *run, uint64_t seed, bool draws_inputs)
{
    RandomRun *random_run = memory_allocate(1, sizeof *random_run);
    random_run->chooser = (dstm_chooser){draw_option, draws_inputs ? draw_input : NULL, NULL};
    random_run->run = run;
    random_run->random.state = seed;
    random_run->domains = domains_of(&random_run->arena, run->model);
    random_run->drawn_in = ARENA_ARRAY(&random_run->arena, uint64_t, run->model->channel_count);
    run->chooser = &random_run->chooser;
    return random_run;
}

void random_run_free(RandomRun *random_run)
{
    if (!random_run)
        return;
    random_run->run->chooser = NULL;
    arena_free(&random_run->arena);
    free(random_run);
}

uint64_t random_run_walk(RandomRun *random_run, uint64_t count, uint32_t *violated)
{
    dstm_run *run = random_run->run;
    const dstm_model *model = run->model;
    uint64_t steps = 0;
    *violated = DSTM_NONE;
    while (steps < count && *violated == DSTM_NONE) {
        random_run->step++;
        model->step(run);
        steps++;
        if (run->fault.cause != DSTM_OK)
            break;
        *violated = model->violated(run, 0);
    }
    return steps;
}
