// For each instance that could be meant, checks in turn what a firing needs: the place, the age,
// the trigger, the guard, the priority and the instance's turn. The first that fails is its
// obstacle, and the instance that gets furthest is the one described.
#include "conformance/explain_firing.h"

#include "formats/value_text.h"

#include <inttypes.h>

// From the furthest to the closest to firing.
typedef enum {
    OBSTACLE_NO_INSTANCE,
    OBSTACLE_SPENT,
    OBSTACLE_ELSEWHERE,
    OBSTACLE_ACTIVATION,
    OBSTACLE_EXIT,
    OBSTACLE_AGE,
    OBSTACLE_TRIGGER,
    OBSTACLE_GUARD,
    OBSTACLE_OUTRANKED,
    OBSTACLE_TURN,
    OBSTACLE_NONE
} Obstacle;

typedef struct {
    dstm_run *run;
    const dstm_model *model;
    const TestFiring *entry;
    uint32_t compound;
    const FireEntry *earlier;
    size_t earlier_count;
    Buffer text;
} Inquiry;

static dstm_instance *instance_in(const Inquiry *inquiry, uint32_t slot)
{
    return dstm_instance_at(inquiry->model, inquiry->run->state, slot);
}

static void add_instance(Inquiry *inquiry, const dstm_instance *instance)
{
    text_instance(&inquiry->text, inquiry->model, inquiry->model->vertices[instance->at].machine,
                  instance->number);
}

static void add_whereabouts(Inquiry *inquiry, const dstm_instance *instance)
{
    const dstm_vertex *vertex = &inquiry->model->vertices[instance->at];
    const char *where = vertex->kind == DSTM_FORK ? "in the boxes of" : "at";
    add_instance(inquiry, instance);
    buffer_printf(&inquiry->text, " is %s %s", vertex->kind == DSTM_BOX ? "in" : where,
                  vertex->name);
}

static const FireEntry *earlier_firing(const Inquiry *inquiry, const dstm_instance *instance)
{
    for (size_t i = 0; i < inquiry->earlier_count; i++) {
        if (inquiry->earlier[i].instance == instance->number)
            return &inquiry->earlier[i];
    }
    return NULL;
}

// The instance of an activation that keeps a transition from leaving it, or NULL.
static const dstm_instance *find_straggler(const Inquiry *inquiry, const dstm_transition *source,
                                           uint32_t activation)
{
    for (uint32_t i = 0; i < inquiry->model->vertices[source->source].size; i++) {
        const dstm_instance *instance = instance_in(inquiry, activation + i);
        if (source->exit != DSTM_NONE
                ? (uint32_t)instance->at != source->exit
                : source->kind == DSTM_RETURN &&
                      inquiry->model->vertices[instance->at].kind != DSTM_EXIT)
            return instance;
    }
    return NULL;
}

// What the entry says of a transition, which it need not name.
static TestPart part_of(const Inquiry *inquiry, uint32_t transition)
{
    for (uint32_t i = 0; i < inquiry->entry->part_count; i++) {
        if (inquiry->entry->parts[i].transition == transition)
            return inquiry->entry->parts[i];
    }
    return (TestPart){transition, 0, DSTM_NONE};
}

static dstm_value age_of(const Inquiry *inquiry, const dstm_instance *instance, uint32_t whose)
{
    return inquiry->model->has_ages ? dstm_ages(inquiry->model, instance)[whose] : 0;
}

static Obstacle too_young(Inquiry *inquiry, const dstm_instance *self,
                          const dstm_transition *source, dstm_value age)
{
    const dstm_model *model = inquiry->model;
    const dstm_vertex *vertex = &model->vertices[source->source];
    buffer_printf(&inquiry->text, "%s needs an age of ", source->name);
    text_duration(&inquiry->text, model->period, source->after);
    buffer_append(&inquiry->text, ", and ");
    add_instance(inquiry, self);
    buffer_printf(&inquiry->text, " has been %s %s for ", vertex->kind == DSTM_BOX ? "in" : "at",
                  vertex->name);
    text_duration(&inquiry->text, model->period, age);
    buffer_printf(&inquiry->text, " (%s:%" PRIu32 ")", model->machines[source->machine].file,
                  source->line);
    return OBSTACLE_AGE;
}

