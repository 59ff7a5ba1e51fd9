// Every command on a failing machine: it gives the right result, or an error and another status.
#include "support/harness.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *command; // shell text, which writes its files in out/
    int status;          // when all goes well
    bool is_silent;      // prints nothing
    bool is_slow;        // so it is tried less often
} Job;

static const Job jobs[] = {
    {"dstm new out/m", .status = 0},
    {"dstm check m.yaml", .status = 0},
    {"dstm check m.dstm4rail", .status = 0},
    {"dstm schema model", .status = 0},
    {"dstm generate m.yaml -o out/c", .is_slow = true},
    {"dstm build m.yaml -o out/sim", .is_silent = true, .is_slow = true},
    {"dstm export plain.yaml --to dstm4rail -o out/m.dstm4rail", .is_silent = true},
    {"dstm export m.yaml --to aut", .is_slow = true},
    {"dstm export tests/Station.Free.yaml --to csv", .status = 0},
    {"dstm history h.db timeline", .status = 0},
    {"dstm history h.db diff 1 2 --json -o out/answer", .is_silent = true},
    {"dstm history out/new.db merge h.db", .status = 0},
    {"dstm report h.db -o out/r.csv", .is_silent = true},
    {"dstm report h.db -o out/r.xlsx", .is_silent = true, .is_slow = true},
    {"dstm report h.db -o out/r.html", .is_silent = true, .is_slow = true},
    {"dstm replay m.yaml tests wider.yaml --junit out/j.xml", .is_slow = true},
    {"./sim run --seed 1 --log out/log.csv --db out/h.db", .status = 0},
    {"./sim replay tests --junit out/j.xml --db out/h.db", .status = 0},
    {"./sim replay tests wrong.yaml", .status = 1},
    {"./sim analyze log.csv --junit out/j.xml --db out/h.db", .status = 0},
    {"./sim drive tests/Station.Admit.yaml --junit out/j.xml -- sed -u 's/.*/{}/'", .status = 1},
    {"./sim testgen -o out/tests --minimize", .status = 0},
    {"./sim verify --threads 2", .status = 0},
    {"./unsafe verify --threads 1 -o out/found", .status = 1},
    {"./sim export --to aut -o out/m.aut", .is_silent = true},
};

static void set_up(void)
{
    scratch_write("plain.yaml",
                  "machines: {M: {nodes: [a], transitions: {T: {from: initial, to: a}}}}\n");
    scratch_write("wider.yaml", "dstm-test: 1\nconstants: {Platforms: 3}\nsteps: [{step: 1}]\n");
    scratch_write("wrong.yaml", "dstm-test: 1\nsteps: [{outputs: {answer: refused}}]\n");
    ASSERT_STATUS(
        SHELL("dstm new m && dstm build m.yaml -o sim &&"
              " sed 's/trains <= /trains < /' m.yaml > unsafe.yaml &&"
              " dstm build unsafe.yaml -o unsafe && ./sim testgen -o tests > /dev/null &&"
              " ./sim replay tests --db h.db && ./sim run --seed 1 --quiet --log log.csv &&"
              " dstm export plain.yaml --to dstm4rail -o m.dstm4rail &&"
              " cp \"$TOP/tests/faults/result.sh\" . && mkdir out"),
        0);
}

static bool writes_files(const Job *job)
{
    return strstr(job->command, " out/") != NULL;
}

static bool is_left_out(const Job *job)
{
    return job->is_slow && !harness_wide();
}

// Prints a digest of the result if the job ends as usual, and else the unfinished files.
static const char *attempt(const Job *job, const char *before)
{
    return FORMAT("%s %s > printed; status=$?; if [ $status = %d ]; then sh result.sh;"
                  " else find out -name '*.tmp'; fi; exit $status",
                  before, job->command, job->status);
}

static const char *right_result(const Job *job)
{
    harness_context(job->command);
    Execution run = SHELL("rm -rf out; mkdir out; %s", attempt(job, ""));
    ASSERT_STATUS(run, job->status);
    return run.out;
}

// Returns whether the job failed.
static bool assert_right_or_error(const Job *job, Execution run, const char *right)
{
    if (run.status == job->status) {
        // A negative verdict stands, even if it could not be written down.
        if (job->status == 0 || !strstr(run.err, "error: "))
            ASSERT_TEXT(run.out, right);
        return strcmp(run.out, right) != 0;
    }
    if (run.status != 3)
        ASSERT_STATUS(run, 2);
    CU_ASSERT(*run.err || *file_text(scratch_path("printed")));
    ASSERT_TEXT(run.out, "");
    return true;
}

static bool may_mount(void)
{
    return SHELL("unshare -rm mount -t tmpfs none out").status == 0;
}

