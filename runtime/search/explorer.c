// A step of the model is a level of the search, and takes as many rounds as it needs. A member's
// store is also its queue, since states are numbered as they come: a level is a range of numbers.
// Each mail ends with the sender's news, from whose sums all members see alike when a level, or the
// search, is over.
//
// States have no links to their parents. Each round instead remembers which states it expanded and
// which it stored, so a parent is found by expanding the states of one round again. A leap
// (leaper.h) counts as a round of its own.
#include "search/explorer.h"

#include "search/clocks.h"
#include "search/leaper.h"

#include <assert.h>
#include <stdlib.h>

typedef struct {
    uint32_t first, end; // the states that it expanded, in whole or in part
    uint32_t stored;     // the count afterwards
    uint32_t step;
    uint32_t wait;         // of a leap, else 0
    uint64_t work_on_last; // so far, if that state was left unfinished
} PastRound;

// The words with which the mail of a round ends.
enum { NEWS_LEVEL, NEWS_LEFT, NEWS_STATES, NEWS_BYTES, NEWS_WORK, NEWS_SIGNALS, NEWS_WORDS };

#define VIOLATION_SIGNAL (UINT64_C(1) << 32)

struct Explorer {
    Team *team;
    Expander expander;
    Leaper *leaper; // or NULL
    uint32_t level_start, next, level_end;
    uint64_t work;
    ARRAY(PastRound) rounds;
    Words *outboxes; // two for each rank, used in turn
    unsigned turn;
    uint64_t **ends; // of the outboxes, while they are filled
    Mail *out, *in;
};

Explorer *explorer_new(Team *team, const SpaceSetup *setup, SuccessorListener *listener)
{
    Explorer *explorer = memory_allocate(1, sizeof *explorer);
    assert((!listener && !setup->may_leap) || team->size == 1);
    explorer->team = team;
    expander_init(&explorer->expander, setup, team->rank, listener);
    explorer->leaper = leaper_new(setup);
    explorer->level_end = team->rank == 0;
    explorer->outboxes = memory_allocate(team->size, 2 * sizeof(Words));
    explorer->ends = memory_allocate(team->size, sizeof *explorer->ends);
    explorer->out = memory_allocate(team->size, 2 * sizeof(Mail));
    explorer->in = explorer->out + team->size;
    return explorer;
}

// Beside its states, a member has the unused rest of its store's two huge pages, a round's
// successors, its working copies and tables, and two outboxes for each rank.
uint32_t explorer_fit_team(const dstm_model *model, uint32_t size, uint64_t max_bytes)
{
    enum { FIXED_BYTES = 5 << 20, COPIES = 16, PAGE = 4096 };
    uint64_t state = dstm_state_size(model, 1);
    while ((size - 1) * (FIXED_BYTES + COPIES * state + 2 * (state + PAGE) * size) > max_bytes / 4)
        size--;
    return size;
}

static Words *open_outboxes(Explorer *explorer)
{
    explorer->turn ^= 1;
    Words *outboxes = explorer->outboxes + (size_t)explorer->turn * explorer->team->size;
    for (uint32_t rank = 0; rank < explorer->team->size; rank++)
        outboxes[rank].count = 0;
    return outboxes;
}

static void broadcast(Explorer *explorer, const Words *words)
{
    for (uint32_t rank = 0; rank < explorer->team->size; rank++)
        explorer->out[rank] = (Mail){words->items, words->count};
    explorer->team->exchange(explorer->team, explorer->out, explorer->in);
}

void explorer_free(Explorer *explorer)
{
    broadcast(explorer, open_outboxes(explorer)); // others may still be reading the last mail
    expander_free(&explorer->expander);
    leaper_free(explorer->leaper);
    for (uint32_t i = 0; i < 2 * explorer->team->size; i++)
        free(explorer->outboxes[i].items);
    free(explorer->outboxes);
    free(explorer->rounds.items);
    free(explorer->ends);
    free(explorer->out);
    free(explorer);
}

