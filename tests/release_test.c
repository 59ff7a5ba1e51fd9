// What worked against release 8bf1954 keeps working. That release wrote tests/release/*.txt and
// read or wrote tests/fixtures/*-v1*, so none of them is ever remade. Additions need no change
// here.
#include "support/loading.h"

#include <stdio.h>

#define DEPOT "tests/fixtures/model-v1.yaml"
#define MIXER "tests/release/mixer.yaml"

TEST(no_command_option_status_key_or_column_is_gone)
{
    Execution gone = SHELL("sh \"$TOP/tests/release/surface.sh\" \"$TOP\" > today.txt; "
                           "grep -vxFf today.txt \"$TOP/tests/release/surface.txt\"");
    ASSERT_TEXT(gone.out, "");
    ASSERT_STATUS(gone, 1);
}

// The compiler's line is that of the release's docs/embedding.md.
TEST(a_program_that_embeds_a_model_builds_and_runs)
{
    Execution run = SHELL("dstm generate \"$TOP/" MIXER "\" -o mixer >&2 && "
                          "cp \"$TOP/tests/release/embedder.c\" main.c && "
                          "cc -std=c11 -Wall -Wextra -Wconversion -Wpedantic -Werror "
                          "-Imixer/runtime -o main main.c mixer/mixer.c mixer/runtime/core/run.c "
                          "&& ./main");
    ASSERT_STATUS(run, 0);
    // Step 0 takes no input, 3 is no `Parts`, and 0 divides.
    ASSERT_TEXT(run.out, "refused, quiet\ntaken, fast\nrefused, quiet\ntaken, division by zero\n");
}

// Histories tell versions of a model apart by these. Before you edit a listed model, copy it to
// tests/fixtures/ and list the copy.
TEST(models_keep_their_variants)
{
    const char *list = file_text("tests/release/variants.txt");
    char path[200], semantics[20], variant[20];
    for (int used = 0; sscanf(list, "%199s %19s %19s %n", path, semantics, variant, &used) == 3;
         list += used) {
        harness_context(FORMAT("%s, %s", path, semantics));
        Diagnostics diagnostics = {.capture = &(Buffer){0}};
        const Model *model =
            load_model(&harness_arena, path, &(Overrides){.semantics = semantics}, &diagnostics);
        ASSERT_TEXT(model ? model->variant : buffer_text(diagnostics.capture), variant);
        buffer_free(diagnostics.capture);
    }
    ASSERT_TEXT(list, "");
}

TEST(files_written_by_hand_are_read)
{
    Execution replay = DSTM("replay", DEPOT, "tests/fixtures/test-v1.yaml");
    ASSERT_STATUS(replay, 0);
    ASSERT_CONTAINS(replay.out, "1 passed");
    ASSERT_STATUS(DSTM("analyze", DEPOT, "tests/fixtures/log-v1.csv"), 0);
    const YamlNode *goals = json_parse(DSTM("testgen", DEPOT, "--spec=tests/fixtures/spec-v1.yaml",
                                            "--json", "-o", scratch_path("tests"))
                                           .out);
    ASSERT_NUMBER(json_number(goals, "goals.0.steps"), 3);
    ASSERT_TEXT(json_text(goals, "goals.1.status"), "unreachable");
}

static void assert_all_pass(const char *model, const char *folder)
{
    Execution replay = DSTM("replay", model, folder, "--json");
    ASSERT_STATUS(replay, 0);
    size_t files = 0;
    for (const char *const *file = files_matching(FORMAT("%s/*.yaml", folder)); *file; file++)
        files++;
    ASSERT_NUMBER(json_count(json_parse(replay.out), "results"), files);
}

TEST(files_that_the_release_wrote_are_read)
{
    assert_all_pass(DEPOT, "tests/fixtures/testgen-v1");
    assert_all_pass(MIXER, "tests/fixtures/verify-v1");
    ASSERT_STATUS(DSTM("analyze", DEPOT, "tests/fixtures/run-v1.jsonl"), 0);
}

TEST(searches_write_again_into_the_folders_of_the_release)
{
    ASSERT_STATUS(SHELL("cp -R \"$TOP\"/tests/fixtures/*-v1 ."), 0);
    ASSERT_STATUS(DSTM("testgen", DEPOT, "--minimize", "-o", scratch_path("testgen-v1")), 0);
    assert_all_pass(DEPOT, scratch_path("testgen-v1"));
    ASSERT_STATUS(DSTM("verify", MIXER, "--all", "-o", scratch_path("verify-v1")), 1);
    assert_all_pass(MIXER, scratch_path("verify-v1"));
}
