#include "results/report/xlsx_memory.h"

#include "support/memory.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>

static FILE *real_stderr;
static struct sigaction real_action;

void xlsx_memory_check(void)
{
    if (errno != ENOMEM)
        return;
    stderr = real_stderr;
    memory_exhausted();
}

static ssize_t on_complaint(void *context, const char *text, size_t length)
{
    (void)context;
    xlsx_memory_check();
    return (ssize_t)fwrite(text, 1, length, real_stderr);
}

// Any other crash repeats itself, now without a handler.
static void on_crash(int signal_number)
{
    (void)signal_number;
    xlsx_memory_check();
}

void xlsx_memory_watch(void)
{
    FILE *watched = fopencookie(NULL, "w", (cookie_io_functions_t){.write = on_complaint});
    if (!watched)
        memory_exhausted();
    setvbuf(watched, NULL, _IONBF, 0);
    real_stderr = stderr;
    stderr = watched;
    const struct sigaction action = {.sa_handler = on_crash, .sa_flags = (int)SA_RESETHAND};
    sigaction(SIGSEGV, &action, &real_action);
    errno = 0;
}

void xlsx_memory_stop_watching(void)
{
    sigaction(SIGSEGV, &real_action, NULL);
    fclose(stderr);
    stderr = real_stderr;
}
