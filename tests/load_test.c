// What loading a model gives: the conformance models, overrides, samples, variants and limits.
#include "model/print.h"
#include "support/limits.h"
#include "support/loading.h"

#include <string.h>

#define MACHINE "machines: {Main: {nodes: [x], transitions: {T: {from: initial, to: x}}}}\n"
#define DEFINE(...)                                                  \
    (&(Overrides){.definitions = (const char *const[]){__VA_ARGS__}, \
                  .definition_count = COUNT_OF(((const char *[]){__VA_ARGS__}))})

static const char *kept(Buffer *buffer)
{
    const char *text = arena_text(&harness_arena, buffer_text(buffer));
    buffer_free(buffer);
    return text;
}

static const char *numbers(const int32_t *values, size_t count)
{
    Buffer text = {0};
    for (size_t i = 0; i < count; i++)
        buffer_printf(&text, "%s%d", i > 0 ? " " : "", (int)values[i]);
    return kept(&text);
}

static const char *repeated(const char *part, int count)
{
    Buffer text = {0};
    for (int i = 0; i < count; i++)
        buffer_append(&text, part);
    return kept(&text);
}

static const char *model_doing(const char *actions)
{
    return FORMAT("constants: {N: 10, Table: [20, 30]}\n"
                  "types: {E: {enum: [e]}, R: {range: [40, 50]}, P: {struct: []},\n"
                  "        D: {struct: [E, Int]}, M: {multi: [P, D, Bool]}, Two: {multi: [P, D]}}\n"
                  "variables: {n: Int, b: Bool, r: R, c: 'Chn[Int]'}\n"
                  "channels: {q: {type: M}, in: {kind: input, type: Int}}\n"
                  "machines:\n  Main:\n    nodes: [x]\n    transitions:\n"
                  "      T:\n        from: initial\n        to: x\n        do: |\n          %s\n",
                  actions);
}

TEST(valid_conformance_models_load)
{
    static const char *const folders[] = {"comm", "rules", "mixed", "infinite"};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        const char *const *paths =
            files_matching(FORMAT("tests/conformance/%s/*.yaml", folders[i]));
        for (; *paths; paths++) {
            harness_context(*paths);
            loading_expect_errors_in(*paths);
        }
    }
}

TEST(invalid_conformance_models_get_exactly_their_marked_errors)
{
    const char *const folders[] = {"invalid", "additions/invalid"};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        for (const char *const *path = files_matching(FORMAT("tests/conformance/%s/*", folders[i]));
             *path; path++) {
            harness_context(*path);
            loading_expect_errors_in(*path);
            ASSERT_STATUS(DSTM("check", *path), 2);
        }
    }
}

TEST(case_study_has_its_structure_and_no_warning)
{
    const char *text = file_text("tests/conformance/comm/comm.yaml");
    loading_expect_warnings(text);
    const Model *model = loading_valid(text, NULL);
    ASSERT_TEXT(model->main->name, "Comm");
    ASSERT_NUMBER(model->machine_count, 10);
    ASSERT_NUMBER(model->channels[3]->first_number, 7);
    Transition *const *transitions = model->main->transitions.items;
    ASSERT_TEXT(transitions[2]->action_text,
                "request[?]<newRx, newTx>; answer!<accepted>; count := count + 1");
    ASSERT_NUMBER(transitions[6]->kind, TRANSITION_RETURN);
    CU_ASSERT(transitions[2]->target->is_asynchronous);
    CU_ASSERT_PTR_EQUAL(transitions[6]->target->fork, transitions[2]->target);
    ASSERT_TEXT(transitions[4]->arguments[0][1]->variable->name, "newTx");
}

TEST(errors_point_into_a_block_and_go_on_after_bad_syntax)
{
    const char *messages =
        loading_text(model_doing("n := * 2;\n          if b { n := ; }; b :=  nn"), NULL).messages;
    ASSERT_CONTAINS(messages, ":14:16: error: expected a value, found '*'");
    ASSERT_CONTAINS(messages, ":15:23: error: expected a value, found ';'");
    ASSERT_CONTAINS(messages, ":15:34: error: unknown name 'nn'");
}

TEST(a_duplicate_shows_both_places)
{
    const char *messages =
        loading_text("channels: {v: {type: Int}}\nvariables: {v: Int}\n" MACHINE, NULL).messages;
    ASSERT_CONTAINS(messages, ":2:13: error: 'v' is already declared, as a channel");
    ASSERT_CONTAINS(messages, ":1:12: note:");
}