// Where nothing may be mounted, a limit on the size of files stands in for the end of the disk.
static Execution with_room(const Job *job, int kilobytes, bool mounts)
{
    scratch_write("attempt",
                  attempt(job, mounts ? "" : FORMAT("prlimit --fsize=%d", kilobytes * 1024)));
    if (!mounts) // the pipe keeps the limit away from the messages
        return SHELL(
            "rm -rf out; mkdir out; { { sh attempt; echo $? > status; } 2>&1 >&3 | cat >&2; }"
            " 3>&1; exit $(cat status)");
    return SHELL("unshare -rm sh -c 'mount -t tmpfs -o size=%dk none out && echo > out/filler &&"
                 " . ./attempt'",
                 kilobytes + 4);
}

TEST(a_full_disk_is_an_error)
{
    static const int rooms[] = {0, 4, 100};
    set_up();
    const bool mounts = may_mount();
    for (const Job *job = jobs; job < jobs + COUNT_OF(jobs); job++) {
        if (!writes_files(job) || is_left_out(job))
            continue;
        const char *right = right_result(job);
        size_t tried = 0;
        for (; tried < COUNT_OF(rooms); tried++) {
            harness_context(FORMAT("%s, with %d kB free", job->command, rooms[tried]));
            if (!assert_right_or_error(job, with_room(job, rooms[tried], mounts), right))
                break;
        }
        CU_ASSERT(tried > 0);
    }
}

TEST(a_cache_on_a_full_disk_is_an_error)
{
    const Job job = {"env XDG_CACHE_HOME=$PWD/out/cache dstm verify m.yaml", .status = 0};
    ASSERT_STATUS(SHELL("dstm new m && mkdir out"), 0);
    Execution full = with_room(&job, 100, may_mount());
    ASSERT_STATUS(full, 2);
    ASSERT_CONTAINS(full.err, "error: cannot write");
}

TEST(a_read_only_folder_is_an_error)
{
    set_up();
    // Permissions do not bind root, and the other user may not reach our build or its cache.
    ASSERT_STATUS(SHELL("mkdir bin && cp \"$(command -v dstm)\" bin && chmod -R a+rX . &&"
                        " mkdir -m 777 cache && chmod 555 out"),
                  0);
    for (const Job *job = jobs; job < jobs + COUNT_OF(jobs); job++) {
        if (!writes_files(job))
            continue;
        harness_context(job->command);
        Execution run =
            SHELL("[ $(id -u) != 0 ] || as='setpriv --reuid=65534 --regid=65534"
                  " --clear-groups'; PATH=$PWD/bin:$PATH XDG_CACHE_HOME=$PWD/cache $as %s",
                  job->command);
        ASSERT_STATUS(run, 2);
        ASSERT_CONTAINS(run.err, "'out/");
        ASSERT_CONTAINS(run.err, "error: cannot ");
    }
    ASSERT_TEXT(SHELL("ls -A out").out, "");
}

static void assert_loss_is_told(const char *command, int status)
{
    // The pipe's only reader is gone before the command starts.
    static const char *const places[][2] = {{"> /dev/full", "No space left"},
                                            {"4<> pipe > pipe 4<&-", "Broken pipe"}};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        harness_context(FORMAT("%s %s", command, places[i][0]));
        Execution run = SHELL("rm -rf out; mkdir out; %s %s", command, places[i][0]);
        if (status == 0 || run.status != status)
            ASSERT_STATUS(run, 2);
        ASSERT_CONTAINS(run.err, "cannot write");
    }
}

TEST(a_closed_pipe_or_a_full_device_is_an_error)
{
    set_up();
    ASSERT_STATUS(SHELL("mkfifo pipe"), 0);
    for (const Job *job = jobs; job < jobs + COUNT_OF(jobs); job++)
        if (!job->is_silent)
            assert_loss_is_told(job->command, job->status);
    if (harness_wide())
        assert_loss_is_told("dstm mutate m.yaml tests/Station.Free.yaml", 0);
    assert_loss_is_told("dstm --version", 0);
}

// A sanitizer has an allocator of its own, and lets no other stand before it.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define IS_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define IS_SANITIZED
#endif
#endif

#ifndef IS_SANITIZED
static Execution with_allocations(const Job *job, const char *settings)
{
    return SHELL("rm -rf out; mkdir out; %s",
                 attempt(job, FORMAT("%s LD_PRELOAD=./failing.so", settings)));
}

// The points are spread over the last `span` allocations. Every other time, all later ones fail
// too.
static void fail_allocations(const Job *job, long points, long span)
{
    const char *right = right_result(job);
    ASSERT_TEXT(with_allocations(job, "FAIL_COUNT_FILE=count").out, right);
    const long count = strtol(file_text(scratch_path("count")), NULL, 10);
    span = span < count ? span : count;
    points = points < span ? points : span;
    long failures = 0;
    for (long i = 0; i < points; i++) {
        const long first = count - span + 1 + (2 * i + 1) * span / (2 * points);
        const char *settings =
            FORMAT("FAIL_FIRST=%ld FAIL_LAST=%ld", first, i % 2 ? count * 100 : first);
        harness_context(FORMAT("%s %s", settings, job->command));
        failures += assert_right_or_error(job, with_allocations(job, settings), right);
    }
    CU_ASSERT(failures > 0);
}

