// The part of the core that is the same for every model.
#include "run.h"

static size_t offers_per_instance(const dstm_model *model)
{
    if (model->semantics == DSTM_TOKEN)
        return 0;
    return model->has_choices || model->most_offers < DSTM_OFFERS_PER_INSTANCE
               ? model->most_offers
               : DSTM_OFFERS_PER_INSTANCE;
}

static size_t size_per_instance(const dstm_model *model)
{
    return dstm_instance_size(model) + (offers_per_instance(model) + 1) * sizeof(dstm_option);
}

size_t dstm_memory_size(const dstm_model *model, uint32_t max_instances)
{
    size_t fixed = sizeof(dstm_run) + dstm_state_size(model, 0) +
                   (size_t)model->most_offers * 2 * sizeof(dstm_option);
    if (max_instances > (SIZE_MAX - fixed) / size_per_instance(model))
        return SIZE_MAX;
    return fixed + max_instances * size_per_instance(model);
}

dstm_run *dstm_init(const dstm_model *model, void *memory, size_t size)
{
    if (!memory || size < dstm_memory_size(model, 1))
        return NULL;
    size_t fit = (size - dstm_memory_size(model, 0)) / size_per_instance(model);
    uint32_t instances = fit < INT32_MAX ? (uint32_t)fit : INT32_MAX;

    dstm_run *run = memory;
    *run = (dstm_run){.model = model, .max_instances = instances};
    run->state = (dstm_state *)(run + 1);
    run->offers = (dstm_option *)dstm_instance_at(model, run->state, instances);
    run->offers_limit = run->offers + instances * offers_per_instance(model);
    run->tasks_end = run->offers_limit + model->most_offers;
    dstm_reset(run);
    return run;
}

void dstm_initialize(dstm_value *cells, const dstm_variable *variables, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        const dstm_variable *variable = &variables[i];
        for (uint32_t element = 0; element < variable->size; element++)
            cells[variable->cell + element] =
                variable->initial[variable->initial_count == 1 ? 0 : element];
    }
}

void dstm_reset(dstm_run *run)
{
    const dstm_model *model = run->model;
    memset(run->state, 0, dstm_state_size(model, 0));
    dstm_initialize(run->state->cells, model->globals, model->global_count);
    run->fault.cause = DSTM_OK;
    run->is_halted = false;
}

void dstm_open_step(const dstm_model *model, dstm_state *state)
{
    if (state->is_open)
        return;
    state->is_open = true;
    memset(state->cells + model->lasting_cells, 0,
           (model->cells - model->lasting_cells) * sizeof(dstm_value));
    for (uint32_t i = 0; i < model->group_count; i++) {
        const dstm_channel *first = &model->channels[model->groups[i].first];
        if (first->kind != DSTM_EXTERNAL)
            continue;
        size_t size = (size_t)model->groups[i].size * (1 + first->width) * sizeof(dstm_value);
        memcpy(state->cells + first->shown, state->cells + first->sent, size);
        memset(state->cells + first->sent, 0, size);
    }
}

static bool count_down(const dstm_model *model, dstm_value *cells, const dstm_variable *variables,
                       uint32_t count, uint32_t periods)
{
    bool is_running = false;
    for (uint32_t i = 0; i < count; i++) {
        if (!model->types[variables[i].type].is_timer)
            continue;
        dstm_value *timer = cells + variables[i].cell;
        for (uint32_t left = variables[i].size; left > 0; left--, timer++) {
            is_running |= *timer > 0;
            *timer = (uint32_t)*timer > periods ? *timer - (dstm_value)periods : 0;
        }
    }
    return is_running;
}

bool dstm_pass_time(const dstm_model *model, dstm_state *state, uint32_t periods)
{
    bool is_running = model->has_timers &&
                      count_down(model, state->cells, model->globals, model->global_count, periods);
    for (uint32_t slot = 0; (model->has_timers || model->has_ages) && slot < state->instance_count;
         slot++) {
        const dstm_instance *instance = dstm_instance_at(model, state, slot);
        const dstm_machine *machine = dstm_machine_of(model, instance);
        is_running |=
            model->has_timers && count_down(model, dstm_cells_of(instance), machine->variables,
                                            machine->variable_count, periods);
        for (uint32_t whose = 0; model->has_ages && whose < DSTM_AGES; whose++) {
            dstm_value *age = &dstm_ages(model, instance)[whose];
            dstm_value room = dstm_most_age(model, instance, slot, whose) - *age;
            is_running |= room > 0;
            *age += (uint32_t)room > periods ? (dstm_value)periods : room;
        }
    }
    return is_running;
}

static bool is_channel(const dstm_model *model, dstm_value channel, dstm_channel_kind kind)
{
    if (channel < 1 || (uint32_t)channel >= model->channel_count)
        return false;
    return model->channels[channel].kind == kind || model->channels[channel].kind == DSTM_EXTERNAL;
}

