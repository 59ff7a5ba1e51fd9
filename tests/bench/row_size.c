// `check` and `generate` on a model with ten times the transitions.
#include "bench.h"

#include <stdio.h>

enum { SMALL = 1000, LARGE = 10000 };

// A ring of nodes. One transition enters it, and the others have a trigger, a guard and actions.
static void write_machine(FILE *file, unsigned machine, unsigned transitions)
{
    unsigned nodes = (transitions + 1) / 2;
    fprintf(file, "  M%u:\n    variables: {x: Int}\n    nodes:\n", machine);
    for (unsigned i = 0; i < nodes; i++)
        fprintf(file, "      - n%u\n", i);
    fputs("    transitions:\n      T0: {from: initial, to: n0}\n", file);
    for (unsigned i = 1; i < transitions; i++)
        fprintf(file,
                "      T%u: {from: n%u, to: n%u, trigger: \"order?\", guard: x %s %u, "
                "do: \"x := (x + %u) %% 100; done!<true>\"}\n",
                i, i / 2, (i / 2 + 1) % nodes, i % 2 ? "<" : ">=", i % 100, i);
}

// The main machine's one transition starts all others, and the first of those has one less.
static const char *write_model(unsigned transitions, unsigned machines)
{
    const char *path = FORMAT("model-%u-in-%u.yaml", transitions, machines);
    FILE *file = fopen(path, "w");
    if (!file)
        bench_fail("cannot write '%s'", path);
    fputs("name: large\nchannels:\n  order: {kind: input, type: Bool}\n"
          "  done: {kind: output, type: Bool}\nmachines:\n  Main:\n    boxes:\n      all: [M0",
          file);
    for (unsigned i = 1; i < machines; i++)
        fprintf(file, ", M%u", i);
    fputs("]\n    transitions:\n      T0: {from: initial, to: all}\n", file);
    for (unsigned i = 0; i < machines; i++)
        write_machine(file, i, transitions / machines - (i == 0));
    if (fclose(file) != 0)
        bench_fail("cannot write '%s'", path);
    return path;
}

static void add_lines(const char *command, const char *shape, const Side *large, const Side *small)
{
    const char *work = FORMAT("`%s`, 10,000 transitions in %s", command, shape);
    table_add((Line){work, "1,000", "ms", large->seconds * 1000, small->seconds * 1000,
                     TARGET_AT_MOST, 12});
    table_add((Line){work, "1,000", "MB", large->megabytes, small->megabytes, TARGET_AT_MOST, 12});
}

// Else `generate` would find its files up to date.
static void remove_sources(unsigned run)
{
    (void)run;
    RUN("rm", "-rf", "sources");
}

static void compare_sizes(const char *shape, const char *large, const char *small)
{
    Side check_large = {.words = WORDS(bench_dstm, "check", large)};
    Side check_small = {.words = WORDS(bench_dstm, "check", small)};
    Side generate_large = {.words = WORDS(bench_dstm, "generate", large, "-o", "sources"),
                           .prepare = remove_sources};
    Side generate_small = {.words = WORDS(bench_dstm, "generate", small, "-o", "sources"),
                           .prepare = remove_sources};
    MEASURE(&check_large, &check_small, &generate_large, &generate_small);
    bench_expect(&check_large, "machines,", LARGE);
    bench_expect(&check_small, "machines,", SMALL);
    add_lines("check", shape, &check_large, &check_small);
    add_lines("generate", shape, &generate_large, &generate_small);
}

ROW(size_many_machines)
{
    compare_sizes("machines of 20", write_model(LARGE, LARGE / 20), write_model(SMALL, SMALL / 20));
}

ROW(size_one_machine)
{
    compare_sizes("one machine", write_model(LARGE, 1), write_model(SMALL, 1));
}
