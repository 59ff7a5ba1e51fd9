// From an edit of the model to its tests, against compiling Spin's verifier and no more.
#include "search.h"

#include <string.h>

// Each run gets a model that the build cache has not seen.
static void edit_model(unsigned run)
{
    static const char old[] = "<MovementAuthority, 10>";
    const char *text = bench_read(COMM_MODEL);
    const char *at = strstr(text, old);
    if (!at)
        bench_fail("comm.yaml has no '%s' to edit", old);
    bench_write("edited.yaml", FORMAT("%.*s<MovementAuthority, %u>%s", (int)(at - text), text,
                                      11 + run, at + strlen(old)));
}

ROW(edit)
{
    RUN(bench_dstm, "testgen", COMM_MODEL, "-o", "tests");
    search_write_pan(&search_peterson);
    Side ours = {.words = WORDS(bench_dstm, "testgen", "edited.yaml", "-o", "tests", "--json"),
                 .prepare = edit_model};
    Side compiler = {.words = WORDS(SEARCH_COMPILE_PAN, "-o", "pan")};
    MEASURE(&ours, &compiler);

    // Status 0 says that every goal was settled, and here that every test passes.
    RUN(bench_dstm, "replay", "edited.yaml", "tests");
    table_add((Line){"`testgen` comm after an edit", "`gcc -O2 pan.c`", "s", ours.seconds,
                     compiler.seconds, TARGET_BELOW, 1});
}
