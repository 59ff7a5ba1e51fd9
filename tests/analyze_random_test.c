// The log of a random run must conform. Once changed, its verdict, step and coverage must be those
// of a search that tries every choice in every order and keeps each set of firings apart.
#include "conformance/analysis.h"
#include "formats/value_text.h"
#include "search/odometer.h"
#include "search/packer.h"
#include "search/random.h"
#include "search/random_run.h"
#include "search/run.h"
#include "search/store.h"
#include "support/compiled.h"

#include <stdlib.h>

enum { INSTANCES = 200, STEPS = 10, RUNS = 6, CHANGES = 4, MOST_TRIES = 20000, FIRED_WORDS = 4 };

typedef ARRAY(LogMessage) Rows;

typedef struct {
    Rows steps[STEPS];
    size_t count;
} Log;

static Log random_log(const dstm_model *model, Random *random)
{
    Log log = {0};
    dstm_run *run = run_new(model, INSTANCES);
    RandomRun *random_run = random_run_new(run, random_next(random), true);
    Recorder *recorder = recorder_new(run);
    for (; log.count < STEPS; log.count++) {
        recorder_begin(recorder, log.count);
        random_run_walk(random_run, 1, &(uint32_t){0});
        const StepRecord *record = recorder_end(recorder);
        if (run->fault.cause != DSTM_OK)
            break;
        for (const RecordEntry *e = record->entries; e < record->entries + record->count; e++) {
            if (e->kind != RECORD_INPUT && (e->kind != RECORD_SEND || e->is_lost ||
                                            model->channels[e->channel].kind == DSTM_INTERNAL))
                continue;
            dstm_value *values =
                ARENA_ARRAY(&harness_arena, dstm_value, model->channels[e->channel].width);
            memcpy(values, e->values,
                   message_length(model, e->channel, e->values) * sizeof *values);
            ARENA_PUSH(&harness_arena, log.steps[log.count],
                       (LogMessage){e->channel, e->kind == RECORD_INPUT, .values = values});
        }
    }
    recorder_free(recorder);
    random_run_free(random_run);
    free(run);
    return log;
}

// Drops a message, or copies one to another step, where it replaces any on its channel.
static Log changed_log(const Log *log, Random *random)
{
    Log changed = *log;
    Rows source = log->steps[random_below(random, (uint32_t)log->count)];
    if (source.count == 0 || log->count < 2)
        return changed;
    LogMessage message = source.items[random_below(random, (uint32_t)source.count)];
    size_t step = 1 + random_below(random, (uint32_t)log->count - 1);
    Rows rows = {0};
    for (size_t i = 0; i < log->steps[step].count; i++) {
        LogMessage other = log->steps[step].items[i];
        if (other.channel != message.channel || other.is_input != message.is_input)
            ARENA_PUSH(&harness_arena, rows, other);
    }
    if (rows.count == log->steps[step].count || random_below(random, 2))
        ARENA_PUSH(&harness_arena, rows, message);
    changed.steps[step] = rows;
    return changed;
}

typedef struct {
    dstm_chooser chooser;
    dstm_observer observer;
    Odometer odometer;
    dstm_run *run;
    Packer *packer;
    ARRAY(uint64_t) words; // what has fired, then the state
    size_t tries;
} Oracle;

static uint32_t choose(dstm_chooser *chooser, dstm_run *run, dstm_choice_kind kind,
                       const dstm_option *options, uint32_t count)
{
    (void)run, (void)kind, (void)options;
    return count > 1 ? (uint32_t)odometer_choose(&((Oracle *)chooser)->odometer, count) : 0;
}

static void hear(dstm_observer *observer, dstm_run *run, const dstm_event *event)
{
    (void)observer;
    if (event->kind == DSTM_EVENT_TAKE)
        ((Oracle *)run->chooser)->words.items[event->transition / 64] |= UINT64_C(1)
                                                                         << event->transition % 64;
}

static bool runs_as_logged(dstm_run *run, Rows rows)
{
    const dstm_model *model = run->model;
    size_t missing = 0;
    for (const LogMessage *row = rows.items; row && row < rows.items + rows.count; row++) {
        missing += !row->is_input;
        if (row->is_input && !dstm_put(run, row->channel, row->values,
                                       message_length(model, row->channel, row->values)))
            return false;
    }
    model->step(run);
    if (run->fault.cause != DSTM_OK)
        return false;
    for (dstm_value channel = 1; (uint32_t)channel < model->channel_count; channel++) {
        const dstm_value *sent = dstm_output(run, channel);
        size_t before = missing;
        for (size_t i = 0; sent && i < rows.count; i++)
            missing -= rows.items[i].channel == channel && !rows.items[i].is_input &&
                       memcmp(sent, rows.items[i].values,
                              message_length(model, channel, sent) * sizeof *sent) == 0;
        if (sent && missing == before)
            return false;
    }
    return missing == 0;
}

