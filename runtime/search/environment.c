// The set of a channel has two parts. `candidates` are what is left of "no message" and the listed
// values, or the members of the type. Once one member is left, `facts` say what its fields are or
// are not, so a wide range is never listed unless the model takes the value itself. The channel's
// queue always shows the first message of the set, which the model then reads as if it had been
// given.
#include "search/environment.h"

#include "search/domain.h"

#include <stdlib.h>

#define NO_MESSAGE DSTM_NONE

// That a field is, or is not, the value at a position of its domain.
typedef struct {
    uint32_t field;
    bool is_equal;
    uint64_t position;
} Fact;

typedef struct {
    uint64_t try_number; // for which the rest holds
    bool is_given;       // by the caller or by the model's last step
    // NO_MESSAGE, and positions in the channel's `values` or else members; ascending.
    ARRAY(uint32_t) candidates;
    ARRAY(Fact) facts; // about the one member that is left; by field, then position
} Input;

struct Environment {
    dstm_run *run;
    Pick *pick;
    void *picker;
    Arena arena;
    const Domain *domains;
    Input *inputs; // by channel
    uint64_t try_number;
    ARRAY(dstm_value) asked; // ascending
    ARRAY(dstm_value) answers;
};

// One channel, as a question needs it.
typedef struct {
    Environment *environment;
    const dstm_model *model;
    const dstm_channel_group *group;
    uint32_t width;
    Input *input;
    dstm_value *queue;
} Subject;

Environment *environment_new(dstm_run *run, Pick *pick, void *picker)
{
    Environment *environment = memory_allocate(1, sizeof *environment);
    *environment = (Environment){.run = run, .pick = pick, .picker = picker};
    environment->domains = domains_of(&environment->arena, run->model);
    environment->inputs = ARENA_ARRAY(&environment->arena, Input, run->model->channel_count);
    return environment;
}

void environment_free(Environment *environment)
{
    arena_free(&environment->arena);
    free(environment);
}

void environment_begin(Environment *environment)
{
    environment->try_number++;
    environment->asked.count = 0;
}

static void open_input(const Subject *subject, dstm_value channel)
{
    Environment *environment = subject->environment;
    Input *input = subject->input;
    input->try_number = environment->try_number;
    input->is_given = subject->queue[0] != 0;
    if (input->is_given)
        return;

    const Domain *domain = &environment->domains[subject->group->type];
    bool is_listed = subject->group->has_values;
    uint32_t count = is_listed ? subject->group->value_count : domain->member_count;
    if (!input->candidates.items)
        input->candidates.items = ARENA_ARRAY(&environment->arena, uint32_t, count + 1);
    input->candidates.items[0] = NO_MESSAGE;
    for (uint32_t i = 0; i < count; i++)
        input->candidates.items[1 + i] = is_listed ? i : domain->members[i];
    input->candidates.count = count + 1;
    input->facts.count = 0;

    ARENA_PUSH(&environment->arena, environment->asked, channel);
    dstm_value *asked = environment->asked.items;
    size_t at = environment->asked.count - 1;
    for (; at > 0 && asked[at - 1] > channel; at--)
        asked[at] = asked[at - 1];
    asked[at] = channel;
}

static Subject subject_of(Environment *environment, dstm_value channel)
{
    const dstm_model *model = environment->run->model;
    Subject subject = {environment,
                       model,
                       dstm_group_of(model, channel),
                       model->channels[channel].width,
                       &environment->inputs[channel],
                       environment->run->state->cells + model->channels[channel].shown};
    if (subject.input->try_number != environment->try_number)
        open_input(&subject, channel);
    return subject;
}

static const dstm_type *shown_member(const Subject *subject)
{
    return dstm_member(subject->model, &subject->model->types[subject->group->type],
                       (uint32_t)subject->queue[1]);
}

static const Domain *field_domain(const Subject *subject, uint32_t field)
{
    const dstm_type *type = dstm_field_type(subject->model, shown_member(subject), field);
    return &subject->environment->domains[type - subject->model->types];
}

static void show_first_candidate(const Subject *subject)
{
    uint32_t candidate = subject->input->candidates.items[0];
    dstm_value *queue = subject->queue;
    memset(queue, 0, (1 + subject->width) * sizeof *queue);
    if (candidate == NO_MESSAGE)
        return;
    queue[0] = 1;
    if (subject->group->has_values) {
        memcpy(queue + 1, subject->group->values + candidate * subject->width,
               subject->width * sizeof *queue);
        return;
    }
    queue[1] = (dstm_value)candidate;
    for (uint32_t field = 0; field < dstm_field_count(shown_member(subject)); field++)
        queue[2 + field] = domain_value(field_domain(subject, field), 0);
}

static dstm_value answer_for(const Subject *subject, const dstm_question *question,
                             uint32_t candidate)
{
    if (candidate == NO_MESSAGE || question->kind == DSTM_ASK_PRESENT)
        return candidate != NO_MESSAGE;
    if (!subject->group->has_values)
        return (dstm_value)candidate == question->value;
    const dstm_value *message = subject->group->values + candidate * subject->width;
    if (question->kind == DSTM_ASK_MEMBER)
        return message[0] == question->value;
    dstm_value field = message[1 + question->field];
    return question->kind == DSTM_ASK_EQUAL ? field == question->value : field;
}

