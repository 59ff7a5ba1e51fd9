// `verify` on two threads, against one.
#include "search.h"

static void compare_threads(const Problem *problem)
{
    Side one = search_side(problem, "1");
    Side two = search_side(problem, "2");
    MEASURE(&two, &one);

    search_check(&one, problem);
    search_check(&two, problem);
    bench_expect(&two, "\"workers\":", 2);
    bench_expect(&two, "\"depth\":", bench_number(one.outputs[0], "\"depth\":"));
    if (problem->deadlocks > 0) // the counterexample's length
        bench_expect(&two, "\"steps\":", bench_number(one.outputs[0], "\"steps\":"));

    table_add((Line){FORMAT("`verify` %s, 2 threads", problem->name), "1 thread", "M states/s",
                     search_rate(&two, problem), search_rate(&one, problem), TARGET_AT_LEAST, 1.7});
}

ROW(threads_oneway8)
{
    compare_threads(&search_oneway8);
}

ROW(threads_peterson)
{
    compare_threads(&search_peterson);
}

ROW(threads_philosophers)
{
    compare_threads(&search_philosophers);
}