TEST(definitions_override_constants)
{
    const char *text = "constants: {A: 1, B: A * 2, L: [1], Z: 1 / (A - 5)}\n" MACHINE;
    const Model *model = loading_valid(text, DEFINE("A=4", "A=5", "L=[A, -7]", "Z=0"));
    ASSERT_NUMBER(model->constants[1]->values[0], 10);
    ASSERT_TEXT(numbers(model->constants[2]->values, model->constants[2]->count), "5 -7");
    ASSERT_NUMBER(loading_valid(text, DEFINE("L=1,2,3"))->constants[2]->count, 3);
    ASSERT_NUMBER(loading_valid(text, &(Overrides){.semantics = "maximal"})->semantics,
                  SEMANTICS_MAXIMAL);

    static const char *const refused[][2] = {
        {"a=1", "no constant 'a'"},     {"A", "NAME=VALUE"},     {"A=", "NAME=VALUE"},
        {"A=1.5", "numbers are whole"}, {"A=[1]", "not a list"}, {"A=true", "must be Int"},
        {"L=[1", "expected ']'"},       {"A=9999999999", "fit"}};
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        Loaded loaded = loading_text(text, DEFINE(refused[i][0]));
        CU_ASSERT_PTR_NULL(loaded.model);
        ASSERT_CONTAINS(loaded.messages, refused[i][1]);
    }
    CU_ASSERT_PTR_NULL(loading_text(text, &(Overrides){.semantics = "eager"}).model);
}

TEST(initial_values_and_listed_messages)
{
    const Model *model = loading_valid(
        "constants: {L: [3, 4]}\n"
        "types: {A: {enum: [z, y]}, B: {enum: [y]}, R: {range: [5, 6]}, P: {struct: []},\n"
        "        D: {struct: [A, 'Chn[A]']}, M: {multi: [P, D, R, A]}}\n"
        "variables: {r: R, l: {type: Int, size: 2, init: L}, c: {type: 'Chn[A]', init: 'q[1]'}}\n"
        "channels:\n"
        "  in: {kind: input, type: M, values: [P, 'D<y, q[0]>', '<A::z, none>', 6, y, R<5>]}\n"
        "  q: {type: A, size: 2}\n" MACHINE,
        NULL);
    ASSERT_NUMBER(model->globals[0]->initial[0], 5);
    ASSERT_TEXT(numbers(model->globals[1]->initial, model->globals[1]->initial_count), "3 4");
    ASSERT_NUMBER(model->globals[2]->initial[0], 3);
    static const char *const expected[] = {"P ", "D 1 2", "D 0 0", "R 6", "A 1", "R 5"};
    const Channel *in = model->channels[0];
    ASSERT_NUMBER(in->value_count, COUNT_OF(expected));
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        const Type *member = type_member(in->type, in->values[i].member);
        const char *fields = numbers(in->values[i].fields, type_field_count(member));
        ASSERT_TEXT(FORMAT("%s %s", member->name, fields), expected[i]);
    }
}

TEST(constant_arithmetic_follows_the_grammar)
{
    const Model *model = loading_valid("constants:\n  L: [2 + 3 * 4, 9 - 2 - 3, -7 / 2, -7 % 2, "
                                       "7 % -2, -5++, --5, 010, -2147483648 % -1]\n" MACHINE,
                                       NULL);
    ASSERT_TEXT(numbers(model->constants[0]->values, model->constants[0]->count),
                "14 4 -3 -1 1 -6 4 10 0");
}