static Obstacle check_box(Inquiry *inquiry, const dstm_instance *self, uint32_t transition)
{
    const dstm_model *model = inquiry->model;
    const dstm_transition *source = &model->transitions[transition];
    uint32_t number = part_of(inquiry, transition).activation;
    dstm_value oldest = -1;
    const dstm_instance *straggler = NULL;
    for (uint32_t slot = self->first_activation; slot != 0;
         slot = instance_in(inquiry, slot)->next_activation) {
        const dstm_instance *first = instance_in(inquiry, slot);
        if (first->box != source->source || (number != 0 && first->number != number))
            continue;
        straggler = find_straggler(inquiry, source, slot);
        if (!straggler && age_of(inquiry, first, DSTM_BOX_AGE) > oldest)
            oldest = age_of(inquiry, first, DSTM_BOX_AGE);
    }
    if (oldest >= 0)
        return oldest < source->after ? too_young(inquiry, self, source, oldest) : OBSTACLE_NONE;
    if (straggler) {
        buffer_printf(&inquiry->text, "%s waits for %s%s, while ", source->name,
                      source->exit == DSTM_NONE ? "an exit" : "the exit ",
                      source->exit == DSTM_NONE ? "" : model->vertices[source->exit].name);
        add_whereabouts(inquiry, straggler);
        return OBSTACLE_EXIT;
    }
    add_whereabouts(inquiry, self);
    buffer_append(&inquiry->text, " and has no activation ");
    if (number != 0)
        buffer_printf(&inquiry->text, "#%" PRIu32 " ", number);
    buffer_printf(&inquiry->text, "of %s", model->vertices[source->source].name);
    return OBSTACLE_ACTIVATION;
}

static bool check_condition(Inquiry *inquiry, dstm_instance *self, uint32_t transition,
                            bool is_guard)
{
    dstm_run *run = inquiry->run;
    const dstm_transition *source = &inquiry->model->transitions[transition];
    bool (*condition)(dstm_run *, dstm_instance *) = is_guard ? source->guard : source->trigger;
    run->current = self;
    run->fault.cause = DSTM_OK;
    if (!condition || (condition(run, self) && run->fault.cause == DSTM_OK))
        return true;
    buffer_printf(&inquiry->text, "the %s of ", is_guard ? "guard" : "trigger");
    text_firing(&inquiry->text, inquiry->model, transition, run->combination);
    buffer_printf(&inquiry->text, ", '%s', ", is_guard ? source->guard_text : source->trigger_text);
    if (run->fault.cause == DSTM_OK)
        buffer_append(&inquiry->text, "is false in ");
    else
        buffer_printf(&inquiry->text, "faults (%s) in ", dstm_status_text(run->fault.cause));
    add_instance(inquiry, self);
    buffer_printf(&inquiry->text, " (%s:%" PRIu32 ")",
                  inquiry->model->machines[source->machine].file, source->line);
    return false;
}

// Of the combinations that the entry allows, describes the first that gets furthest.
static Obstacle check_conditions(Inquiry *inquiry, dstm_instance *self, uint32_t transition)
{
    const dstm_transition *source = &inquiry->model->transitions[transition];
    uint32_t named = part_of(inquiry, transition).combination;
    uint32_t first = named == DSTM_NONE ? 0 : named;
    uint32_t end = named == DSTM_NONE && source->choice_text ? source->combinations : first + 1;
    Buffer *text = &inquiry->text, best = {0};
    size_t start = text->length;
    Obstacle closest = OBSTACLE_AGE;
    buffer_printf(&best, "%s has nothing to choose from", source->name);
    for (uint32_t i = first; i < end && closest != OBSTACLE_NONE; i++) {
        inquiry->run->combination = i;
        Obstacle obstacle = OBSTACLE_TRIGGER;
        if (check_condition(inquiry, self, transition, false))
            obstacle =
                check_condition(inquiry, self, transition, true) ? OBSTACLE_NONE : OBSTACLE_GUARD;
        if (obstacle > closest) {
            closest = obstacle;
            buffer_clear(&best);
            buffer_append(&best, buffer_text(text) + start);
        }
        buffer_truncate(text, start);
    }
    buffer_append(text, buffer_text(&best));
    if (closest != OBSTACLE_NONE && end - first > 1)
        buffer_append(text, ", and no other values enable it");
    buffer_free(&best);
    return closest;
}

static Obstacle check_source(Inquiry *inquiry, dstm_instance *self, uint32_t transition)
{
    const dstm_model *model = inquiry->model;
    uint32_t vertex = model->transitions[transition].source;
    Obstacle obstacle = OBSTACLE_NONE;
    if (model->vertices[vertex].kind == DSTM_BOX) {
        obstacle = check_box(inquiry, self, transition);
    } else if ((uint32_t)self->at != vertex) {
        add_whereabouts(inquiry, self);
        buffer_printf(&inquiry->text, ", not at %s", model->vertices[vertex].name);
        obstacle = OBSTACLE_ELSEWHERE;
    } else if (age_of(inquiry, self, DSTM_NODE_AGE) < model->transitions[transition].after) {
        obstacle = too_young(inquiry, self, &model->transitions[transition],
                             age_of(inquiry, self, DSTM_NODE_AGE));
    }
    return obstacle != OBSTACLE_NONE ? obstacle : check_conditions(inquiry, self, transition);
}