TEST(a_failed_allocation_is_an_error)
{
    const char *wanted = getenv("POINTS");
    const long points = wanted ? strtol(wanted, NULL, 10) : harness_wide() ? 10 : 4;
    set_up();
    ASSERT_STATUS(SHELL("cc -shared -fPIC -o failing.so \"$TOP/tests/faults/failing_malloc.c\""),
                  0);
    for (const Job *job = jobs; job < jobs + COUNT_OF(jobs); job++)
        if (!is_left_out(job))
            fail_allocations(job, job->is_slow ? points / 4 : points, LONG_MAX);
    // The library that packs a workbook hides some of its failures.
    fail_allocations(&(Job){"dstm report h.db -o out/r.xlsx", .status = 0}, 2 * points, 1500);
}
#endif

TEST(no_command_replaces_a_file_that_it_did_not_write)
{
    static const char *const commands[][2] = {
        {"dstm new %s", "mine.yaml"},
        {"dstm build m.yaml -o %s", "mine"},
        {"dstm export m.yaml --to yaml -o %s", "mine"},
        {"dstm report h.db -o %s", "mine.html"},
        {"dstm report h.db -o %s", "mine.xlsx"},
        {"dstm report h.db -o %s", "mine.csv"},
        {"dstm replay m.yaml tests wider.yaml --junit %s", "mine"},
        {"./sim run --quiet --log %s", "mine"},
        {"./sim run --quiet --log %s", "mine.jsonl"},
        {"./sim run --quiet --db %s", "mine"},
        {"./sim replay tests --junit %s", "mine"},
        {"./sim analyze log.csv --junit %s", "mine"},
        {"./sim export --to aut -o %s", "mine"},
        {"./sim export --to dot -o %s", "mine"},
    };
    set_up();
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        const char *name = commands[i][1];
        const char *command =
            FORMAT("%.*s%s", (int)strlen(commands[i][0]) - 2, commands[i][0], name);
        harness_context(command);
        scratch_write(name, "my notes\n");
        Execution refused = SHELL("%s", command);
        ASSERT_STATUS(refused, 2);
        ASSERT_CONTAINS(refused.err, FORMAT("'%s'", name));
        ASSERT_TEXT(file_text(scratch_path(name)), "my notes\n");
        ASSERT_STATUS(SHELL("rm %s && %s", name, command), 0);
        ASSERT_STATUS(SHELL("%s", command), i == 0 ? 2 : 0); // a model is the user's at once
    }
}

TEST(no_command_replaces_one_of_its_inputs)
{
    static const char *const commands[] = {
        "dstm run m.yaml --log m.yaml",
        "dstm run m.yaml --log link",
        "dstm run m.yaml --db m.yaml",
        "dstm run m.yaml --log h.db --db h.db",
        "dstm run m.yaml --inputs log.csv --log ./log.csv",
        "dstm replay m.yaml tests --junit m.yaml",
        "dstm replay m.yaml tests --junit tests/Station.Free.yaml",
        "dstm replay m.yaml tests --junit h.db --db h.db",
        "dstm analyze m.yaml log.csv --junit log.csv",
        "dstm drive m.yaml tests --junit sim -- ./sim",
        "dstm build m.yaml -o link",
        "dstm build m.yaml -o program",
        "dstm build m.yaml -o dstm",
        "dstm generate m.yaml -o m.yaml",
        "dstm testgen m.yaml -o m.yaml",
        "dstm export m.yaml --to yaml -o link --force",
        "dstm export tests/Station.Free.yaml --model m.yaml --to yaml -o m.yaml --force",
        "dstm history h.db runs -o h.db",
        "dstm report h.csv -o h.csv",
    };
    set_up();
    const char *list = "find . -type f | sort | xargs cksum";
    ASSERT_STATUS(SHELL("ln -s m.yaml link && cp /bin/true program && cp h.db h.csv &&"
                        " cp \"$(command -v dstm)\" ."),
                  0);
    const char *before = SHELL("%s", list).out;
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        harness_context(commands[i]);
        ASSERT_STATUS(SHELL("%s", commands[i]), 2);
        ASSERT_TEXT(SHELL("%s", list).out, before);
    }
    ASSERT_STATUS(SHELL("./sim replay wider.yaml --as-built --db new --junit new"), 2);
    ASSERT_NUMBER(json_count(json_parse(SHELL("dstm history new runs --json").out), "rows"), 1);
}

TEST(files_of_a_later_version_are_refused)
{
    static const char *const commands[] = {"check model-v1.yaml", "replay $M test-v1.yaml",
                                           "check $M --spec spec-v1.yaml"};
    ASSERT_STATUS(SHELL("cp \"$TOP\"/tests/fixtures/*-v1.yaml . &&"
                        " sed -i 's/^\\(dstm[a-z-]*\\): 1/\\1: 2/' *.yaml"),
                  0);
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        Execution run = SHELL("M=$TOP/tests/fixtures/model-v1.yaml; dstm %s", commands[i]);
        ASSERT_STATUS(run, 2);
        ASSERT_CONTAINS(run.err, "version");
    }
}
