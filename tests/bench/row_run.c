// A random run of the generated simulator, against the same model written in C.
#include "bench.h"

#include <math.h>

enum { STEPS = 30 * 1000 * 1000, SAMPLE_STEPS = 300 * 1000 };

// The two draw other random numbers, so their runs can agree only in how often things happen.
static void check_entries(const Side *by_hand)
{
    RUN("./peterson-sim", "run", "--quiet", "--seed", "1", "--steps", FORMAT("%d", SAMPLE_STEPS),
        "--db", "sample.db");
    const char *entries = RUN("sqlite3", "sample.db",
                              "SELECT firings FROM run_coverage "
                              "WHERE machine = 'Process' AND transition = 'T7'");
    double ours = (double)bench_number(entries, "") / SAMPLE_STEPS;
    double theirs = (double)bench_number(by_hand->outputs[0], "steps,") / STEPS;
    if (fabs(ours / theirs - 1) > 0.05)
        bench_fail("the critical section is entered in %g of the steps, but by hand in %g", ours,
                   theirs);
}

ROW(simulation)
{
    RUN(bench_dstm, "build", BENCH_FILE("peterson.yaml"), "-o", "peterson-sim");
    RUN("gcc", "-O2", BENCH_FILE("peterson_by_hand.c"), "-o", "peterson_by_hand");
    const char *steps = FORMAT("%d", STEPS);
    Side ours = {.words =
                     WORDS("./peterson-sim", "run", "--quiet", "--seed", "1", "--steps", steps)};
    Side by_hand = {.words = WORDS("./peterson_by_hand", steps)};
    MEASURE(&ours, &by_hand);

    bench_expect(&ours, "ran", STEPS);
    bench_expect(&by_hand, "", STEPS);
    check_entries(&by_hand);
    table_add((Line){"`run --quiet` peterson", "`peterson_by_hand.c`", "ns/step",
                     ours.seconds * 1e9 / STEPS, by_hand.seconds * 1e9 / STEPS, TARGET_AT_MOST, 2});
}
