// A test for a timeout of 24 hours at a period of 10 ms: found, proved the shortest, and replayed.
#include "bench.h"

enum { DAY = 24 * 60 * 60 * 100 };

ROW(long_wait)
{
    RUN(bench_dstm, "build", BENCH_FILE("timeout.yaml"), "-o", "timeout-sim");
    Side find = {.words = WORDS("./timeout-sim", "testgen", "--shortest", "-o", "timeout-tests")};
    Side replay = {.words = WORDS("./timeout-sim", "replay", "timeout-tests/Link.Timeout.yaml")};
    MEASURE(&find, &replay);
    bench_expect(&find, "Link.Timeout  step", 1 + DAY);
    table_add((Line){"`testgen` and `replay` of a 24-hour timeout at 10 ms", "one second", "s",
                     find.seconds + replay.seconds, 1, TARGET_BELOW, 1});
}
