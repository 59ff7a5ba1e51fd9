// The results as Markdown, below the hardware and tools that gave them.
#include "bench.h"

#include "search/team.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static ARRAY(Line) lines;

void table_add(Line line)
{
    ARENA_PUSH(&bench_arena, lines, line);
}

static const char *first_line(const char *text)
{
    return arena_slice(&bench_arena, text, strcspn(text, "\n"));
}

static const char *processor(void)
{
    const char *name = strstr(bench_read("/proc/cpuinfo"), "model name");
    return first_line(name ? name + strcspn(name, ":") + 2 : RUN("uname", "-m"));
}

static void print_setting(void)
{
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    const char *sqlite = RUN("sqlite3", "--version");
    printf("\n%s, %" PRIu32 " cores, %.0f GB of memory.\n", processor(), team_count_cores(),
           bytes / 1e9);
    printf("gcc %s; %s; SQLite %.*s.\n", first_line(RUN("gcc", "-dumpfullversion")),
           first_line(RUN("spin", "-V")), (int)strcspn(sqlite, " "), sqlite);
    printf("Medians of %u run%s.\n\n", bench_repeats, bench_repeats == 1 ? "" : "s");
}

// Three digits, and no exponent.
static const char *figure(double value)
{
    int decimals = 0;
    for (double scaled = value; scaled < 99.95 && decimals < 6; decimals++)
        scaled *= 10;
    return FORMAT("%.*f", decimals, value);
}

static bool holds(const Line *line)
{
    double ratio = line->measured / line->reference;
    switch (line->kind) {
    case TARGET_AT_LEAST:
        return ratio >= line->bound;
    case TARGET_AT_MOST:
        return ratio <= line->bound;
    case TARGET_BELOW:
        return ratio < line->bound;
    default:
        return true;
    }
}

static void print_line(const Line *line)
{
    static const char *const signs[] = {
        [TARGET_AT_LEAST] = "≥", [TARGET_AT_MOST] = "≤", [TARGET_BELOW] = "<"};
    printf("| %s | %s %s | %s | %s %s | %s |", line->work, figure(line->measured), line->unit,
           line->against, figure(line->reference), line->unit,
           figure(line->measured / line->reference));
    if (line->kind == TARGET_NONE)
        puts(" | |");
    else
        printf(" %s %.3g | %s |\n", signs[line->kind], line->bound, holds(line) ? "yes" : "**no**");
}

bool table_print(void)
{
    print_setting();
    puts("| Work | Measured | Against | Measured | Ratio | Target | Holds |\n"
         "|---|--:|---|--:|--:|--:|---|");
    bool all_hold = true;
    for (size_t i = 0; i < lines.count; i++) {
        print_line(&lines.items[i]);
        all_hold = all_hold && holds(&lines.items[i]);
    }
    return all_hold;
}