// The store uses the upper half of the hash.
static inline __attribute__((always_inline)) void route_each(const Words *states, uint32_t width,
                                                             uint64_t **ends, uint64_t size)
{
    for (const uint64_t *next = states->items, *end = next + states->count; next < end;) {
        size_t count = width != 0 ? width : 1 + (size_t)*next;
        uint64_t hash = store_hash(next + (width == 0), count - (width == 0));
        uint64_t **to = &ends[(hash & UINT32_MAX) * size >> 32];
        memcpy(*to, next, count * sizeof *next);
        *to += count;
        next += count;
    }
}

static void route(Explorer *explorer, Words *outboxes)
{
    Words *successors = &explorer->expander.successors;
    uint32_t width = explorer->expander.space.width, size = explorer->team->size;
    if (size == 1 || successors->count == 0) {
        Words empty = outboxes[0];
        outboxes[0] = *successors;
        *successors = empty;
        return;
    }
    for (uint32_t rank = 0; rank < size; rank++)
        explorer->ends[rank] = words_reserve(&outboxes[rank], successors->count);
    if (width == 1)
        route_each(successors, 1, explorer->ends, size);
    else if (width == 2)
        route_each(successors, 2, explorer->ends, size);
    else
        route_each(successors, width, explorer->ends, size);
    for (uint32_t rank = 0; rank < size; rank++)
        outboxes[rank].count = (size_t)(explorer->ends[rank] - outboxes[rank].items);
    successors->count = 0;
}

static void send_round(Explorer *explorer, uint32_t signals)
{
    Expander *expander = &explorer->expander;
    const uint64_t news[NEWS_WORDS] = {
        [NEWS_LEVEL] = explorer->level_end - explorer->level_start,
        [NEWS_LEFT] = explorer->level_end - explorer->next,
        [NEWS_STATES] = store_count(explorer->expander.store),
        [NEWS_BYTES] = store_bytes(explorer->expander.store) + space_bytes(&expander->space) +
                       explorer->rounds.capacity * sizeof(PastRound),
        [NEWS_WORK] = explorer->work,
        [NEWS_SIGNALS] =
            signals | (expander->findings.totals.has_violation ? VIOLATION_SIGNAL : 0)};
    Words *outboxes = open_outboxes(explorer);
    route(explorer, outboxes);
    for (uint32_t rank = 0; rank < explorer->team->size; rank++) {
        words_append(&outboxes[rank], news, sizeof news);
        explorer->out[rank] = (Mail){outboxes[rank].items, outboxes[rank].count};
    }
    explorer->team->exchange(explorer->team, explorer->out, explorer->in);
}

static void receive_round(Explorer *explorer, uint64_t *news)
{
    for (uint32_t rank = 0; rank < explorer->team->size; rank++) {
        Mail mail = explorer->in[rank];
        const uint64_t *theirs = mail.words + mail.count - NEWS_WORDS;
        store_add_all(explorer->expander.store, mail.words, mail.count - NEWS_WORDS);
        for (size_t i = 0; i < NEWS_SIGNALS; i++)
            news[i] += theirs[i];
        news[NEWS_SIGNALS] |= theirs[NEWS_SIGNALS];
    }
    // All tables grow in the same round, or each member would wait for each other's.
    store_expect(explorer->expander.store, news[NEWS_STATES] / explorer->team->size * 129 / 128);
    Totals *totals = &explorer->expander.findings.totals;
    if (store_count(explorer->expander.store) > totals->states)
        totals->depth = explorer->expander.step;
    totals->states = store_count(explorer->expander.store);
}

// The next level is what the last one has stored, unless a leap stores another.
static void end_level(Explorer *explorer)
{
    Expander *expander = &explorer->expander;
    Level level = {expander->store, explorer->level_start, explorer->level_end, expander->step - 1,
                   explorer->work};
    uint32_t stored = store_count(expander->store), wait = 0;
    if (explorer->leaper && expander->step > 0 && stored > level.end)
        wait = leaper_try(explorer->leaper, &level);
    explorer->work = level.work;
    explorer->level_start = expander->step == 0 ? 0 : level.end;
    explorer->level_end = store_count(expander->store);
    if (wait > 0) {
        explorer->level_start = stored;
        expander->step = level.step + wait;
        ARRAY_PUSH(explorer->rounds, (PastRound){level.first, level.end, explorer->level_end,
                                                 expander->step, wait, 0});
    }
    explorer->next = explorer->level_start;
    expander->step++;
    assert(expander->step != DSTM_NONE);
}