TEST(samples_surround_what_is_compared)
{
    static const char *const cases[][2] = {
        {"n := 7", "-1 0 1"},
        {"b := n < N * 2 + 1", "-1 0 1 20 21 22"},
        {"b := n == Table[n]", "-1 0 1 19 20 21 29 30 31"},
        {"b := in[?<N>]", "-1 0 1 9 10 11"},
        {"in?<r>", "-1 0 1 39 40 41 49 50 51"},
        {"r := n", "-1 0 1 39 40 41 49 50 51"},
        {"b := n > -2147483648 and n < 2147483647",
         "-2147483648 -2147483647 -1 0 1 2147483646 2147483647"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const Model *model = loading_valid(model_doing(cases[i][0]), NULL);
        ASSERT_TEXT(numbers(model->samples, model->sample_count), cases[i][1]);
    }
}

static const char *printed(const char *actions)
{
    Buffer text = {0};
    print_actions(&text, loading_valid(model_doing(actions), NULL)->transitions.items[0]->actions);
    return kept(&text);
}

TEST(printed_actions_read_back)
{
    static const char *const cases[][2] = {
        {"n=(1-(2-n))*-(-3)-(n++)", "n := (1 - (2 - n)) * -(-3) - (n + 1)"},
        {"b=!n=1&&(b||b)||(n<1)==b", "b := not (n == 1) and (b or b) or (n < 1) == b"},
        {"q!P;q!<e,Table[1]>;q!<(n>1)>", "q!P; q!D<E::e, Table[1]>; q!Bool<(n > 1)>"},
        {"q?;q?<>;q[?]<_,n>;clear(c);c=none", "q?; q?P<>; q[?]D<_, n>; clear(c); c := none"},
        {"if q?Two{}else if in[?<1>]{n=len(q)}else{b=q?;n=0}",
         "if q?P or q?D { } else if in[?<1>] { n := len(q) } else { b := q?; n := 0 }"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ASSERT_TEXT(printed(cases[i][0]), cases[i][1]);
        ASSERT_TEXT(printed(cases[i][1]), cases[i][1]);
    }
}

TEST(variant_follows_content_alone)
{
    const char *text = model_doing("n := n + 1");
    const char *variant = loading_valid(text, NULL)->variant;
    ASSERT_TEXT(loading_valid(FORMAT("# note\n%s", model_doing("n=(n+1);")), NULL)->variant,
                variant);
    ASSERT_TEXT(loading_valid(text, DEFINE("N=10"))->variant, variant);
    Diagnostics quiet = {.silent = true};
    const Model *moved =
        load_model(&harness_arena, scratch_write("a/b.c.yaml", text), NULL, &quiet);
    ASSERT_TEXT(moved->name, "b.c");
    ASSERT_TEXT(moved->variant, variant);

    ASSERT_LACKS(loading_valid(model_doing("n := n + 2"), NULL)->variant, variant);
    ASSERT_LACKS(loading_valid(text, DEFINE("N=11"))->variant, variant);
    ASSERT_LACKS(loading_valid(text, &(Overrides){.semantics = "maximal"})->variant, variant);
    ASSERT_LACKS(loading_valid(FORMAT("%sinvariants: {i: b}\n", text), NULL)->variant, variant);
}

TEST(a_tree_built_by_code_loads)
{
    Diagnostics quiet = {.silent = true};
    YamlNode *root = yaml_new_mapping(&harness_arena, NOWHERE);
    yaml_add(&harness_arena, root, yaml_new_scalar(&harness_arena, NOWHERE, "machines"),
             yaml_get(yaml_read(&harness_arena, scratch_write("m", MACHINE), &quiet), "machines"));
    const Model *model = load_model_tree(&harness_arena, root, "built.xml", NULL, &quiet);
    ASSERT_TEXT(model ? model->name : "", "built");
}

TEST(limits_are_stated_and_what_is_within_them_loads)
{
    loading_valid(model_doing(FORMAT("%s{ }", repeated("if b { } else ", LIMIT_CHAIN))), NULL);
    loading_valid(model_doing(FORMAT("n := n%s", repeated(" + n", LIMIT_CHAIN))), NULL);
    loading_valid(model_doing(repeated("n := 1; ", 20000)), NULL);
    const char *const beyond[] = {
        model_doing(FORMAT("%s{ n := n + n }", repeated("if b { } else ", LIMIT_CHAIN))),
        model_doing(FORMAT("n := n%s", repeated(" + n", LIMIT_CHAIN + 1))),
        model_doing(FORMAT("%s{ }", repeated("if b { } else ", LIMIT_CHAIN + 1))),
        model_doing(FORMAT("n := %s", repeated("(", 100000))),
        model_doing(FORMAT("n := %s", repeated("- ", 100000))),
        model_doing(FORMAT("b := %s", repeated("!", 100000))),
        model_doing(FORMAT("b := %s", repeated("q[?<", 100000))),
        model_doing(repeated("if b {", 100000)),
        FORMAT("variables: {v: '%s'}\n%s", repeated("Chn[", 100000), MACHINE),
        FORMAT("variables: {%s: Int}\n%s", repeated("v", LIMIT_NAME_BYTES + 1), MACHINE),
        FORMAT("variables: {v: {type: Int, size: 2000000000}}\n%s", MACHINE),
        FORMAT("channels: {c: {type: Int, size: 1000000, bound: 1000000}}\n%s", MACHINE),
    };
    for (size_t i = 0; i < COUNT_OF(beyond); i++) {
        Loaded loaded = loading_text(beyond[i], NULL);
        CU_ASSERT_PTR_NULL(loaded.model);
        ASSERT_CONTAINS(loaded.messages, "the limit is");
    }
}

TEST(ten_thousand_machines_within_each_other_load)
{
    enum { MACHINES = 10000 };
    Buffer text = {0};
    buffer_append(&text, "machines:\n");
    for (int i = 1; i < MACHINES; i++)
        buffer_printf(&text, "  M%d: {boxes: {b: M%d}, transitions: {T: {from: initial, to: b}}}\n",
                      i, i + 1);
    buffer_printf(&text, "  M%d: {nodes: [x], transitions: {T: {from: initial, to: x}}}\n",
                  MACHINES);
    ASSERT_NUMBER(loading_valid(kept(&text), NULL)->machine_count, MACHINES);
}
