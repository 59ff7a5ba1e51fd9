// What a signal or a closed stream leaves behind.
#include "support/harness.h"

#include <signal.h>

#define COIN "$TOP/tests/analyze/coin.yaml"

// Stands in for any program: it says that it runs, and its child would tell on it much later.
static const char lingering[] = "#!/bin/sh\n(sleep 20; echo survived >&3) & echo > started; wait\n";

// Signals the command once something has opened `started`. `cat` ends only when every process that
// inherited descriptor 3 is gone. A job in the background would ignore SIGINT and SIGQUIT.
static const char *interrupt(const char *command, const char *name)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        signal(numbers[i], SIG_DFL);
    harness_context(FORMAT("%s to %s", name, command));
    scratch_write("bin/dot", lingering);
    scratch_write("job.sh", FORMAT("echo $$ > pid; exec %s\n", command));
    Execution run =
        SHELL("ulimit -c 0; chmod +x bin/dot; mkdir -p tmp; rm -f started; mkfifo started; "
              "{ cat started; kill -%s $(cat pid); } > /dev/null & "
              "{ PATH=$PWD/bin:$PATH TMPDIR=$PWD/tmp sh job.sh; echo status $?; } 3>&1 | cat",
              name);
    ASSERT_LACKS(run.out, "survived");
    ASSERT_TEXT(SHELL("find . -name '*.tmp' -o -name '*.c' -o -path './tmp/*'").out, "");
    return run.out;
}

TEST(no_child_and_no_temporary_file_outlives_a_signal)
{
    static const struct {
        const char *name;
        int number;
    } signals[] = {{"INT", SIGINT}, {"TERM", SIGTERM}, {"HUP", SIGHUP}, {"QUIT", SIGQUIT}};
    scratch_write("a.yaml", "dstm-test: 1\nsteps: [{}]\n");
    scratch_write("b.yaml", "dstm-test: 1\nsemantics: maximal\nsteps: [{}]\n");
    ASSERT_STATUS(SHELL("dstm replay " COIN " a.yaml b.yaml --db h.db"), 0);
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        const char *name = signals[i].name, *died = FORMAT("status %d", 128 + signals[i].number);
        ASSERT_CONTAINS(interrupt("dstm report h.db -o r.html", name), died);
        ASSERT_CONTAINS(interrupt("env CC=dot XDG_CACHE_HOME=$PWD/cache dstm run " COIN, name),
                        died);
        ASSERT_CONTAINS(interrupt("dstm drive " COIN " a.yaml -- dot", name),
                        i < 2 ? "status 3" : died);
        ASSERT_CONTAINS(interrupt("dstm drive " COIN " a.yaml b.yaml -- dot", name),
                        i < 3 ? "status 3" : died);
    }
}

TEST(the_search_of_an_export_ends_with_it)
{
    scratch_write("m.yaml",
                  "variables: {n: Int}\nmachines: {M: {nodes: [a], transitions: {\n"
                  "  S: {from: initial, to: a}, T: {from: a, to: a, do: 'n := n + 1'}}}}\n");
    Execution export = SHELL(
        "dstm run m.yaml > /dev/null || exit; dstm export m.yaml --to aut --max-states 1000000000 "
        "& "
        "until search=$(cat /proc/$!/task/$!/children) && [ \"$search\" ]; do sleep 0.01; done; "
        "kill $!; wait $!; echo status $?; kill $search && echo survived");
    ASSERT_TEXT(export.out, "status 143\n");
}

TEST(no_file_takes_the_place_of_a_closed_stream)
{
    ASSERT_STATUS(SHELL("dstm run " COIN " --seed 1 --steps 3 --log open.csv"), 0);
    ASSERT_STATUS(SHELL("dstm run " COIN " --seed 1 --steps 3 --log out.csv >&-"), 2);
    ASSERT_LACKS(SHELL("cat out.csv").out, "seed");
    ASSERT_STATUS(SHELL("dstm run " COIN
                        " --seed 1 --steps 3 --log rest.csv <&- 2>&- && cmp open.csv rest.csv"),
                  0);
    ASSERT_STATUS(SHELL("dstm analyze " COIN " - --db h.db <&-"), 2);
}
