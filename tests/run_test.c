// The simulator's `run`, as a user calls it.
#include "support/harness.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define COMM "models/comm/comm.yaml"
#define CONFORMANCE "tests/conformance/"
#define TWO_TRAINS CONFORMANCE "comm/logs/pass-two-trains.csv"

// One model for many tests, as each costs a compile.
static const char *relay(void)
{
    return scratch_write("relay.yaml",
                         "variables: {last: Int}\n"
                         "channels:\n"
                         "  bus: {kind: external, type: Int}\n"
                         "  queue: {type: Int}\n"
                         "invariants: {lucky: last != 13}\n"
                         "machines:\n"
                         "  Relay:\n"
                         "    variables: {seen: {type: Bool, size: 2}}\n"
                         "    nodes: [a, b, c]\n"
                         "    transitions:\n"
                         "      T0: {from: initial, to: a}\n"
                         "      T1:\n"
                         "        from: a\n"
                         "        to: b\n"
                         "        trigger: bus?\n"
                         "        do: bus?<last>; bus!<100 / last>; seen[1] := true\n"
                         "      T2: {from: b, to: a, do: queue!<1>; queue!<2>; queue?}\n"
                         "      T3: {from: b, to: c}\n");
}

static const char *log_of(const char *rows)
{
    return scratch_write("inputs.csv", FORMAT("step,channel,direction,message\n%s", rows));
}

TEST(the_trace_tells_all_that_happens)
{
    Execution run = DSTM("run", relay(), "--inputs", log_of("1,bus,in,5\n3,,,\n"));
    ASSERT_STATUS(run, 0);
    ASSERT_TEXT(run.out, "step 0\n"
                         "  start Relay#1\n"
                         "  Relay#1 T0: initial -> a\n"
                         "step 1\n"
                         "  in bus: 5\n"
                         "  Relay#1 T1: a -> b\n"
                         "    last := 5\n"
                         "    out bus: 20\n"
                         "    seen[1] := true\n"
                         "step 2\n"
                         "  Relay#1 T2: b -> a\n"
                         "    send queue: 1\n"
                         "    lost queue: 2 (the channel is full)\n"
                         "    receive queue: 1\n"
                         "step 3\n"
                         "  nothing fires\n"
                         "ran 3 steps with 3 firings\n");
}

TEST(steps_cuts_or_extends_a_log)
{
    const char *log = log_of("1,bus,in,5\n3,bus,in,5\n");
    const YamlNode *cut =
        json_parse(DSTM("run", relay(), "--inputs", log, "--steps=1", "--json").out);
    ASSERT_NUMBER(json_number(cut, "steps"), 1);
    ASSERT_NUMBER(json_number(cut, "firings"), 2);
    const YamlNode *all =
        json_parse(DSTM("run", relay(), "--inputs", log, "--steps=9", "--json").out);
    ASSERT_NUMBER(json_number(all, "steps"), 9);
    ASSERT_NUMBER(json_number(all, "firings"), 5);
}

TEST(a_seed_draws_the_choices_of_given_inputs)
{
    const char *log = log_of("1,bus,in,5\n2,,,\n");
    size_t second_choices = 0;
    for (int seed = 0; seed < 20; seed++) {
        Execution run = DSTM("run", relay(), "--inputs", log, "--seed", FORMAT("%d", seed));
        ASSERT_CONTAINS(run.out, "step 1\n  in bus: 5\n");
        second_choices += strstr(run.out, "T3: b -> c") != NULL;
    }
    CU_ASSERT(second_choices > 0 && second_choices < 20);
}

TEST(an_input_cannot_replace_what_the_model_sent)
{
    const char *out = scratch_path("out.csv");
    Execution run =
        DSTM("run", relay(), "--inputs", log_of("1,bus,in,5\n2,bus,in,6\n"), "--log", out);
    ASSERT_STATUS(run, 2);
    ASSERT_CONTAINS(run.err, "inputs.csv:3:1: error: step 2 cannot have an input on the external "
                             "channel 'bus': the model wrote it in step 1");
    CU_ASSERT_FALSE(file_exists(out));
}

TEST(a_violated_invariant_stops_the_run)
{
    Execution run = DSTM("run", relay(), "--inputs", log_of("2,bus,in,13\n9,,,\n"), "--json");
    ASSERT_STATUS(run, 1);
    ASSERT_CONTAINS(run.err, "invariant 'lucky' (relay.yaml:5) is violated in step 2: last != 13");
    ASSERT_TEXT(json_text(json_parse(run.out), "result"), "violated");
    ASSERT_NUMBER(json_number(json_parse(run.out), "steps"), 2);
}

