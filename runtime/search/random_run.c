#include "search/random_run.h"

#include "formats/step_record.h"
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
    uint64_t chance_in; // the last step in which the model looked where a message could have come
    bool is_calm;       // the last step had no such chance, and no firing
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

// How many values or members there are to draw from.
static uint32_t count_messages(const RandomRun *random_run, const dstm_channel_group *group)
{
    return group->has_values ? group->value_count : random_run->domains[group->type].member_count;
}

static void note_chance(dstm_chooser *chooser, dstm_run *run, const dstm_question *question)
{
    RandomRun *random_run = (RandomRun *)chooser;
    if (count_messages(random_run, dstm_group_of(run->model, question->channel)) > 0)
        random_run->chance_in = random_run->step;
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
    uint32_t count = count_messages(random_run, group);
    if (count == 0)
        return;
    random_run->chance_in = random_run->step;
    if (random_below(&random_run->random, 2) == 0)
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
    bool is_calm = false;
    while (steps < count && *violated == DSTM_NONE && !is_calm) {
        random_run->step++;
        uint64_t firings = run->firings;
        Random before = random_run->random;
        model->step(run);
        steps++;
        is_calm = run->firings == firings && random_run->chance_in != random_run->step;
        if (is_calm && model_has_time(model))
            random_run->random = before; // as after a leap
        if (run->fault.cause != DSTM_OK)
            break;
        *violated = model->violated(run, 0);
    }
    random_run->is_calm = is_calm;
    return steps;
}

// Time has passed since the calm step, so the model may now look at other inputs.
bool random_run_may_wait(RandomRun *random_run)
{
    dstm_run *run = random_run->run;
    if (!random_run->is_calm || !random_run->chooser.inspect)
        return random_run->is_calm;
    dstm_open_step(run->model, run->state);
    random_run->chooser.inspect = note_chance;
    for (uint32_t slot = 0; slot < run->state->instance_count; slot++)
        run->model->enabled(run, slot);
    random_run->chooser.inspect = draw_input;
    run->fault.cause = DSTM_OK; // the step itself will meet it
    return random_run->chance_in != random_run->step;
}
