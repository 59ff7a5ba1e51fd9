// Simulators built with --mpi. The counts are those published for BEEM's dining philosophers.
#include "support/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PHILOSOPHERS "tests/bench/philosophers.yaml"

// For N = 12, which nobody can deadlock in fewer than 12 steps.
enum { SEATS = 12, STATES = 531440 };

// Every rank stays on this machine, and talks over shared memory or loopback.
static const char *mpirun(void)
{
    // Open MPI does not free all that it allocates.
    return FORMAT("env ASAN_OPTIONS=\"$ASAN_OPTIONS:detect_leaks=0\" HWLOC_COMPONENTS=-gl "
                  "mpirun %s--quiet --host localhost --oversubscribe --bind-to none "
                  "--mca plm isolated --mca pml ob1 --mca btl self,vader "
                  "--mca btl_vader_single_copy_mechanism none --mca oob_tcp_if_include lo "
                  "--mca mpi_yield_when_idle 1 --mca odls_base_sigkill_timeout 0",
                  geteuid() == 0 ? "--allow-run-as-root " : "");
}

#define MPIRUN(ranks, arguments) SHELL("%s -n %u ./sim %s", mpirun(), ranks, arguments)

// Builds `sim`. MPI is optional: without it, all that can be tested is the error.
static bool build(const char *model, const char *constant)
{
    Execution built = DSTM("build", "--mpi", model, "-D", constant, "-o", scratch_path("sim"));
    if (SHELL("command -v mpicc && command -v mpirun").status == 0)
        return ASSERT_STATUS(built, 0);
    puts("    skipped: Open MPI is not installed");
    ASSERT_CONTAINS(built.err, "libopenmpi-dev");
    return false;
}

