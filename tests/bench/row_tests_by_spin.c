// All of comm's tests from `testgen`, against Spin on the exported Promela with a run per claim.
#include "bench.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

// A run is stopped after $1 seconds of CPU time, at 1 GB or at a million moves in depth.
static const char spin_script[] =
    "set -e\n"
    "\"$2\" export \"$3\" --to promela > comm.pml\n"
    "spin -DTESTS -a comm.pml > /dev/null\n"
    "gcc -O2 -w -DSAFETY -DNOREDUCE -DMEMLIM=1024 -o pan pan.c\n"
    "for claim in $(sed -n 's/^never \\(never_[^ ]*\\) .*/\\1/p' comm.pml); do\n"
    "    (ulimit -c 0; ulimit -t \"$1\"; ./pan -n -m1000000 -w22 -N $claim) > $claim.txt 2>&1 || "
    ":\n"
    "    if grep -q 'end state in claim reached' $claim.txt; then\n"
    "        mv comm.pml.trail $claim.trail\n"
    "    fi\n"
    "done\n";

// Adds up both sides' tests of the transitions that Spin found. A trail prints step 0 too.
static const char length_script[] =
    "set -- never_*.trail; echo found $#; echo claims $(grep -c '^never never_' comm.pml)\n"
    "steps=$(for trail; do spin -DTESTS -k $trail comm.pml; done | grep -c '^ *step$')\n"
    "echo steps $((steps - $#))\n"
    "for trail; do\n"
    "    goal=$(sed -n \"s|^never ${trail%.trail} .*// ||p\" comm.pml)\n"
    "    grep -F \"{\\\"goal\\\": \\\"$goal\\\"\" testgen.json\n"
    "done | sed 's/.*\"steps\": //' | awk '{ sum += $1 } END { print \"ours\", sum }'\n";

static void forget_build(unsigned run)
{
    (void)run;
    RUN("rm", "-rf", "cold-cache", "comm-tests");
}

ROW(tests_by_spin)
{
    const char *given = getenv("CLAIM_SECONDS"), *seconds = given ? given : "10";
    if (!*seconds || seconds[strspn(seconds, "0123456789")])
        bench_fail("CLAIM_SECONDS must be a whole number");
    Side ours = {.words = WORDS("sh", "-c", "XDG_CACHE_HOME=$PWD/cold-cache exec \"$@\"", "sh",
                                bench_dstm, "testgen", COMM_MODEL, "-o", "comm-tests", "--json"),
                 .prepare = forget_build};
    MEASURE(&ours);
    RUN(bench_dstm, "replay", COMM_MODEL, "comm-tests");

    // This side takes minutes, and so runs once.
    bench_write("claims.sh", spin_script);
    Side spin = {.words = WORDS("sh", "claims.sh", seconds, bench_dstm, COMM_MODEL)};
    unsigned repeats = bench_repeats;
    bench_repeats = 1;
    MEASURE(&spin);
    bench_repeats = repeats;

    bench_write("testgen.json", ours.outputs[0]);
    const char *lengths = RUN("sh", "-c", length_script);
    unsigned long claims = bench_number(lengths, "claims"), found = bench_number(lengths, "found");
    bench_expect(&ours, "\"tests\":", claims);
    const char *totals = strstr(ours.outputs[0], "\"tests\":");
    const char *by_spin = FORMAT("Spin, %lu tests of comm", found);
    if (found < claims)
        by_spin =
            FORMAT("%s; %lu more not finished in %s s each", by_spin, claims - found, seconds);
    const char *by_us = FORMAT("`testgen`, all %lu, of %" PRIu64 " steps", claims,
                               bench_number(totals, "\"steps\":"));
    table_add((Line){by_spin, by_us, "s", spin.seconds, ours.seconds, TARGET_AT_LEAST, 100});
    table_add((Line){FORMAT("Spin, the length of those %lu", found),
                     "`testgen`, the same transitions", "steps",
                     (double)bench_number(lengths, "steps"), (double)bench_number(lengths, "ours"),
                     TARGET_NONE, 0});
}
