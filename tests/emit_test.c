// The generated C as compilers see it.
#include "emit/c/c.h"
#include "support/limits.h"
#include "support/loading.h"

#include <string.h>

#define STRICT "-std=c11 -Wall -Wextra -Wconversion -Wpedantic -Werror -I\"$TOP/runtime\""

static const char *const compilers[] = {"gcc", "clang"};

// Writes STEM.c and STEM.h into the scratch folder.
static void emit_model(const char *stem, const Model *model)
{
    Buffer header = {0};
    Buffer source = {0};
    emit_c(model, stem, stem, &header, &source);
    scratch_write(FORMAT("%s.h", stem), buffer_text(&header));
    scratch_write(FORMAT("%s.c", stem), buffer_text(&source));
    buffer_free(&header);
    buffer_free(&source);
}

static void emit(const char *stem, const char *text)
{
    emit_model(stem, loading_valid(text, NULL));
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
    static const char *const folders[] = {"rules", "mixed", "infinite", "comm", "additions"};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        const char *pattern = FORMAT("tests/conformance/%s/*.yaml", folders[i]);
        for (const char *const *path = files_sampled(pattern, 2); *path; path++) {
            const char *name = strrchr(*path, '/') + 1;
            const Model *model =
                load_model(&harness_arena, *path, NULL, &(Diagnostics){.no_warnings = true});
            CU_ASSERT_PTR_NOT_NULL_FATAL(model);
            emit_model(arena_slice(&harness_arena, name, strcspn(name, ".")), model);
        }
    }
    expect_no_warning("-fsyntax-only");
}

