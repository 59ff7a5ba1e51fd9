// `verify` on one thread, against the faster of Spin's two searches.
#include "search.h"

#include <inttypes.h>
#include <string.h>

// Spin's stack must be a little deeper than its search goes.
enum { SPARE_DEPTH = 10 };

// The smallest table with a slot for each state.
static const char *table_option(const Problem *problem)
{
    unsigned bits = 1;
    while (UINT64_C(1) << bits < problem->states)
        bits++;
    return FORMAT("-w%u", bits);
}

// A first search with room to spare tells how deep the stack has to be.
static const char *depth_option(const char *pan, const Problem *problem)
{
    const char *ample = FORMAT("-m%" PRIu64, problem->states + SPARE_DEPTH);
    const char *report = RUN(pan, "-E", "-n", table_option(problem), ample);
    return FORMAT("-m%" PRIu64, bench_number(report, "depth reached") + SPARE_DEPTH);
}

static void compare_with_spin(const Problem *problem)
{
    search_write_pan(problem);
    RUN(SEARCH_COMPILE_PAN, "-o", "pan-dfs");
    // Spin has no breadth-first search for a model with hidden variables.
    bool has_bfs = !strstr(bench_read("pan.h"), "#define HAS_HIDDEN");
    if (has_bfs)
        RUN(SEARCH_COMPILE_PAN, "-DBFS", "-o", "pan-bfs");
    // -E goes on past deadlocks, as --all does.
    const char *table = table_option(problem);
    Side deep = {.words =
                     WORDS("./pan-dfs", "-E", "-n", table, depth_option("./pan-dfs", problem))};
    Side wide = {.words = WORDS("./pan-bfs", "-E", "-n", table)};
    Side ours = search_side(problem, "1");
    MEASURE(&ours, &deep, has_bfs ? &wide : NULL);

    search_check(&ours, problem);
    bench_expect(&deep, "errors: 0", problem->states); // the count of states comes next
    if (has_bfs)
        bench_expect(&wide, "errors: 0", problem->states);

    const Side *spin = has_bfs && wide.seconds < deep.seconds ? &wide : &deep;
    const char *work = FORMAT("`verify` %s, 1 thread", problem->name);
    const char *against = spin == &deep ? "Spin, depth first" : "Spin, breadth first";
    table_add((Line){work, against, "M states/s", search_rate(&ours, problem),
                     search_rate(spin, problem), TARGET_AT_LEAST, 3});
    table_add(
        (Line){work, against, "MB", ours.megabytes, spin->megabytes, TARGET_AT_MOST, 1.0 / 3});
}

ROW(spin_oneway8)
{
    compare_with_spin(&search_oneway8);
}

ROW(spin_peterson)
{
    compare_with_spin(&search_peterson);
}

ROW(spin_philosophers)
{
    compare_with_spin(&search_philosophers);
}