Progress explorer_round(Explorer *explorer, uint64_t budget, uint32_t signals)
{
    Expander *expander = &explorer->expander;
    PastRound round = {.first = explorer->next, .step = expander->step};
    explorer->work += expander_run(expander, &explorer->next, explorer->level_end, budget);
    round.end = explorer->next + expander->is_suspended;
    round.work_on_last = expander->is_suspended ? expander->work_on_state : 0;

    uint64_t news[NEWS_WORDS] = {0};
    send_round(explorer, signals);
    receive_round(explorer, news);
    round.stored = store_count(explorer->expander.store);
    ARRAY_PUSH(explorer->rounds, round);

    if (news[NEWS_LEFT] == 0)
        end_level(explorer);
    return (Progress){.states = news[NEWS_STATES],
                      .bytes = news[NEWS_BYTES],
                      .work = news[NEWS_WORK],
                      .step = expander->step,
                      .signals = (uint32_t)news[NEWS_SIGNALS],
                      .has_violation = news[NEWS_SIGNALS] & VIOLATION_SIGNAL,
                      .is_finished = news[NEWS_LEVEL] == 0};
}

const Findings *explorer_own_findings(const Explorer *explorer)
{
    return &explorer->expander.findings;
}

Findings explorer_conclude(Explorer *explorer)
{
    explorer->expander.listener = NULL; // a trail expands states again
    Words *own = open_outboxes(explorer);
    findings_write(&explorer->expander.findings, own);
    broadcast(explorer, own);
    Findings all;
    findings_init(&all, explorer->expander.findings.model);
    for (uint32_t rank = 0; rank < explorer->team->size; rank++)
        findings_merge(&all, explorer->in[rank].words);
    return all;
}

