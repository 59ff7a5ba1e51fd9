// What the front end offers to an editor, and to whoever extends the language.
#include "support/loading.h"

#include <string.h>

static const Symbol *symbol_named(const Model *model, SymbolKind kind, const char *name)
{
    static const Symbol missing;
    for (size_t i = 0; i < model->symbols.count; i++)
        if (model->symbols.items[i]->kind == kind &&
            strcmp(model->symbols.items[i]->name, name) == 0)
            return model->symbols.items[i];
    FAIL("no symbol '%s'", name);
    return &missing;
}

static const char *text_at(Place place)
{
    return place.source ? FORMAT("%u:%.*s", place.line, (int)place.bytes,
                                 place.source->text + source_offset(place))
                        : "";
}

static const char *uses_of(const Model *model, SymbolKind kind, const char *name)
{
    const Symbol *symbol = symbol_named(model, kind, name);
    const char *all = text_at(symbol->place);
    for (size_t i = 0; i < symbol->uses.count; i++)
        all = FORMAT("%s %s", all, text_at(symbol->uses.items[i]));
    return all;
}

static const Model *load_partly(const char *text, Diagnostics *diagnostics)
{
    return load_model_partly(&harness_arena, scratch_write("m.yaml", text), NULL, diagnostics);
}

#define HEAD                                   \
    "types: {Colour: {enum: [red, green]}}\n"  \
    "variables: {lamp: Colour}\n"              \
    "machines:\n"                              \
    "  M:\n"                                   \
    "    nodes: [idle]\n"                      \
    "    transitions:\n"                       \
    "      Start: {from: initial, to: idle}\n" \
    "      Go: {from: idle, to: idle, guard: lamp == red, do: lamp := Colour::green}\n"

TEST(symbols_know_their_declarations_and_uses)
{
    const Model *model = loading_valid(HEAD, NULL);
    ASSERT_TEXT(uses_of(model, SYMBOL_VARIABLE, "lamp"), "2:lamp 8:lamp 8:lamp");
    ASSERT_TEXT(uses_of(model, SYMBOL_TYPE, "Colour"), "1:Colour 2:Colour 8:Colour");
    ASSERT_TEXT(uses_of(model, SYMBOL_LITERAL, "green"), "1:green 8:green");
    ASSERT_TEXT(uses_of(model, SYMBOL_VERTEX, "idle"), "5:idle 7:idle 8:idle 8:idle");
    ASSERT_TEXT(uses_of(model, SYMBOL_TRANSITION, "Go"), "8:Go");
}

TEST(a_file_with_errors_yields_what_could_be_read)
{
    const char *const endings[] = {"      Bad: {from: idle, to: nowhere}\n",
                                   "      Bad: {from: idle, to: [\n", "      Bad: \"open\n"};
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        harness_context(endings[i]);
        Diagnostics diagnostics = {.silent = true};
        const Model *model = load_partly(FORMAT("%s%s", HEAD, endings[i]), &diagnostics);
        ASSERT_NUMBER(diagnostics.errors, 1);
        CU_ASSERT_PTR_NULL(model->variant);
        ASSERT_TEXT(uses_of(model, SYMBOL_VARIABLE, "lamp"), "2:lamp 8:lamp 8:lamp");
    }
    ASSERT_NUMBER(load_partly("]", &(Diagnostics){.silent = true})->machine_count, 0);
}

TEST(check_lists_diagnostics_with_files_and_ranges)
{
    const char *path =
        scratch_write("m.yaml", HEAD "      Bad: {from: idle, to: idle, guard: not lampe}\n"
                                     "constants: {lamp: 1}\n");
    Execution check = DSTM("check", path, "--json");
    ASSERT_STATUS(check, 2);
    const YamlNode *list = json_find(json_parse(check.out), "diagnostics");
    ASSERT_NUMBER(json_count(list, ""), 2);
    ASSERT_TEXT(json_text(list, "0.severity"), "error");
    ASSERT_TEXT(json_text(list, "0.file"), path);
    ASSERT_CONTAINS(json_text(list, "0.message"), "unknown name 'lampe'");
    ASSERT_TEXT(FORMAT("%s:%s-%s:%s", json_text(list, "0.line"), json_text(list, "0.column"),
                       json_text(list, "0.end_line"), json_text(list, "0.end_column")),
                "9:46-9:51");
    ASSERT_NUMBER(json_number(list, "1.notes.0.line"), 2);
}

TEST(a_new_kind_fails_to_compile_in_every_pass_that_gives_it_a_meaning)
{
    const char *const passes[] = {"model/walk",
                                  "model/print",
                                  "model/fold",
                                  "emit/c/expression",
                                  "emit/c/function",
                                  "emit/promela/actions",
                                  "emit/authors/unsupported",
                                  "results/mutate/mutants",
                                  "model/check/actions"};
    const char *objects = "";
    for (size_t i = 0; i < COUNT_OF(passes); i++)
        objects = FORMAT("%s build/objects/generator/%s.o", objects, passes[i]);
    Execution make = SHELL(
        "cp -r \"$TOP/generator\" . && ln -s \"$TOP/Makefile\" \"$TOP/runtime\" \"$TOP/tests\" . "
        "&& "
        "sed -i -E 's/^    (EXPRESSION|ACTION)_(LITERAL|ASSIGN),/\\1_TRIAL, &/' generator/*/*.h && "
        "make -k -s BUILD=build WERROR= CFLAGS=-fsyntax-only %s",
        objects);
    ASSERT_STATUS(make, 2);
    for (size_t i = 0; i < COUNT_OF(passes); i++)
        ASSERT_CONTAINS(make.err, FORMAT("%s.o] Error", passes[i]));
    ASSERT_CONTAINS(make.err, "ACTION_TRIAL");
}