TEST(each_fault_stops_in_step_3_and_names_its_cause)
{
    static const char *const faults[][3] = {
        {"direction", "T2", "against its direction (inbound is an input)"},
        {"division", "T2", "division by zero"},
        {"guard", "T3 (fault-guard.yaml:9)", "division by zero"},
        {"index", "T2", "index out of bounds (it is 3)"},
        {"none", "T2", "the channel none"},
        {"overflow", "T2", "overflow (2147483648 "},
        {"range", "T2", "outside its range (it is 3)"},
    };
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        Execution run = DSTM("run", FORMAT(CONFORMANCE "rules/fault-%s.yaml", faults[i][0]));
        ASSERT_STATUS(run, 1);
        ASSERT_CONTAINS(run.err, FORMAT("fault in step 3: Main#1 %s", faults[i][1]));
        ASSERT_CONTAINS(run.err, faults[i][2]);
        ASSERT_LACKS(run.out, "step 4");
    }
}

TEST(the_printed_seed_repeats_the_run)
{
    Execution first = DSTM("run", COMM);
    ASSERT_STATUS(first, 0);
    CU_ASSERT_FATAL(strncmp(first.out, "seed ", 5) == 0);
    const char *seed = FORMAT("%llu", strtoull(first.out + 5, NULL, 10));
    ASSERT_TEXT(DSTM("run", COMM, "--seed", seed).out, first.out);

    const YamlNode *json = json_parse(DSTM("run", COMM, "--seed", seed, "--json").out);
    ASSERT_TEXT(json_text(json, "seed"), seed);
    ASSERT_NUMBER(json_number(json, "steps"), 100);
    const char *summary = FORMAT("ran 100 steps with %s firings\n", json_text(json, "firings"));
    ASSERT_CONTAINS(first.out, summary);
    ASSERT_TEXT(DSTM("run", COMM, "--seed", seed, "--quiet").out,
                FORMAT("seed %s\n%s", seed, summary));
}

TEST(the_inputs_of_the_two_train_log_give_its_outputs)
{
    Execution run =
        DSTM_WITH_INPUT(file_text(TWO_TRAINS), "run", COMM, "--inputs", "-", "--log", "-");
    ASSERT_STATUS(run, 0);
    ASSERT_TEXT(run.out, file_text(TWO_TRAINS));
}

TEST(a_log_never_replaces_the_inputs)
{
    const char *log = log_of("1,bus,in,5\n");
    ASSERT_STATUS(DSTM("run", relay(), "--inputs", log, "--log", log), 2);
    ASSERT_LACKS(file_text(log), "out");
}

TEST(the_history_gets_the_run_and_its_seed)
{
    const char *history = scratch_path("history.db");
    ASSERT_STATUS(DSTM("run", COMM, "--seed=7", "--steps=12", "--quiet", "--db", history), 0);
    ASSERT_TEXT(EXECUTE("sqlite3", history, "SELECT model, steps, seed FROM runs").out,
                "comm|12|7\n");
}

// A random run may meet a violation only where the exhaustive search has one.
static void run_at_random(const char *path, const YamlNode *violations)
{
    harness_context(path);
    const char *log = scratch_path("log.jsonl");
    Execution watched = DSTM("run", path, "--seed=1", "--steps=200", "--log", log);
    bool may_stop = violations && violations->count > (yaml_get(violations, "deadlock") ? 1 : 0);
    ASSERT_STATUS(watched, may_stop && watched.status == 1);
    Execution quiet = DSTM("run", path, "--seed=1", "--steps=200", "--quiet");
    ASSERT_CONTAINS(watched.out, quiet.out + strlen("seed 1\n"));
    ASSERT_TEXT(quiet.err, watched.err);
}

static void run_folder_at_random(const char *folder, size_t size)
{
    const YamlNode *expected =
        json_parse(file_text(FORMAT(CONFORMANCE "%s/expected.json", folder)));
    for (const char *const *path = files_sampled(FORMAT(CONFORMANCE "%s/*.yaml", folder), size);
         *path; path++) {
        const YamlNode *results = yaml_get(expected, strrchr(*path, '/') + 1);
        run_at_random(*path, json_find(results, "token.violations"));
    }
}

TEST(every_conformance_model_runs_the_same_watched_or_not)
{
    run_folder_at_random("rules", 20);
    run_folder_at_random("mixed", 2);
    for (const char *const *path = files_matching(CONFORMANCE "infinite/*.yaml"); *path; path++)
        run_at_random(*path, NULL);
}