// A preemptive join needs its other boxes present, but only one preemptive source ready.
static Obstacle check_join(Inquiry *inquiry, dstm_instance *self, dstm_list sources)
{
    const dstm_transition *transitions = inquiry->model->transitions;
    uint32_t preemptive = DSTM_NONE;
    for (uint32_t i = sources.count; i-- > 0;) {
        if (!transitions[sources.items[i]].is_preemptive)
            continue;
        preemptive = sources.items[i];
        if (check_source(inquiry, self, preemptive) == OBSTACLE_NONE)
            break;
    }
    for (uint32_t i = 0; i < sources.count; i++) {
        uint32_t source = sources.items[i];
        buffer_clear(&inquiry->text);
        Obstacle obstacle = check_source(inquiry, self, source);
        bool must_be_ready = preemptive == DSTM_NONE || source == preemptive ||
                             transitions[source].kind == DSTM_FROM_NODE;
        if (obstacle <= OBSTACLE_ACTIVATION || (must_be_ready && obstacle != OBSTACLE_NONE))
            return obstacle;
    }
    buffer_clear(&inquiry->text);
    return OBSTACLE_NONE;
}

// A compound transition that the instance has enabled: `preferred`, another, or DSTM_NONE.
static uint32_t find_enabled(const Inquiry *inquiry, uint32_t slot, uint32_t preferred)
{
    uint32_t count = inquiry->model->enabled(inquiry->run, slot);
    for (uint32_t i = 0; i < count; i++) {
        if (inquiry->run->offers[i].transition == preferred)
            return preferred;
    }
    return count > 0 ? inquiry->run->offers[0].transition : DSTM_NONE;
}

static bool leaves_box(const dstm_model *model, uint32_t compound, uint32_t box)
{
    const dstm_vertex *source = &model->vertices[model->transitions[compound].source];
    for (uint32_t i = 0; source->kind == DSTM_JOIN && i < source->entering.count; i++) {
        if (model->transitions[source->entering.items[i]].source == box)
            return true;
    }
    return source == &model->vertices[box];
}

// What the parent of `child` has enabled that holds the child back, or DSTM_NONE.
static uint32_t find_blocker(const Inquiry *inquiry, const dstm_instance *child)
{
    const dstm_model *model = inquiry->model;
    uint32_t count = model->enabled(inquiry->run, child->parent);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t compound = inquiry->run->offers[i].transition;
        if (model->semantics == DSTM_TOKEN || leaves_box(model, compound, child->box))
            return compound;
    }
    return DSTM_NONE;
}

static Obstacle check_ancestors(Inquiry *inquiry, uint32_t slot)
{
    bool has_tokens = inquiry->model->semantics == DSTM_TOKEN;
    const dstm_instance *self = instance_in(inquiry, slot);
    for (; slot != 0; slot = instance_in(inquiry, slot)->parent) {
        const dstm_instance *child = instance_in(inquiry, slot);
        const dstm_instance *parent = instance_in(inquiry, child->parent);
        const FireEntry *firing = earlier_firing(inquiry, parent);
        uint32_t blocker = firing ? DSTM_NONE : find_blocker(inquiry, child);
        if (blocker == DSTM_NONE && !(firing && has_tokens))
            continue;
        add_instance(inquiry, self);
        buffer_append(&inquiry->text,
                      has_tokens ? " gets no token, since " : " is blocked, since ");
        add_instance(inquiry, parent);
        if (firing)
            buffer_append(&inquiry->text, " above it fires in this step");
        else
            buffer_printf(&inquiry->text, " above it has %s enabled",
                          inquiry->model->transitions[blocker].name);
        return OBSTACLE_TURN;
    }
    return OBSTACLE_NONE;
}