static size_t count_of(const char *text, const char *part)
{
    size_t count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

static void check_search(Execution search, unsigned workers)
{
    ASSERT_STATUS(search, 1);
    const YamlNode *result = json_parse(search.out);
    ASSERT_TEXT(json_text(result, "exhaustive"), "true");
    ASSERT_NUMBER(json_number(result, "states"), STATES);
    ASSERT_NUMBER(json_number(result, "deadlocks"), 1);
    ASSERT_NUMBER(json_number(result, "violations.0.steps"), SEATS);
    ASSERT_NUMBER(json_number(result, "workers"), workers);
    ASSERT_NUMBER(json_count(result, "shares"), workers);
    int64_t total = 0;
    for (unsigned rank = 0; rank < workers; rank++) {
        int64_t share = json_number(result, FORMAT("shares.%u", rank));
        CU_ASSERT(llabs(share * workers - STATES) < STATES / 20);
        total += share;
    }
    ASSERT_NUMBER(total, STATES);
}

WIDE_TEST(any_number_of_ranks_finds_the_same)
{
    if (!build(PHILOSOPHERS, "N=12"))
        return;
    for (unsigned ranks = 1; ranks <= 4; ranks *= 2) {
        harness_context(FORMAT("%u ranks", ranks));
        check_search(MPIRUN(ranks, FORMAT("verify --all --json -o found%u", ranks)), ranks);
        ASSERT_STATUS(SHELL("./sim replay found%u/deadlock.yaml", ranks), 0);
    }
    harness_context("without mpirun");
    check_search(SHELL("./sim verify --all --json --threads 3"), 3);
}

// Instances come and go in comm, so its states differ in length.
TEST(ranks_agree_with_threads_on_a_dynamic_model)
{
    if (!build("models/comm/comm.yaml", "MaxTrains=1"))
        return;
    Execution alone = SHELL("./sim verify --json --threads 1");
    Execution shared = MPIRUN(3U, "verify --json");
    ASSERT_STATUS(shared, alone.status);
    static const char *const keys[] = {"result", "states", "depth", "deadlocks", "exhaustive"};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        ASSERT_TEXT(json_text(json_parse(shared.out), keys[i]),
                    json_text(json_parse(alone.out), keys[i]));
}

// Runs three ranks, of which each must exit with `status`, and only the first may print.
static const char *first_rank_alone_prints(const char *arguments, int status)
{
    harness_context(arguments);
    ASSERT_STATUS(SHELL("%s -n 3 sh -c 'r=$OMPI_COMM_WORLD_RANK; ./sim %s > out$r 2>&1; "
                        "echo $? > status$r'",
                        mpirun(), arguments),
                  0);
    ASSERT_TEXT(SHELL("cat status0 status1 status2 out1 out2").out,
                FORMAT("%d\n%d\n%d\n", status, status, status));
    return file_text(scratch_path("out0"));
}

TEST(ranks_end_together)
{
    if (!build(PHILOSOPHERS, "N=8"))
        return;
    scratch_write("file", "");
    ASSERT_CONTAINS(first_rank_alone_prints("verify", 1), "deadlock after step 8");
    ASSERT_CONTAINS(first_rank_alone_prints("verify --al", 2), "--all");
    ASSERT_CONTAINS(first_rank_alone_prints("verify -o file/tests", 2), "file/tests");
    ASSERT_CONTAINS(first_rank_alone_prints("verify --max-states 500", 3), "--max-states 500");
    ASSERT_CONTAINS(first_rank_alone_prints("verify --max-memory 1K", 3), "--max-memory");
    ASSERT_CONTAINS(first_rank_alone_prints("verify --max-states 99$r", 2), "the ranks differ");
}

TEST(other_commands_run_once)
{
    if (!build(PHILOSOPHERS, "N=8"))
        return;
    Execution run = MPIRUN(3U, "run --steps 5 --quiet --db runs.db");
    ASSERT_STATUS(run, 0);
    ASSERT_NUMBER(count_of(run.out, "ran 5 steps"), 1);
    ASSERT_TEXT(SHELL("sqlite3 runs.db 'SELECT count(*) FROM runs'").out, "1\n");
}

// Starts a search of 3^20 states on two ranks, and once it is under way runs `mishap` with $pid as
// one of them. The folder appears just before the search.
static Execution search_with(unsigned victim, const char *mishap)
{
    return SHELL("rm -rf found; %s -n 2 sh -c 'echo $$ > pid$OMPI_COMM_WORLD_RANK; "
                 "exec ./sim verify --all -o found' & "
                 "while [ ! -d found ] && kill -0 $!; do sleep 0.05; done; sleep 0.2; "
                 "pid=$(cat pid%u); %s; wait $!",
                 mpirun(), victim, mishap);
}

TEST(a_rank_that_dies_gives_no_verdict)
{
    if (!build(PHILOSOPHERS, "N=20"))
        return;
    for (unsigned victim = 0; victim < 2; victim++) {
        Execution search = search_with(victim, "kill -KILL $pid");
        ASSERT_STATUS(search, 128 + 9);
        ASSERT_TEXT(search.out, "");
    }
}

TEST(a_signal_to_any_rank_interrupts_the_search)
{
    if (!build(PHILOSOPHERS, "N=20"))
        return;
    Execution search = search_with(1, "kill -TERM $pid");
    ASSERT_STATUS(search, 3);
    ASSERT_CONTAINS(search.out, "the search was interrupted");
}

// AddressSanitizer cannot live with a limit on memory.
#ifndef __SANITIZE_ADDRESS__
TEST(a_rank_without_memory_ends_them_all)
{
    if (!build(PHILOSOPHERS, "N=20"))
        return;
    Execution search = search_with(1, "prlimit --pid $pid --data=1000000");
    ASSERT_STATUS(search, 3);
    ASSERT_CONTAINS(search.err, "out of memory");
    ASSERT_TEXT(search.out, "");
}
#endif

TEST(missing_mpicc_names_its_package)
{
    Execution built = SHELL("MPICC=no-mpicc dstm build --mpi \"$TOP\"/" PHILOSOPHERS " -o sim");
    ASSERT_STATUS(built, 2);
    ASSERT_CONTAINS(built.err, "libopenmpi-dev");
    CU_ASSERT(!file_exists(scratch_path("sim")));
}

TEST(only_a_folder_generated_for_mpi_needs_mpicc)
{
    ASSERT_STATUS(DSTM("generate", PHILOSOPHERS, "-o", scratch_path("out")), 0);
    Execution plain = SHELL("make -n -C out MPICC=no-mpicc");
    ASSERT_STATUS(plain, 0);
    ASSERT_LACKS(plain.out, "mpi/ranks");

    ASSERT_STATUS(DSTM("generate", "--mpi", PHILOSOPHERS, "-o", scratch_path("out")), 0);
    ASSERT_CONTAINS(SHELL("make -n -C out MPICC=true").out, "runtime/commands/mpi/ranks.c");
    ASSERT_CONTAINS(SHELL("make -n -C out MPICC=no-mpicc").err, "libopenmpi-dev");
}