static size_t round_that_stored(const Explorer *explorer, uint32_t state)
{
    size_t low = 0;
    for (size_t high = explorer->rounds.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (explorer->rounds.items[middle].stored <= state)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool is_among(Packed wanted, const Words *states, uint32_t width)
{
    for (size_t at = 0; at < states->count;) {
        uint32_t count = width != 0 ? width : (uint32_t)states->items[at++];
        if (packed_equal(wanted, (Packed){states->items + at, count}))
            return true;
        at += count;
    }
    return false;
}

// A state of which only time makes another is not thereby able to wait.
static bool waits_into(Expander *expander, uint32_t state, uint32_t wait, Packed child)
{
    Space *space = &expander->space;
    Packed source = store_read(expander->store, state, &expander->source);
    if (!packed_equal(space_pack_later(space, source, wait), child))
        return false;
    Packed later = packed_copy(space_pack_later(space, source, 1), &expander->successors);
    space_begin(space, source);
    while (stepper_next(space->stepper, UINT64_MAX))
        if (stepper_was_idle(space->stepper) && packed_equal(space_pack(space), later))
            return true;
    return false;
}

// One of this member's states that waits into `child` in the round's step, or DSTM_NONE.
static uint32_t find_waiting_parent(Explorer *explorer, const PastRound *round, Packed child)
{
    const PastRound *first = round, *last = round;
    while (first[-1].step == round->step)
        first--;
    while (last + 1 < explorer->rounds.items + explorer->rounds.count &&
           last[1].step == round->step)
        last++;
    for (uint32_t state = first->first; state < last->end; state++)
        if (waits_into(&explorer->expander, state, round->wait > 0 ? round->wait : 1, child))
            return state;
    return DSTM_NONE;
}

// One of this member's states that the round expanded into `child`, or DSTM_NONE.
static uint32_t find_parent(Explorer *explorer, const PastRound *round, Packed child)
{
    enum { SLICE = 4096 };
    Expander *expander = &explorer->expander;
    expander->step = round->step;
    for (uint32_t state = round->first; state < round->end; state++) {
        bool is_unfinished = state + 1 == round->end && round->work_on_last != 0;
        expander->is_suspended = false;
        for (uint32_t next = state; next == state;) {
            expander->successors.count = 0;
            expander_run(expander, &next, state + 1, SLICE);
            if (is_among(child, &expander->successors, expander->space.width))
                return state;
            if (is_unfinished && expander->work_on_state >= round->work_on_last)
                break;
        }
    }
    return DSTM_NONE;
}

// From the last state of a run back to the first.
typedef struct {
    Store *states;
    ARRAY(uint32_t) waits; // by state: of the leap that led to it, or 0
} Path;

// Adds to `path` the state that the lowest rank offers, and returns the round that stored it;
// NULL if none offers one.
static const PastRound *agree_on(Explorer *explorer, uint32_t offered, Path *path)
{
    Words *offer = open_outboxes(explorer);
    if (offered != DSTM_NONE) {
        Packed state = store_read(explorer->expander.store, offered, &explorer->expander.source);
        words_push(offer, round_that_stored(explorer, offered));
        words_append(offer, state.words, state.count * sizeof *state.words);
    }
    broadcast(explorer, offer);
    const Mail *mail = explorer->in;
    while (mail->count == 0)
        if (++mail == explorer->in + explorer->team->size)
            return NULL;
    const PastRound *round = &explorer->rounds.items[mail->words[0]];
    store_add(path->states, (Packed){mail->words + 1, (uint32_t)(mail->count - 1)});
    ARRAY_PUSH(path->waits, round->wait);
    return round;
}

// Waiting comes first, or a long wait would be cut up by inputs that make no difference.
static const PastRound *go_back(Explorer *explorer, const PastRound *round, Path *path)
{
    Packed child = store_get(path->states, store_count(path->states) - 1);
    const PastRound *earlier = NULL;
    if (clocks_exist(explorer->expander.findings.model))
        earlier = agree_on(explorer, find_waiting_parent(explorer, round, child), path);
    if (!earlier)
        earlier = agree_on(explorer, find_parent(explorer, round, child), path);
    assert(earlier);
    return earlier;
}

static bool shows(Space *space, uint32_t sighting)
{
    dstm_status cause = space->run->fault.cause;
    if (cause != DSTM_OK)
        return cause != DSTM_INSTANCE_LIMIT && sighting == sighting_of_fault(space->run->model);
    Outcome outcome = stepper_outcome(space->stepper);
    for (size_t i = 0; i < outcome.taken_count; i++)
        if (outcome.taken[i] == sighting)
            return true;
    return false;
}

// The step from `from` to `to` or, if that is SPACE_START, the one that shows the sighting.
static void add_step(Trail *trail, Space *space, Packed from, Packed to, uint32_t sighting)
{
    space_begin(space, from);
    for (bool is_found = false; !is_found;) {
        bool has_outcome = stepper_next(space->stepper, UINT64_MAX);
        assert(has_outcome);
        (void)has_outcome;
        is_found = to.count == 0
                       ? shows(space, sighting)
                       : space->run->fault.cause == DSTM_OK && packed_equal(space_pack(space), to);
    }
    bool is_wait = clocks_exist(space->run->model) && stepper_was_idle(space->stepper);
    trail_add(trail, &(Move){*stepper_script(space->stepper), is_wait});
}

Trail explorer_trail(Explorer *explorer, const Findings *findings, uint32_t sighting)
{
    Sighting seen = findings->sightings[sighting];
    Path path = {.states = store_new(0)};
    if (seen.state != DSTM_NONE) {
        const PastRound *round =
            agree_on(explorer, seen.rank == explorer->team->rank ? seen.state : DSTM_NONE, &path);
        while (round->step > 0)
            round = go_back(explorer, round, &path);
    }

    Space *space = &explorer->expander.space;
    Trail trail = {.pack_flags = space->pack_flags};
    Packed from = SPACE_START;
    for (uint32_t left = store_count(path.states);
         explorer->team->rank == 0 && trail.length <= seen.step;) {
        uint32_t wait = left > 0 ? path.waits.items[left - 1] : 0;
        Packed to = left > 0 ? store_get(path.states, --left) : SPACE_START;
        if (wait > 0)
            trail_add(&trail, &(Move){.wait = wait});
        else
            add_step(&trail, space, from, to, sighting);
        from = to;
    }
    explorer->expander.is_layout_current = false;
    store_free(path.states);
    free(path.waits.items);
    return trail;
}
