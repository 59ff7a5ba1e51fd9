// The build cache, with a stand-in for the compiler that counts its calls and costs no time.
#include "support/harness.h"

#define RUN "dstm run model.yaml"

static void set_up(void)
{
    scratch_write(
        "model.yaml",
        "constants: {N: 1}\nvariables: {n: Int}\n"
        "machines: {M: {nodes: [a], transitions: {T: {from: initial, to: a, do: n := N}}}}\n");
    scratch_write("fake cc",
                  "#!/bin/sh\n"
                  "case \"$*\" in *DSTM_SIMULATOR*) echo >> links;; *) echo >> objects;; esac\n"
                  "while [ \"$1\" != -o ]; do shift; done\n"
                  "printf '#!/bin/sh\\necho simulator \"$@\"\\n' > \"$2\"\n"
                  "chmod +x \"$2\"\n");
    SHELL("chmod +x 'fake cc'; touch links objects");
}

static Execution with_fake_compiler(const char *script)
{
    return SHELL("export XDG_CACHE_HOME=\"$PWD/my cache\" CC=\"'./fake cc'\"; %s", script);
}

static void assert_compiled(int simulators, int runtimes)
{
    ASSERT_TEXT(SHELL("wc -l < links").out, FORMAT("%d\n", simulators));
    ASSERT_TEXT(
        SHELL("wc -l < objects").out,
        SHELL("echo $((%d * $(find \"$TOP/runtime\" -name '*.c' | grep -vc /mpi/)))", runtimes)
            .out);
}

TEST(only_what_changed_is_compiled)
{
    set_up();
    ASSERT_TEXT(with_fake_compiler(RUN " --steps 3; " RUN " --quiet").out,
                "simulator run --steps=3\nsimulator run --quiet\n");
    assert_compiled(1, 1);
    ASSERT_TEXT(with_fake_compiler(RUN " -D N=2 --semantics maximal").out, "simulator run\n");
    assert_compiled(2, 1);
    with_fake_compiler("sed -i 's/:= N/:= N + 1/' model.yaml; " RUN);
    assert_compiled(3, 1);
    with_fake_compiler("CFLAGS=-DOTHER " RUN);
    assert_compiled(4, 2);
    with_fake_compiler("echo '# upgraded' >> 'fake cc'; " RUN);
    assert_compiled(5, 3);
}

TEST(the_settings_of_our_own_build_need_no_new_runtime)
{
    set_up();
    Execution run = SHELL("XDG_CACHE_HOME=$PWD " RUN " --quiet --steps 1 && ls dstm");
    ASSERT_STATUS(run, 0);
    ASSERT_CONTAINS(run.out, "simulator-");
    ASSERT_LACKS(run.out, "runtime");
}

TEST(commands_at_once_share_one_build)
{
    set_up();
    Execution all = with_fake_compiler("for n in 1 1 1 1 2 2 2 2; do " RUN
                                       " -D N=$n & done | grep -c simulator");
    ASSERT_TEXT(all.out, "8\n");
    ASSERT_TEXT(all.err, "");
    assert_compiled(2, 1);
}

TEST(a_damaged_entry_is_rebuilt)
{
    static const char *const damages[] = {
        "echo exit 0 > simulator",
        ": > simulator",
        "rm simulator",
        "chmod -x simulator",
        "rm seal",
        "rm simulator; for a in ../runtime*/*.a; do echo >> $a; done"};
    set_up();
    with_fake_compiler(RUN);
    for (size_t i = 0; i < COUNT_OF(damages); i++) {
        harness_context(damages[i]);
        ASSERT_TEXT(
            with_fake_compiler(FORMAT("(cd my*/dstm/simulator-* && { %s; }); " RUN, damages[i]))
                .out,
            "simulator run\n");
    }
    assert_compiled(7, 2);
}

TEST(old_entries_go_once_there_are_too_many)
{
    set_up();
    Execution left = with_fake_compiler("mkdir -p 'my cache/dstm/not-ours' && (cd my*/dstm && "
                                        "mkdir $(seq -f simulator-%032.0f 600) && "
                                        "touch -d '2 days ago' *) && " RUN
                                        " && ls my*/dstm | wc -l && ls -d my*/dstm/not-*");
    ASSERT_TEXT(left.out, "simulator run\n501\nmy cache/dstm/not-ours\n");
}

TEST(a_cache_that_cannot_be_made_falls_back_to_a_temporary_one)
{
    set_up();
    ASSERT_STATUS(with_fake_compiler("XDG_CACHE_HOME=$PWD/model.yaml TMPDIR=$PWD " RUN
                                     " && ls dstm-cache-*/simulator-*"),
                  0);
}

TEST(what_is_missing_is_named_by_its_package)
{
    set_up();
    Execution run = with_fake_compiler("CC=no-such-compiler " RUN);
    ASSERT_STATUS(run, 2);
    ASSERT_CONTAINS(run.err, "apt-get install gcc");

    // The real compiler words the message.
    scratch_write(
        "bare",
        "#!/bin/sh\necho '#include <sqlite3.h>' | $REAL -nostdinc -I. -fsyntax-only -xc -\n");
    static const char *const compilers[] = {"gcc", "clang"};
    for (size_t i = 0; i < COUNT_OF(compilers); i++) {
        run = with_fake_compiler(
            FORMAT("REAL=%s CC='sh bare' dstm build model.yaml -o sim", compilers[i]));
        ASSERT_STATUS(run, 2);
        ASSERT_CONTAINS(run.err, "apt-get install libsqlite3-dev");
    }
    CU_ASSERT(!file_exists(scratch_path("sim")));
}

TEST(a_simulator_that_dies_passes_no_test)
{
    set_up();
    scratch_write("a.yaml", "dstm-test: 1\nconstants: {N: 2}\nsteps: []\n");
    scratch_write("b.yaml", "dstm-test: 1\nconstants: {N: 3}\nsteps: []\n");
    Execution replay = with_fake_compiler("sed -i 's/echo simulator/exit 0;/' 'fake cc'; dstm "
                                          "replay model.yaml a.yaml b.yaml --json");
    ASSERT_STATUS(replay, 2);
    ASSERT_NUMBER(json_count(json_parse(replay.out), "errors"), 2);
}