static void narrow_candidates(const Subject *subject, const dstm_question *question)
{
    Environment *environment = subject->environment;
    Input *input = subject->input;
    environment->answers.count = 0;
    for (size_t i = 0; i < input->candidates.count; i++) {
        dstm_value answer = answer_for(subject, question, input->candidates.items[i]);
        size_t known = 0;
        while (known < environment->answers.count && environment->answers.items[known] != answer)
            known++;
        if (known == environment->answers.count)
            ARENA_PUSH(&environment->arena, environment->answers, answer);
    }
    if (environment->answers.count == 1)
        return;

    uint64_t picked = environment->pick(environment->picker, environment->answers.count);
    size_t kept = 0;
    for (size_t i = 0; i < input->candidates.count; i++)
        if (answer_for(subject, question, input->candidates.items[i]) ==
            environment->answers.items[picked])
            input->candidates.items[kept++] = input->candidates.items[i];
    input->candidates.count = kept;
    show_first_candidate(subject);
}

// Where a fact about this field and position stands, or would stand.
static size_t find_fact(const Input *input, uint32_t field, uint64_t position)
{
    size_t low = 0, high = input->facts.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        const Fact *fact = &input->facts.items[middle];
        if (fact->field == field ? fact->position < position : fact->field < field)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

// The position of the n-th value that the field can still have.
static uint64_t possible_position(const Input *input, uint32_t field, uint64_t n)
{
    size_t first = find_fact(input, field, 0);
    size_t low = 0, high = find_fact(input, field + 1, 0) - first;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (input->facts.items[first + middle].position <= n + middle)
            low = middle + 1;
        else
            high = middle;
    }
    return n + low;
}

// That a field is a value replaces all that it is not.
static void learn(const Subject *subject, Fact fact)
{
    Input *input = subject->input;
    size_t at = find_fact(input, fact.field, fact.is_equal ? 0 : fact.position);
    size_t rest = fact.is_equal ? find_fact(input, fact.field + 1, 0) : at;
    size_t rest_count = input->facts.count - rest;
    ARENA_PUSH(&subject->environment->arena, input->facts, fact);
    memmove(input->facts.items + at + 1, input->facts.items + rest, rest_count * sizeof fact);
    input->facts.items[at] = fact;
    input->facts.count = at + 1 + rest_count;
    subject->queue[2 + fact.field] =
        domain_value(field_domain(subject, fact.field),
                     fact.is_equal ? fact.position : possible_position(input, fact.field, 0));
}

static void narrow_field(const Subject *subject, const dstm_question *question)
{
    Environment *environment = subject->environment;
    const Input *input = subject->input;
    const Domain *domain = field_domain(subject, question->field);
    bool is_comparison = question->kind == DSTM_ASK_EQUAL;
    uint64_t position = is_comparison ? domain_position(domain, question->value) : domain->count;
    size_t first = find_fact(input, question->field, 0);
    size_t end = find_fact(input, question->field + 1, 0);
    size_t at = find_fact(input, question->field, position);
    if ((first < end && input->facts.items[first].is_equal) ||
        (at < end && input->facts.items[at].position == position))
        return;
    uint64_t possible = domain->count - (end - first);
    if (possible == 1 || (is_comparison && position == domain->count))
        return;

    uint64_t picked = environment->pick(environment->picker, is_comparison ? 2 : possible);
    if (is_comparison)
        learn(subject, (Fact){question->field, picked == 1, position});
    else
        learn(subject,
              (Fact){question->field, true, possible_position(input, question->field, picked)});
}

bool environment_answer(Environment *environment, const dstm_question *question)
{
    Subject subject = subject_of(environment, question->channel);
    if (subject.input->is_given)
        return false;
    if (subject.group->has_values || question->kind <= DSTM_ASK_MEMBER) {
        if (subject.input->candidates.count > 1)
            narrow_candidates(&subject, question);
        return false;
    }
    narrow_field(&subject, question);
    return dstm_field_type(subject.model, shown_member(&subject), question->field)->kind ==
           DSTM_INT;
}

void environment_choose_all(Environment *environment)
{
    const dstm_model *model = environment->run->model;
    for (dstm_value channel = 1; (uint32_t)channel < model->channel_count; channel++) {
        dstm_channel_kind kind = model->channels[channel].kind;
        if (kind != DSTM_INPUT && kind != DSTM_EXTERNAL)
            continue;
        Subject subject = subject_of(environment, channel);
        Input *input = subject.input;
        if (input->is_given || input->candidates.count == 1)
            continue;
        uint64_t picked = environment->pick(environment->picker, input->candidates.count);
        input->candidates.items[0] = input->candidates.items[picked];
        input->candidates.count = 1;
        show_first_candidate(&subject);
        if (subject.queue[0] == 0 || subject.group->has_values)
            continue;
        for (uint32_t field = 0; field < dstm_field_count(shown_member(&subject)); field++)
            narrow_field(&subject, &(dstm_question){DSTM_ASK_FIELD, channel, field, 0});
    }
}

void environment_describe(Environment *environment, Words *words)
{
    words_push(words, environment->asked.count);
    for (size_t i = 0; i < environment->asked.count; i++) {
        const Input *input = &environment->inputs[environment->asked.items[i]];
        words_push(words, (uint64_t)environment->asked.items[i]);
        words_push(words, input->candidates.count << 32 | input->facts.count);
        words_append(words, input->candidates.items, input->candidates.count * sizeof(uint32_t));
        for (size_t f = 0; f < input->facts.count; f++) {
            const Fact *fact = &input->facts.items[f];
            words_push(words, fact->position << 32 | fact->field << 1 | fact->is_equal);
        }
    }
}

void environment_add_inputs(const Environment *environment, Script *script)
{
    const dstm_run *run = environment->run;
    for (size_t i = 0; i < environment->asked.count; i++) {
        dstm_value channel = environment->asked.items[i];
        const dstm_value *queue = run->state->cells + run->model->channels[channel].shown;
        if (queue[0] != 0)
            script_add_input(script, run->model, channel, queue + 1);
    }
}
