// Whatever a model's texts and paths hold, they stay text in C, Make and the shell.
#include "support/harness.h"

#include "support/buffer.h"

#include <stdlib.h>
#include <string.h>

// Each part would run `touch ran`, or stop the compiler, if it were taken for code. It holds no
// slash, so that it serves as a file's name too.
#define CODE "é $(shell touch ran)`touch ran`$(touch ran)'; touch ran; \"; %s%n @stem@ @file@ #:\\"
#define C_CODE CODE "\n#error code\n*/ code /* ?\?/\n// \\\r#error code\n*\\\n/ code ?\?/"

static const char *quoted(const char *text)
{
    Buffer json = {0};
    buffer_quote_json(&json, text);
    const char *result = arena_text(&harness_arena, buffer_text(&json));
    buffer_free(&json);
    return result;
}

static const char *write_model(const char *file, const char *name)
{
    const char *text = quoted(C_CODE);
    return scratch_write(
        file, FORMAT("%s\ndescription: %s\nrequirements: {%s: %s}\n"
                     "variables: {n: {type: Int, description: %s}}\n"
                     "machines:\n  Main:\n    description: %s\n    nodes: [a]\n    transitions:\n"
                     "      S: {from: initial, to: a}\n"
                     "      T: {from: a, to: a, description: %s, requirements: [%s]}\n",
                     name, text, quoted(CODE), text, text, text, text, quoted(CODE)));
}

static void expect_nothing_ran(void)
{
    ASSERT_TEXT(SHELL("find . -name ran").out, "");
}

TEST(texts_and_paths_stay_text_through_the_cache)
{
    write_model(CODE "/" CODE ".yaml", "");
    scratch_write(CODE "/spec.yaml",
                  FORMAT("dstm-spec: 1\nspecifications: {%s: {description: %s, match: Main.T}}\n",
                         quoted("../" CODE), quoted(C_CODE)));
    setenv("CODE", CODE, true);
    Execution job = SHELL("export XDG_CACHE_HOME=\"$PWD/$CODE/cache\" && cd \"$CODE\" && "
                          "dstm testgen \"$CODE.yaml\" --spec spec.yaml --cover requirements "
                          "-o \"$CODE\" --json && dstm replay \"$CODE.yaml\" \"$CODE\" >&2");
    unsetenv("CODE");
    ASSERT_STATUS(job, 0);
    ASSERT_CONTAINS(job.out, quoted(CODE));
    ASSERT_CONTAINS(job.err, "2 passed, 0 failed");
    ASSERT_TEXT(SHELL("ls */ | wc -l").out, "4\n");
    expect_nothing_ran();
}

TEST(texts_and_paths_stay_text_in_a_generated_folder)
{
    const char *model = write_model("*\n#error code\n" CODE, FORMAT("name: %s", quoted(C_CODE)));
    const char *folder = scratch_path(CODE);
    ASSERT_STATUS(DSTM("generate", model, "-o", folder), 0);
    ASSERT_STATUS(EXECUTE("make", "-C", folder, "objects/model.o", "CFLAGS=-O0 -Werror"), 0);
    ASSERT_LACKS(EXECUTE("make", "-C", folder, "--no-print-directory", "-n").out, "touch ran");

    const char *simulator = scratch_path(CODE "/" CODE);
    ASSERT_STATUS(DSTM("build", model, "-o", simulator), 0);
    const char *tests = scratch_path("tests"), *history = scratch_path("history.db");
    ASSERT_STATUS(EXECUTE(simulator, "testgen", "-o", tests), 0);
    ASSERT_STATUS(EXECUTE(simulator, "replay", tests, "--db", history), 0);
    ASSERT_TEXT(EXECUTE("sqlite3", history, "SELECT DISTINCT model FROM runs").out, C_CODE "\n");
    expect_nothing_ran();
}