static bool is_of_type(const dstm_model *model, const dstm_type *type, dstm_value value)
{
    if (value < type->low || value > type->high)
        return false;
    return type->kind != DSTM_CHN || value == 0 ||
           dstm_group_of(model, value)->type == type->carried;
}

static bool is_message(const dstm_model *model, const dstm_type *type, const dstm_value *message,
                       size_t length)
{
    if (length == 0 || (uint32_t)message[0] >= dstm_member_count(type))
        return false;
    const dstm_type *member = dstm_member(model, type, (uint32_t)message[0]);
    if (length - 1 != dstm_field_count(member))
        return false;
    for (uint32_t field = 0; field < length - 1; field++)
        if (!is_of_type(model, dstm_field_type(model, member, field), message[1 + field]))
            return false;
    return true;
}

bool dstm_put(dstm_run *run, dstm_value channel, const dstm_value *message, size_t length)
{
    const dstm_model *model = run->model;
    if (run->state->instance_count == 0 || !is_channel(model, channel, DSTM_INPUT) ||
        !is_message(model, dstm_type_of(model, channel), message, length))
        return false;
    dstm_open_step(model, run->state);
    dstm_value *queue = run->state->cells + model->channels[channel].shown;
    if (queue[0] != 0)
        return false;
    queue[0] = 1;
    memcpy(queue + 1, message, length * sizeof *message);
    return true;
}

dstm_status dstm_step(dstm_run *run)
{
    if (run->fault.cause == DSTM_OK)
        run->model->step(run);
    return run->fault.cause;
}

const dstm_value *dstm_output(const dstm_run *run, dstm_value channel)
{
    if (run->fault.cause != DSTM_OK || !is_channel(run->model, channel, DSTM_OUTPUT))
        return NULL;
    const dstm_value *queue = run->state->cells + run->model->channels[channel].sent;
    return queue[0] != 0 ? queue + 1 : NULL;
}

static const dstm_instance *live_instance(const dstm_run *run, uint32_t position)
{
    bool is_live = run->fault.cause == DSTM_OK && position < run->state->instance_count;
    return is_live ? dstm_instance_at(run->model, run->state, position) : NULL;
}

dstm_activity dstm_active(const dstm_run *run, uint32_t position)
{
    const dstm_instance *instance = live_instance(run, position);
    if (!instance)
        return (dstm_activity){NULL, NULL, 0};
    return (dstm_activity){dstm_machine_of(run->model, instance)->name,
                           run->model->vertices[instance->at].name, instance->number};
}

static const dstm_value *find_variable(const dstm_value *cells, const dstm_variable *variables,
                                       uint32_t count, const char *name, uint32_t *size)
{
    for (uint32_t i = 0; i < count; i++) {
        size_t same = 0;
        while (name[same] != '\0' && name[same] == variables[i].name[same])
            same++;
        if (name[same] != variables[i].name[same])
            continue;
        if (size)
            *size = variables[i].size;
        return cells + variables[i].cell;
    }
    return NULL;
}

const dstm_value *dstm_read(const dstm_run *run, uint32_t position, const char *name,
                            uint32_t *size)
{
    const dstm_model *model = run->model;
    if (run->fault.cause != DSTM_OK)
        return NULL;
    const dstm_value *global =
        find_variable(run->state->cells, model->globals, model->global_count, name, size);
    const dstm_instance *instance = live_instance(run, position);
    if (global || !instance)
        return global;
    const dstm_machine *machine = dstm_machine_of(model, instance);
    return find_variable(dstm_cells_of(instance), machine->variables, machine->variable_count, name,
                         size);
}

const char *dstm_check(dstm_run *run)
{
    if (!live_instance(run, 0))
        return "";
    uint32_t violated = run->model->violated(run, 0);
    return violated == DSTM_NONE ? NULL : run->model->invariants[violated].name;
}

const char *dstm_status_text(dstm_status status)
{
    switch (status) {
    case DSTM_OK:
        return "no fault";
    case DSTM_OVERFLOW:
        return "overflow";
    case DSTM_DIVISION_BY_ZERO:
        return "division by zero";
    case DSTM_INDEX_OUT_OF_BOUNDS:
        return "index out of bounds";
    case DSTM_OUT_OF_RANGE:
        return "value outside its range";
    case DSTM_CHANNEL_NONE:
        return "use of the channel none";
    case DSTM_WRONG_DIRECTION:
        return "channel used against its direction";
    case DSTM_INSTANCE_LIMIT:
        return "instance limit reached";
    case DSTM_NO_SUCH_FIELD:
        return "no message with this field";
    case DSTM_TOO_MANY_ROUNDS:
        return "loops past the limit of 10000000 rounds";
    }
    return "unknown status";
}