static void try_all(Oracle *oracle, Packed from, Rows rows, Store *next)
{
    odometer_reset(&oracle->odometer);
    do {
        dstm_reset(oracle->run);
        oracle->run->chooser = &oracle->chooser;
        oracle->run->observer = &oracle->observer;
        if (from.count > FIRED_WORDS)
            packer_unpack(oracle->packer,
                          (Packed){from.words + FIRED_WORDS, from.count - FIRED_WORDS},
                          oracle->run->state);
        memcpy(oracle->words.items, from.words, FIRED_WORDS * sizeof(uint64_t));
        if (!runs_as_logged(oracle->run, rows))
            continue;
        Packed state = packer_pack(oracle->packer, oracle->run->state);
        GROW(oracle->words.items, oracle->words.capacity, FIRED_WORDS + state.count);
        memcpy(oracle->words.items + FIRED_WORDS, state.words, state.count * sizeof(uint64_t));
        store_add(next, (Packed){oracle->words.items, FIRED_WORDS + state.count});
    } while (++oracle->tries < MOST_TRIES && odometer_advance(&oracle->odometer));
}

static const char *fired_in_all(const dstm_model *model, const Store *ends)
{
    const char *list = "";
    for (uint32_t t = 0; t < model->transition_count; t++) {
        bool is_in_all = true;
        for (uint32_t i = 0; i < store_count(ends); i++)
            is_in_all &= store_get(ends, i).words[t / 64] >> t % 64 & 1;
        if (is_in_all)
            list = FORMAT("%s %s.%s", list, model->machines[model->transitions[t].machine].name,
                          model->transitions[t].name);
    }
    return list;
}

// "fail at 3" or "pass" with the coverage; NULL if the search is too large.
static const char *true_verdict(const dstm_model *model, const Log *log)
{
    Oracle oracle = {.chooser.choose = choose,
                     .observer.notify = hear,
                     .run = run_new(model, INSTANCES),
                     .packer = packer_new(model, 0)};
    Store *now = store_new(0);
    GROW(oracle.words.items, oracle.words.capacity, FIRED_WORDS);
    store_add(now, (Packed){oracle.words.items, FIRED_WORDS});
    size_t step = 0;
    for (; step < log->count && store_count(now) > 0 && oracle.tries < MOST_TRIES; step++) {
        Store *next = store_new(0);
        for (uint32_t i = 0; i < store_count(now); i++)
            try_all(&oracle, store_get(now, i), log->steps[step], next);
        store_free(now);
        now = next;
    }
    const char *verdict = store_count(now) > 0 ? FORMAT("pass%s", fired_in_all(model, now))
                                               : FORMAT("fail at %zu", step - 1);
    store_free(now);
    packer_free(oracle.packer);
    odometer_free(&oracle.odometer);
    free(oracle.words.items);
    free(oracle.run);
    return oracle.tries < MOST_TRIES ? verdict : NULL;
}

static const char *our_verdict(const dstm_model *model, const Log *log)
{
    Analysis *analysis = analysis_new(
        model,
        &(AnalysisOptions){.name = "log", .budget = {INSTANCES, 100000, .max_bytes = 1 << 30}});
    bool goes_on = true;
    for (size_t i = 0; goes_on && i < log->count; i++)
        goes_on = analysis_step(
            analysis,
            &(LogStep){.step = i, .messages = log->steps[i].items, .count = log->steps[i].count});
    Result result = analysis_finish(analysis, &harness_arena, &(uint64_t){0});
    const char *verdict = results_verdict_name(result.verdict);
    if (result.verdict != VERDICT_PASS)
        return FORMAT("%s at %zu", verdict, (size_t)result.step);
    const YamlNode *covered = json_find(json_parse(FORMAT("{%s}", result.members)), "covered");
    for (size_t i = 0; i < covered->count; i++)
        verdict = FORMAT("%s %s", verdict, covered->items[i]->text);
    return verdict;
}

// Returns how many changed logs have no explanation.
static size_t check_model(const char *path, const char *semantics)
{
    harness_context(FORMAT("%s, %s", path, semantics));
    const dstm_model *model = compiled_model(path, semantics);
    Random random = {1};
    size_t failures = 0;
    CU_ASSERT_FATAL(model && model->transition_count <= 64 * FIRED_WORDS);
    for (int run = 0; model && run < RUNS; run++) {
        Log log = random_log(model, &random);
        ASSERT_CONTAINS(our_verdict(model, &log), "pass");
        for (int change = 0; log.count > 0 && change <= CHANGES; change++) {
            Log changed = change > 0 ? changed_log(&log, &random) : log;
            const char *truth = true_verdict(model, &changed);
            if (!truth)
                break;
            ASSERT_TEXT(our_verdict(model, &changed), truth);
            failures += truth[0] == 'f';
        }
    }
    return failures;
}

// The models take the three semantics in turn, as each variant costs a compile.
TEST(logs_of_every_conformance_model)
{
    static const char *const semantics[] = {"token", "maximal", "interleaving"};
    static const char *const patterns[] = {
        "tests/conformance/comm/comm.yaml", "tests/analyze/coin.yaml",
        "tests/conformance/mixed/*.yaml", "tests/conformance/rules/*.yaml",
        "tests/conformance/infinite/*.yaml"};
    size_t models = 0, failures = 0;
    for (size_t i = 0; i < COUNT_OF(patterns); i++) {
        for (const char *const *path = files_sampled(patterns[i], 1); *path; path++)
            failures += check_model(*path, semantics[models++ % COUNT_OF(semantics)]);
    }
    CU_ASSERT(failures >= models);
}
