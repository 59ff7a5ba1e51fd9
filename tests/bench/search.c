#include "search.h"

#include <string.h>

const Problem search_oneway8 = {"oneway8", 1636545, 0};
const Problem search_peterson = {"peterson", 1119560, 0};
const Problem search_philosophers = {"philosophers", 531440, 1};
const Problem search_round8 = {"round8", 91890065, 0};

Side search_side(const Problem *problem, const char *threads)
{
    const char *simulator = FORMAT("./%s-sim", problem->name);
    RUN(bench_dstm, "build", BENCH_FILE(FORMAT("%s.yaml", problem->name)), "-o", simulator);
    const char *words[] = {simulator, "verify", "--all", "--json", threads ? "--threads" : NULL,
                           threads,   NULL};
    return (Side){.words = arena_copy(&bench_arena, words, COUNT_OF(words), sizeof *words),
                  .status = problem->deadlocks > 0};
}

void search_check(const Side *side, const Problem *problem)
{
    bench_expect(side, "\"states\":", problem->states);
    bench_expect(side, "\"deadlocks\":", problem->deadlocks);
    for (unsigned run = 0; run < bench_repeats; run++)
        if (!strstr(side->outputs[run], "\"exhaustive\": true"))
            bench_fail("the search of %s was cut short:\n%s", problem->name, side->outputs[run]);
}

double search_rate(const Side *side, const Problem *problem)
{
    return (double)problem->states / side->seconds / 1e6;
}

void search_write_pan(const Problem *problem)
{
    RUN("spin", "-o1", "-o2", "-o3", "-a", BENCH_FILE(FORMAT("%s.pml", problem->name)));
}
