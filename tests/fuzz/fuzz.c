#include "fuzz/fuzz.h"

#include "emit/c/c.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

void fuzz_require(bool holds, const char *what)
{
    if (holds)
        return;
    fprintf(stderr, "not so: %s\n", what);
    abort();
}

Input fuzz_split(Input *input)
{
    const char *feed = memchr(input->bytes, '\f', input->length);
    if (!feed)
        return (Input){"", 0};
    size_t length = (size_t)(feed - input->bytes);
    Input rest = {feed + 1, input->length - length - 1};
    input->length = length;
    return rest;
}

const char *fuzz_file(Input input)
{
    static int descriptor = -1;
    static char path[32];
    if (descriptor < 0) {
        descriptor = memfd_create("input", 0);
        snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    }
    fuzz_require(ftruncate(descriptor, 0) == 0 &&
                     pwrite(descriptor, input.bytes, input.length, 0) == (ssize_t)input.length,
                 "the input is written");
    return path;
}

void fuzz_emit(const Model *model)
{
    Buffer header = {0}, source = {0};
    emit_c(model, "model", "model", &header, &source);
    buffer_free(&header);
    buffer_free(&source);
}

// run.sh limits the CPU time. On SIGUSR1, libFuzzer prints its figures and ends in good order.
static void end_in_order(int signal_number)
{
    (void)signal_number;
    raise(SIGUSR1);
}

__attribute__((constructor)) static void await_cpu_limit(void)
{
    signal(SIGXCPU, end_in_order);
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses the name.
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    Arena arena = {0};
    Buffer messages = {0};
    Diagnostics diagnostics = {.capture = &messages};
    bool is_accepted = fuzz_target(&arena, (Input){(const char *)bytes, length}, &diagnostics);
    fuzz_require(is_accepted == (diagnostics.errors == 0), "a refusal and an error go together");
    buffer_free(&messages);
    arena_free(&arena);
    return 0;
}