static long peak_kilobytes(const char *simulator, const char *steps)
{
    pid_t child = fork();
    if (child == 0) {
        if (freopen("/dev/null", "w", stdout))
            execl(simulator, simulator, "run", "--quiet", "--seed=1", steps, (char *)NULL);
        _exit(127);
    }
    int status = -1;
    struct rusage usage = {0};
    wait4(child, &status, 0, &usage);
    ASSERT_NUMBER(status, 0);
    return usage.ru_maxrss;
}

TEST(thirty_trains_run_long_in_constant_memory)
{
    const char *simulator = scratch_path("comm-sim");
    ASSERT_STATUS(DSTM("build", COMM, "-D", "MaxTrains=30", "-o", simulator), 0);
    const char *many = harness_wide() ? "--steps=1000000" : "--steps=100000";
    long growth = peak_kilobytes(simulator, many) - peak_kilobytes(simulator, "--steps=1000");
    CU_ASSERT(growth < 1024);
}

static const char *countdown(void)
{
    return scratch_write("countdown.yaml",
                         "machines:\n"
                         "  Main:\n"
                         "    nodes: [idle]\n"
                         "    boxes: {call: Down}\n"
                         "    transitions:\n"
                         "      T1: {from: initial, to: call, with: {n: 10000}}\n"
                         "      T2: {from: call, to: idle, trigger: stop?}\n"
                         "  Down:\n"
                         "    parameters: {n: Int}\n"
                         "    nodes: [test]\n"
                         "    boxes: {inner: Down}\n"
                         "    transitions:\n"
                         "      T1: {from: initial, to: test}\n"
                         "      T2: {from: test, to: inner, guard: n > 1, with: {n: n - 1}}\n"
                         "channels: {stop: {kind: input, type: Bool}}\n");
}

WIDE_TEST(recursion_goes_10000_deep_and_ends_at_once)
{
    Execution run = DSTM_WITH_INPUT("step 9999\ntree\nsend stop true\nstep\n", "run", countdown(),
                                    "--interactive");
    ASSERT_STATUS(run, 0);
    CU_ASSERT(strstr(run.out, "[depth 10000] inner: Down#10001 at test (n = 1)\n") != NULL);
    CU_ASSERT(strstr(run.out, "end Down#10001 (preempted)\nran 10000 steps") != NULL);
}

TEST(the_instance_limit_gives_no_verdict)
{
    Execution run = DSTM("run", countdown(), "--inputs", log_of("99,,,\n"), "--max-instances=50");
    ASSERT_STATUS(run, 3);
    ASSERT_CONTAINS(run.err, "instance limit reached in step 49: Down#50 T2 (countdown.yaml:14)");
    ASSERT_CONTAINS(run.err, "--max-instances");
}

#define ENDLESS "dstm run \"$TOP/" COMM "\" --steps 1000000000000"

TEST(output_that_is_lost_ends_the_run_with_an_error)
{
    Execution piped = SHELL("{ " ENDLESS "; echo status $? >&2; } | head -n 1");
    ASSERT_CONTAINS(piped.err, "cannot write to standard output");
    ASSERT_CONTAINS(piped.err, "status 2");
    Execution full = SHELL(ENDLESS " --quiet --log /dev/full");
    ASSERT_STATUS(full, 2);
    ASSERT_CONTAINS(full.err, "cannot write '/dev/full'");
}

TEST(a_signal_ends_the_run_with_whole_files)
{
    Execution run = SHELL("mkfifo trace; " ENDLESS " --log log.csv > trace &"
                          "{ head -n 9; kill $!; cat; } < trace > /dev/null; wait $!");
    ASSERT_STATUS(run, 3);
    ASSERT_CONTAINS(run.err, "interrupted after step");
    ASSERT_CONTAINS(file_text(scratch_path("log.csv")), "step,channel,direction,message\n");
}

TEST(a_simulator_explains_itself)
{
    const char *simulator = scratch_path("relay-sim");
    ASSERT_STATUS(DSTM("build", relay(), "-o", simulator), 0);
    ASSERT_CONTAINS(EXECUTE(simulator, "--help").out, "  replay ");
    ASSERT_CONTAINS(EXECUTE(simulator, "--version").out, "'relay' (token semantics");
    ASSERT_CONTAINS(EXECUTE(simulator, "run", "--help").out, "--max-instances");
    ASSERT_STATUS(EXECUTE(simulator), 2);
    ASSERT_CONTAINS(EXECUTE(simulator, "rnu").err, "did you mean 'run'?");
}

