// Usage: bench DSTM TOP REPEATS [NAME...], in an empty folder. Runs the rows whose names hold a
// NAME.
#include "bench.h"

#include "support/output.h"
#include "support/status.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_REPEATS = 1000 };

typedef struct {
    const char *name;
    void (*function)(void);
} Row;

Arena bench_arena;
unsigned bench_repeats;
const char *bench_dstm, *bench_top;

static ARRAY(Row) rows;

void bench_register(const char *name, void (*function)(void))
{
    ARENA_PUSH(&bench_arena, rows, (Row){name, function});
}

void bench_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("bench: error: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(STATUS_BAD_INPUT);
}

static void check_name(const char *name)
{
    const char *all = "";
    for (size_t i = 0; i < rows.count; i++) {
        if (strstr(rows.items[i].name, name))
            return;
        all = FORMAT("%s %s", all, rows.items[i].name);
    }
    bench_fail("no row's name holds '%s'; the rows are%s", name, all);
}

static bool is_wanted(const Row *row, char **names)
{
    for (char **name = names; *name; name++)
        if (strstr(row->name, *name))
            return true;
    return !*names;
}

int main(int argc, char **argv)
{
    if (argc < 4)
        bench_fail("run this through `make bench`");
    bench_dstm = argv[1];
    bench_top = argv[2];
    char *end = NULL;
    unsigned long repeats = strtoul(argv[3], &end, 10);
    if (*end || repeats < 1 || repeats > MOST_REPEATS)
        bench_fail("REPEATS must be a number from 1 to %d", MOST_REPEATS);
    bench_repeats = (unsigned)repeats;
    char **names = argv + 4;
    for (char **name = names; *name; name++)
        check_name(*name);

    for (size_t i = 0; i < rows.count; i++) {
        if (is_wanted(&rows.items[i], names)) {
            fprintf(stderr, "%s\n", rows.items[i].name);
            rows.items[i].function();
        }
    }
    bool all_hold = table_print();
    arena_free(&bench_arena);
    return output_finish(all_hold ? STATUS_OK : STATUS_NEGATIVE);
}