// All sources of the compound transition look ready.
static Obstacle check_schedule(Inquiry *inquiry, uint32_t slot)
{
    const dstm_model *model = inquiry->model;
    const dstm_transition *wanted = &model->transitions[inquiry->compound];
    if (model->semantics == DSTM_INTERLEAVING && inquiry->earlier_count > 0) {
        buffer_append(&inquiry->text, "an interleaving step ends after one firing");
        return OBSTACLE_TURN;
    }
    inquiry->run->fault.cause = DSTM_OK;
    uint32_t enabled = find_enabled(inquiry, slot, inquiry->compound);
    if (inquiry->run->fault.cause != DSTM_OK) {
        buffer_append(&inquiry->text, "testing ");
        text_firing(&inquiry->text, model, inquiry->run->fault.transition,
                    inquiry->run->fault.combination);
        buffer_printf(&inquiry->text, " faults (%s) in ",
                      dstm_status_text(inquiry->run->fault.cause));
        add_instance(inquiry, instance_in(inquiry, slot));
        return OBSTACLE_GUARD;
    }
    if (enabled != DSTM_NONE && model->transitions[enabled].priority > wanted->priority) {
        buffer_printf(&inquiry->text, "%s is outranked by %s, which has priority %" PRId32 ", in ",
                      wanted->name, model->transitions[enabled].name,
                      model->transitions[enabled].priority);
        add_instance(inquiry, instance_in(inquiry, slot));
        return OBSTACLE_OUTRANKED;
    }
    if (check_ancestors(inquiry, slot) == OBSTACLE_NONE)
        buffer_append(&inquiry->text,
                      model->semantics == DSTM_MAXIMAL && wanted->kind != DSTM_FROM_NODE
                          ? "something in the box that it leaves has fired in this step"
                          : "it is enabled, but not at this point of the step");
    return OBSTACLE_TURN;
}

static Obstacle check_instance(Inquiry *inquiry, uint32_t slot)
{
    const dstm_model *model = inquiry->model;
    dstm_instance *self = instance_in(inquiry, slot);
    const FireEntry *firing = earlier_firing(inquiry, self);
    if (firing) {
        bool is_new = model->transitions[firing->takes[0]->transition].kind == DSTM_IMPLICIT;
        add_instance(inquiry, self);
        buffer_append(&inquiry->text, is_new ? " has only started in this step"
                                             : " has already fired in this step");
        return OBSTACLE_SPENT;
    }
    const dstm_transition *compound = &model->transitions[inquiry->compound];
    Obstacle obstacle = compound->kind == DSTM_FROM_JOIN
                            ? check_join(inquiry, self, model->vertices[compound->source].entering)
                            : check_source(inquiry, self, inquiry->compound);
    return obstacle == OBSTACLE_NONE ? check_schedule(inquiry, slot) : obstacle;
}

uint32_t firing_compound(const dstm_model *model, const TestFiring *entry)
{
    const dstm_transition *first = &model->transitions[entry->parts[0].transition];
    if (first->kind == DSTM_FROM_FORK)
        return firing_compound(
            model,
            &(TestFiring){.part_count = 1,
                          .parts = &(TestPart){model->vertices[first->source].entering.items[0], 0,
                                               DSTM_NONE}});
    if (model->vertices[first->target].kind != DSTM_JOIN)
        return entry->parts[0].transition;
    for (uint32_t i = 0; i < entry->part_count; i++) {
        if (model->transitions[entry->parts[i].transition].source == first->target)
            return entry->parts[i].transition;
    }
    return model->vertices[first->target].leaving.items[0];
}

static void describe_absence(Buffer *text, const dstm_model *model, const TestFiring *entry)
{
    buffer_append(text, "there is no instance ");
    if (entry->number != 0)
        text_instance(text, model, entry->machine, entry->number);
    else
        buffer_printf(text, "of %s", model->machines[entry->machine].name);
}

void explain_firing(Buffer *text, dstm_run *run, const TestFiring *entry, const FireEntry *earlier,
                    size_t earlier_count)
{
    const dstm_model *model = run->model;
    Inquiry inquiry = {run,     model,         entry, firing_compound(model, entry),
                       earlier, earlier_count, {0}};
    if (model->transitions[inquiry.compound].kind == DSTM_IMPLICIT) {
        buffer_append(text,
                      "it is an implicit transition, and nothing starts such an instance here");
        return;
    }
    size_t start = text->length;
    Obstacle closest = OBSTACLE_NO_INSTANCE;
    describe_absence(text, model, entry);
    for (uint32_t slot = 0; slot < run->state->instance_count; slot++) {
        const dstm_instance *instance = instance_in(&inquiry, slot);
        if (instance->flags & DSTM_ENDED ||
            model->vertices[instance->at].machine != entry->machine ||
            (entry->number != 0 && entry->number != instance->number))
            continue;
        buffer_clear(&inquiry.text);
        Obstacle obstacle = check_instance(&inquiry, slot);
        if (obstacle <= closest)
            continue;
        closest = obstacle;
        buffer_truncate(text, start);
        buffer_append(text, buffer_text(&inquiry.text));
    }
    buffer_free(&inquiry.text);
}
