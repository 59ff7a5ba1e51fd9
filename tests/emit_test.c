// The generated C as compilers see it.
#include "emit/c/c.h"
#include "support/limits.h"
#include "support/loading.h"

#include <string.h>

#define STRICT "-std=c11 -Wall -Wextra -Wconversion -Wpedantic -Werror -I\"$TOP/runtime\""

static const char *const compilers[] = {"gcc", "clang"};

// Writes STEM.c and STEM.h into the scratch folder.
static void emit(const char *stem, const char *text)
{
    Buffer header = {0};
    Buffer source = {0};
    emit_c(loading_valid(text, NULL), stem, &header, &source);
    scratch_write(FORMAT("%s.h", stem), buffer_text(&header));
    scratch_write(FORMAT("%s.c", stem), buffer_text(&source));
    buffer_free(&header);
    buffer_free(&source);
}

static void expect_no_warning(const char *flags)
{
    for (size_t i = 0; i < COUNT_OF(compilers); i++) {
        Execution compile = SHELL("%s " STRICT " %s -DDSTM_SIMULATOR ./*.c", compilers[i], flags);
        ASSERT_STATUS(compile, 0);
        ASSERT_TEXT(compile.err, "");
    }
}

TEST(every_conformance_model_compiles_without_a_warning)
{
    static const char *const folders[] = {"rules", "mixed", "infinite", "comm"};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        const char *pattern = FORMAT("tests/conformance/%s/*.yaml", folders[i]);
        for (const char *const *path = files_matching(pattern); *path; path++) {
            const char *name = strrchr(*path, '/') + 1;
            emit(arena_slice(&harness_arena, name, strcspn(name, ".")), file_text(*path));
        }
    }
    expect_no_warning("-fsyntax-only");
}

// Some warnings come from the optimizer.
TEST(odd_names_and_pointless_expressions_compile_without_a_warning)
{
    emit("9-odd", file_text("tests/emit/corners.yaml"));
    expect_no_warning("-D_GNU_SOURCE -O2 -c");
}

static const char *repeated(const char *part, size_t count)
{
    Buffer text = {0};
    while (count--)
        buffer_append(&text, part);
    const char *result = arena_text(&harness_arena, buffer_text(&text));
    buffer_free(&text);
    return result;
}

static const char *model_that_does(const char *actions)
{
    return FORMAT("variables: {x: Int, b: Bool, v: {type: Int, size: 2}}\n"
                  "machines: {M: {exits: [e], transitions: {T: {from: initial, to: e, do: '%s'}}}}",
                  actions);
}

TEST(nesting_up_to_its_limit_stays_within_that_of_compilers)
{
    size_t depth = LIMIT_NESTING - 3;
    emit("nested",
         model_that_does(FORMAT("x := %s0%s; b := %sb%s; %sx := 0%s", repeated("v[1 + x * ", depth),
                                repeated("]", depth), repeated("(b or x + x > x and b == ", depth),
                                repeated(")", depth), repeated("if b {} else { x := 1; ", depth),
                                repeated("}", depth))));
    emit("chain", model_that_does(FORMAT("x := %sx", repeated("x + ", LIMIT_CHAIN - 10))));
    expect_no_warning("-fsyntax-only");
}

// Only the compiler's own headers are in reach.
TEST(a_model_and_the_core_need_no_library_and_no_writable_data)
{
    emit("comm", file_text("models/comm/comm.yaml"));
    for (size_t i = 0; i < COUNT_OF(compilers); i++) {
        harness_context(compilers[i]);
        ASSERT_STATUS(SHELL("%s " STRICT " -O1 -ffreestanding -fno-pic -fno-stack-protector "
                            "-nostdinc -isystem \"$(%s -print-file-name=include)\" "
                            "-c comm.c \"$TOP\"/runtime/core/*.c && ld -r -o whole ./*.o",
                            compilers[i], compilers[i]),
                      0);
        const char *symbols = SHELL("nm whole").out;
        ASSERT_CONTAINS(symbols, " T dstm_step\n");
        ASSERT_CONTAINS(symbols, " R dstm_model_comm\n");
        ASSERT_TEXT(SHELL("nm whole | grep -Ev ' [TtRr] | U mem(cpy|move|set)$'").out, "");
    }
}

// After a deliberate change, read the difference and copy the new files over the golden ones.
TEST(a_small_model_gives_the_golden_text)
{
    ASSERT_STATUS(DSTM("generate", "tests/emit/gate.yaml", "-o", scratch_path("out")), 0);
    ASSERT_TEXT(SHELL("diff -u \"$TOP/tests/emit/gate.c.golden\" out/gate.c 2>&1").out, "");
    ASSERT_TEXT(SHELL("diff -u \"$TOP/tests/emit/gate.h.golden\" out/gate.h 2>&1").out, "");
}