TEST(interactive_shows_the_tree_the_variables_and_what_is_enabled)
{
    Execution run =
        DSTM_WITH_INPUT("send request <fromTrain[2], toTrain[1]>\nenabled\nstep\nshow\n", "run",
                        COMM, "--interactive");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "enabled as step 1 begins\n  Comm#1 T03: idle -> fork\n");
    ASSERT_CONTAINS(run.out,
                    "control tree\n"
                    "  Comm#1 at idle\n"
                    "    manageTrain: ManageTrain#2 at idle (rx = fromTrain[2], tx = toTrain[1])\n"
                    "variables and messages\n"
                    "  count = 1\n"
                    "  newRx = fromTrain[2]\n"
                    "  newTx = toTrain[1]\n"
                    "enabled as step 2 begins\n"
                    "  ManageTrain#2 T02: idle -> establishment\n");
}

TEST(interactive_saves_and_logs_the_walk_without_what_was_undone)
{
    const char *test = scratch_path("my walk.yaml");
    const char *log = scratch_path("walk.csv");
    const char *commands =
        FORMAT("send bus 4\nstep 5\nundo 5\nsend bus 7\nundo\nsend bus: 5\nstep\n"
               "choices T3\npick 1\nsave %s\n",
               test);
    Execution run = DSTM_WITH_INPUT(commands, "run", relay(), "--interactive", "--log", log);
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "choices for step 2\n  1: Relay#1 T3\n> pick 1\n");
    ASSERT_CONTAINS(run.out, "ran 2 steps with 3 firings\n");
    ASSERT_TEXT(file_text(log), "step,channel,direction,message\n1,bus,in,5\n1,bus,out,20\n2,,,\n");
    ASSERT_CONTAINS(file_text(test), "Relay#1 T3");
    ASSERT_STATUS(DSTM("replay", relay(), test), 0);
}

TEST(interactive_saves_a_fault_as_a_counterexample_and_can_undo_it)
{
    const char *test = scratch_path("fault.yaml");
    Execution run = DSTM_WITH_INPUT(FORMAT("send bus 0\nstep\nsave %s\nundo\nstep\n", test), "run",
                                    relay(), "--interactive");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "fault in step 1: Relay#1 T1");
    ASSERT_CONTAINS(file_text(test), "kind: fault");
    ASSERT_STATUS(DSTM("replay", relay(), test), 0);
}

TEST(interactive_reports_bad_commands_and_goes_on)
{
    const char *kept = scratch_write("kept.yaml", "precious");
    const char *commands = FORMAT("stpe\nsend queue 1\nsend bus x\npick 2\nundo 2\nsave %s\n"
                                  "send bus 5\nstep\nsend bus 6\n",
                                  kept);
    Execution run = DSTM_WITH_INPUT(commands, "run", relay(), "--interactive");
    ASSERT_STATUS(run, 2);
    ASSERT_CONTAINS(run.err, ":1:1: error: unknown command 'stpe'; did you mean 'step'?");
    ASSERT_CONTAINS(run.err, ":2:6: error: this channel is no input");
    ASSERT_CONTAINS(run.err, ":3:10: error: expected a whole number");
    ASSERT_CONTAINS(run.err, ":4:6: error: expected a number from 1 to 1");
    ASSERT_CONTAINS(run.err, ":5:6: error: expected a number from 1 to 1");
    ASSERT_CONTAINS(run.err, ":6:6: error: this file exists");
    ASSERT_CONTAINS(run.err, ":9:6: error: this channel already holds a message for step 2");
    ASSERT_TEXT(file_text(kept), "precious");
}

TEST(interactive_finds_one_way_among_a_billion)
{
    const char *model =
        scratch_write("coins.yaml", "machines:\n"
                                    "  Main:\n"
                                    "    boxes: {all: {machine: Coin, count: 30}}\n"
                                    "    transitions: {T1: {from: initial, to: all}}\n"
                                    "  Coin:\n"
                                    "    nodes: [air, heads, tails]\n"
                                    "    transitions:\n"
                                    "      T1: {from: initial, to: air}\n"
                                    "      T2: {from: air, to: heads}\n"
                                    "      T3: {from: air, to: tails}\n");
    Execution run = DSTM_WITH_INPUT("choices Coin#2 T3; Coin#17 T2; Coin#31 T3\npick 1\ntree\n",
                                    "run", model, "--interactive");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "Coin#2 at tails\n");
    ASSERT_CONTAINS(run.out, "Coin#17 at heads\n");
    ASSERT_CONTAINS(run.out, "Coin#31 at tails\n");
}