// Some warnings come from the optimizer.
TEST(odd_names_and_pointless_expressions_compile_without_a_warning)
{
    emit("9-odd", file_text("tests/emit/corners.yaml"));
    emit("bound", file_text("tests/emit/bound-names.yaml"));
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

static void write_door(const char *name, const char *input)
{
    scratch_write(
        FORMAT("%s.yaml", name),
        FORMAT("channels: {%s: {kind: input, type: Bool}, o: {kind: output, type: Bool}}\n"
               "machines: {M: {nodes: [n], transitions: {S: {from: initial, to: n},\n"
               "  T: {from: n, to: n, trigger: '%s?', do: o!<true>}}}}\n",
               input, input));
}

// Without a prefix, the first two both have door_lock_cmd. The third has static_cast.
TEST(the_headers_of_several_models_work_in_one_file_of_c_or_cpp)
{
    write_door("door", "lock_cmd");
    write_door("door_lock", "cmd");
    write_door("static", "cast");
    scratch_write("main.c",
                  "#include \"a/door.h\"\n#include \"b/door_lock.h\"\n#include \"c/static.h\"\n"
                  "static bool answers(const dstm_model *model, dstm_value in, dstm_value out)\n{\n"
                  "    static max_align_t memory[64];\n"
                  "    const dstm_value message[] = {0, 1};\n"
                  "    dstm_run *run = dstm_init(model, memory, sizeof memory);\n"
                  "    return dstm_step(run) == DSTM_OK && dstm_put(run, in, message, 2) &&\n"
                  "           dstm_step(run) == DSTM_OK && dstm_output(run, out);\n}\n"
                  "int main(void)\n{\n"
                  "    return !(answers(&dstm_model_door, door_lock_cmd, door_o) &&\n"
                  "             answers(&dstm_model_lock, lock_cmd, lock_o) &&\n"
                  "             answers(&dstm_model_static, CAST, static_o));\n}\n");
    ASSERT_STATUS(SHELL("dstm generate door.yaml -o a && dstm generate static.yaml -o c && "
                        "dstm generate door_lock.yaml -o b --prefix lock && "
                        "gcc " STRICT " -c [abc]/*.c a/runtime/core/run.c"),
                  0);
    static const char *const commands[] = {"gcc -DCAST=static_cast",
                                           "clang++ -x c++ -std=c++11 -DCAST=static_cast_"};
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        ASSERT_STATUS(SHELL("%s -Wall -Wextra -Wconversion -Wpedantic -Werror -Ia/runtime main.c "
                            "-x none ./*.o && ./a.out",
                            commands[i]),
                      0);
    Execution refused = SHELL("dstm generate door.yaml -o d --prefix 'a b'");
    ASSERT_STATUS(refused, 2);
    ASSERT_CONTAINS(refused.err, "--prefix needs a letter");
}

// After a deliberate change, read the difference and copy the new files over the golden ones.
TEST(a_small_model_gives_the_golden_text)
{
    ASSERT_STATUS(DSTM("generate", "tests/emit/gate.yaml", "-o", scratch_path("out")), 0);
    ASSERT_TEXT(SHELL("diff -u \"$TOP/tests/emit/gate.c.golden\" out/gate.c 2>&1").out, "");
    ASSERT_TEXT(SHELL("diff -u \"$TOP/tests/emit/gate.h.golden\" out/gate.h 2>&1").out, "");
}

TEST(an_embedding_program_puts_gets_reads_and_checks)
{
    scratch_write(
        "m.yaml",
        "types: {Side: {enum: [left, right]}, Go: {struct: {side: Side, int: Int}}, Stop: {struct: "
        "[]},\n"
        "        Order: {multi: [Stop, Go]}}\n"
        "variables: {seen: {type: Int, size: 2}}\n"
        "channels: {in: {kind: input, type: Order, size: 2}, out: {kind: output, type: Order}}\n"
        "invariants: {small: 'seen[1] < 7'}\n"
        "machines:\n"
        "  M: {boxes: {b: N}, transitions: {S: {from: initial, to: b, with: {p: 4}}}}\n"
        "  N:\n    parameters: {p: Int}\n    nodes: [n]\n    transitions:\n"
        "      S: {from: initial, to: n}\n"
        "      T: {from: n, trigger: 'in[1]?', requirements: [R7, '*/ R8'],\n"
        "          do: 'seen[1] := in[1].int; out!<in[1].side, p>'}\n");
    scratch_write(
        "main.c",
        "#include \"out/m.h\"\n#include <stdio.h>\n"
        "int main(void)\n{\n"
        "    static max_align_t memory[64];\n"
        "    dstm_run *run = dstm_init(&dstm_model_m, memory, sizeof memory);\n"
        "    m_Side_type side = m_Side_left;\n    dstm_value number = 0;\n    uint32_t size = 0;\n"
        "    printf(\"[%s] \", dstm_check(run));\n"
        "    dstm_step(run);\n"
        "    printf(\"%d %d \", !dstm_check(run), m_put_in_Stop(run, 2));\n"
        "    m_put_in_Go(run, 1, m_Side_right, 7);\n    dstm_step(run);\n"
        "    printf(\"%d %d \", m_get_out_Stop(run), m_get_out_Go(run, &side, &number));\n"
        "    printf(\"%d %d %s \", side == m_Side_right, number, dstm_check(run));\n"
        "    for (uint32_t i = 0; dstm_active(run, i).machine; i++)\n"
        "        printf(\"%s.%s \", dstm_active(run, i).machine, dstm_active(run, i).at);\n"
        "    printf(\"%d %d \", dstm_read(run, 0, \"seen\", &size)[1], *dstm_read(run, 1, \"p\", "
        "NULL));\n"
        "    printf(\"%u %d \", size, !dstm_read(run, 0, \"p\", NULL) && !dstm_read(run, 0, "
        "\"see\", NULL));\n"
        "    m_put_in_Stop(run, 1);\n"
        "    printf(\"%s \", dstm_status_text(dstm_step(run)));\n"
        "    printf(\"[%s] %d\", dstm_check(run), dstm_step(run) != DSTM_OK);\n}\n");
    ASSERT_STATUS(SHELL("dstm generate m.yaml --embed -o out"), 0);
    ASSERT_TEXT(SHELL("ls out out/runtime | xargs").out,
                "out: m.c m.h runtime out/runtime: core\n");
    ASSERT_CONTAINS(file_text(scratch_path("out/m.c")),
                    "T, from n to n; requirements: R7, * / R8 */");
    const char *flags = "-Wall -Wextra -Wconversion -Wpedantic -Werror -Iout/runtime";
    ASSERT_STATUS(SHELL("clang++ -x c++ -fsyntax-only %s main.c", flags), 0);
    Execution run =
        SHELL("gcc -std=c11 %s main.c out/m.c out/runtime/core/run.c && ./a.out", flags);
    ASSERT_TEXT(run.err, "");
    ASSERT_TEXT(run.out, "[] 1 0 0 1 1 4 small M.b N.n 7 4 2 1 no message with this field [] 1");
}
