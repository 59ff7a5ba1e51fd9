// What the rows of `make bench` are written with; docs/performance.md gives the method. Rows run in
// an empty work folder, and all that these functions return lives until the program ends.
#ifndef DSTM_TESTS_BENCH_H
#define DSTM_TESTS_BENCH_H

#include "support/arena.h"
#include "support/memory.h"

#include <stdbool.h>
#include <stdint.h>

// Defines a row and adds it to the benchmark: `ROW(history) { ... }`.
#define ROW(name)                                                  \
    static void name(void);                                        \
    __attribute__((constructor)) static void register_##name(void) \
    {                                                              \
        bench_register(#name, name);                               \
    }                                                              \
    static void name(void)

void bench_register(const char *name, void (*function)(void));

extern Arena bench_arena;
extern unsigned bench_repeats;
extern const char *bench_dstm, *bench_top; // absolute paths

#define FORMAT(...) arena_printf(&bench_arena, __VA_ARGS__)
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define BENCH_FILE(name) FORMAT("%s/tests/bench/%s", bench_top, name)
#define COMM_MODEL FORMAT("%s/models/comm/comm.yaml", bench_top)

// Ends the benchmark with status 2: a figure for a wrong answer is worth nothing.
_Noreturn void bench_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

// Runs a program outside the timing and returns all that it printed. It must succeed.
const char *bench_run(const char *const *words);
#define RUN(...) bench_run(WORDS(__VA_ARGS__))

const char *bench_read(const char *path);
void bench_write(const char *path, const char *text);

// The whole number that follows the first `label` in a text. There must be one.
uint64_t bench_number(const char *text, const char *label);

// One side of a comparison.
typedef struct {
    const char *const *words;
    int status;                    // that it must exit with
    void (*prepare)(unsigned run); // called before each run, outside the timing; may be NULL

    // bench_measure fills these in.
    double seconds, cpu_seconds, megabytes; // medians
    const char **outputs;                   // of each run
} Side;

// Runs the sides in turn, bench_repeats times over. `sides` ends with NULL.
void bench_measure(Side *const *sides);
#define MEASURE(...) bench_measure((Side *const[]){__VA_ARGS__, NULL})

// Every run of the side must have printed this number after the label.
void bench_expect(const Side *side, const char *label, uint64_t expected);

typedef enum { TARGET_NONE, TARGET_AT_LEAST, TARGET_AT_MOST, TARGET_BELOW } TargetKind;

// A line of the table. Its target bounds `measured / reference`.
typedef struct {
    const char *work, *against, *unit;
    double measured, reference;
    TargetKind kind;
    double bound;
} Line;

void table_add(Line line);
// Prints the hardware and the lines as Markdown. Returns whether every target holds.
bool table_print(void);

#endif
