// `run --db`, against a bare loop that inserts as many rows.
#include "bench.h"

#include <inttypes.h>
#include <unistd.h>

#define RUN_COMM \
    "./comm-sim", "run", "--quiet", "--seed", "1", "--steps", "300000", "--db", "history.db"

static void remove_history(unsigned run)
{
    (void)run;
    unlink("history.db");
}

static void remove_inserts(unsigned run)
{
    (void)run;
    unlink("inserts.db");
}

// The rows of the tables or views that the condition picks from sqlite_schema.
static uint64_t count_rows(const char *file, const char *condition)
{
    const char *sum =
        RUN("sqlite3", file,
            FORMAT("SELECT 'SELECT ' || group_concat('(SELECT count(*) FROM ' || name || ')', '+') "
                   "FROM sqlite_schema WHERE %s",
                   condition));
    return bench_number(RUN("sqlite3", file, sum), "");
}

ROW(history)
{
    RUN(bench_dstm, "build", COMM_MODEL, "-o", "comm-sim");
    RUN("gcc", "-O2", BENCH_FILE("inserts_by_hand.c"), "-o", "inserts_by_hand", "-lsqlite3");
    RUN(RUN_COMM);
    uint64_t stored = count_rows("history.db", "type = 'table'");
    // `timeline` would count the same events again.
    uint64_t shown =
        count_rows("history.db", "name IN ('firings', 'messages', 'assignments', 'instances')");

    Side ours = {.words = WORDS(RUN_COMM), .prepare = remove_history};
    Side loop = {.words = WORDS("./inserts_by_hand", "inserts.db", FORMAT("%" PRIu64, stored)),
                 .prepare = remove_inserts};
    MEASURE(&ours, &loop);
    if (count_rows("history.db", "type = 'table'") != stored ||
        count_rows("inserts.db", "type = 'table'") != stored)
        bench_fail("history.db and inserts.db do not both hold %" PRIu64 " rows", stored);

    double loop_rate = (double)stored / loop.seconds / 1e6;
    table_add((Line){"`run --db` comm, stored rows", "one-row inserts", "M rows/s",
                     (double)stored / ours.seconds / 1e6, loop_rate, TARGET_AT_LEAST, 1});
    table_add((Line){"`run --db` comm, rows of the views", "one-row inserts", "M rows/s",
                     (double)shown / ours.seconds / 1e6, loop_rate, TARGET_NONE, 0});
}
