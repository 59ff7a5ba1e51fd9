#include "search/script.h"

#include "support/memory.h"

#include <assert.h>
#include <stdlib.h>

typedef struct {
    dstm_chooser chooser;
    const Script *script;
    size_t position;
} Player;

void script_add_choice(Script *script, uint32_t choice)
{
    if (script->choice_count == script->choice_capacity)
        GROW(script->choices, script->choice_capacity, script->choice_count + 1);
    script->choices[script->choice_count++] = choice;
}

void script_add_input(Script *script, const dstm_model *model, dstm_value channel,
                      const dstm_value *message)
{
    size_t width = model->channels[channel].width;
    GROW(script->inputs, script->input_capacity, script->input_count + 1 + width);
    script->inputs[script->input_count] = channel;
    memcpy(script->inputs + script->input_count + 1, message, width * sizeof *message);
    script->input_count += 1 + width;
}

void script_copy(Script *to, const Script *from)
{
    to->choice_count = from->choice_count;
    to->input_count = from->input_count;
    to->match_count = from->match_count;
    if (from->match_count > 0)
        memcpy(GROW(to->matches, to->match_capacity, from->match_count), from->matches,
               from->match_count * sizeof *from->matches);
    if (from->choice_count > 0)
        memcpy(GROW(to->choices, to->choice_capacity, from->choice_count), from->choices,
               from->choice_count * sizeof *from->choices);
    if (from->input_count > 0)
        memcpy(GROW(to->inputs, to->input_capacity, from->input_count), from->inputs,
               from->input_count * sizeof *from->inputs);
}

void script_free(Script *script)
{
    free(script->choices);
    free(script->inputs);
    free(script->matches);
    *script = (Script){0};
}

static uint32_t recite(dstm_chooser *chooser, dstm_run *run, dstm_choice_kind kind,
                       const dstm_option *options, uint32_t count)
{
    (void)run, (void)kind, (void)options;
    Player *player = (Player *)chooser;
    if (count == 1 || player->position == player->script->choice_count)
        return 0;
    assert(player->script->choices[player->position] < count);
    return player->script->choices[player->position++];
}

void script_play(const Script *script, dstm_run *run)
{
    const dstm_model *model = run->model;
    for (size_t at = 0; at < script->input_count;) {
        const dstm_channel *channel = &model->channels[script->inputs[at]];
        dstm_open_step(model, run->state);
        dstm_value *queue = run->state->cells + channel->shown;
        queue[0] = 1;
        memcpy(queue + 1, script->inputs + at + 1, channel->width * sizeof *queue);
        at += 1 + channel->width;
    }
    Player player = {.chooser.choose = recite, .script = script};
    dstm_chooser *former = run->chooser;
    run->chooser = &player.chooser;
    model->step(run);
    run->chooser = former;
}
