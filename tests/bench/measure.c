// Runs programs, and takes their time and peak memory from wait4.
#include "bench.h"

#include "support/buffer.h"
#include "support/output.h"

#include <ctype.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define OUTPUT_FILE "output.txt"

enum { WALL, CPU, MEMORY, FIGURES };

const char *bench_read(const char *path)
{
    Buffer bytes = {0};
    int error = buffer_append_file(&bytes, path, SIZE_MAX);
    if (error)
        bench_fail("cannot read '%s': %s", path, strerror(error));
    const char *text = arena_text(&bench_arena, buffer_text(&bytes));
    buffer_free(&bytes);
    return text;
}

void bench_write(const char *path, const char *text)
{
    if (!output_write_file(path, text, strlen(text)))
        bench_fail("cannot prepare the work");
}

static const char *command_line(const char *const *words)
{
    const char *line = *words;
    while (*++words)
        line = FORMAT("%s %s", line, *words);
    return line;
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static double seconds_of(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

// A child's peak memory starts at what it inherits, which is less by fork than by posix_spawn.
static pid_t start(const char *const *words)
{
    pid_t child = fork();
    if (child != 0)
        return child;
    int output = open(OUTPUT_FILE, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (dup2(output, STDOUT_FILENO) >= 0 && dup2(output, STDERR_FILENO) >= 0)
        execvp(words[0], (char *const *)words);
    perror(words[0]);
    _exit(127);
}

static const char *execute(const char *const *words, int expected, double figures[FIGURES])
{
    int status = 0;
    struct rusage usage;
    double began = now();
    pid_t child = start(words);
    if (child < 0 || wait4(child, &status, 0, &usage) != child)
        bench_fail("cannot run %s", words[0]);
    figures[WALL] = now() - began;
    figures[CPU] = seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime);
    figures[MEMORY] = (double)usage.ru_maxrss * 1024 / 1e6;

    const char *output = bench_read(OUTPUT_FILE);
    status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    if (status != expected)
        bench_fail("%s\nended with status %d, not %d:\n%s", command_line(words), status, expected,
                   output);
    return output;
}

const char *bench_run(const char *const *words)
{
    double figures[FIGURES];
    return execute(words, 0, figures);
}

static int compare(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

static double median(double (*runs)[FIGURES], size_t figure)
{
    double *values = ARENA_ARRAY(&bench_arena, double, bench_repeats);
    for (unsigned run = 0; run < bench_repeats; run++)
        values[run] = runs[run][figure];
    qsort(values, bench_repeats, sizeof *values, compare);
    return (values[(bench_repeats - 1) / 2] + values[bench_repeats / 2]) / 2;
}

void bench_measure(Side *const *sides)
{
    size_t count = 0;
    for (; sides[count]; count++)
        sides[count]->outputs = ARENA_ARRAY(&bench_arena, const char *, bench_repeats);
    double(*figures)[FIGURES] =
        arena_allocate(&bench_arena, count * bench_repeats, sizeof *figures);
    for (unsigned run = 0; run < bench_repeats; run++) {
        for (size_t i = 0; i < count; i++) {
            Side *side = sides[i];
            if (side->prepare)
                side->prepare(run);
            side->outputs[run] =
                execute(side->words, side->status, figures[i * bench_repeats + run]);
        }
    }
    for (size_t i = 0; i < count; i++) {
        Side *side = sides[i];
        side->seconds = median(figures + i * bench_repeats, WALL);
        side->cpu_seconds = median(figures + i * bench_repeats, CPU);
        side->megabytes = median(figures + i * bench_repeats, MEMORY);
        fprintf(stderr, "  %8.3f s, %8.3f s of CPU, %7.1f MB: %s\n", side->seconds,
                side->cpu_seconds, side->megabytes, command_line(side->words));
    }
}

uint64_t bench_number(const char *text, const char *label)
{
    const char *at = strstr(text, label);
    if (at)
        at += strlen(label) + strspn(at + strlen(label), " \n");
    if (!at || !isdigit((unsigned char)*at))
        bench_fail("no number follows '%s' in:\n%s", label, text);
    return strtoull(at, NULL, 10);
}

void bench_expect(const Side *side, const char *label, uint64_t expected)
{
    for (unsigned run = 0; run < bench_repeats; run++)
        if (bench_number(side->outputs[run], label) != expected)
            bench_fail("%s\ndid not print %" PRIu64 " after '%s':\n%s", command_line(side->words),
                       expected, label, side->outputs[run]);
}
