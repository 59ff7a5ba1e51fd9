// The commands of `run --interactive`. They run in a folder that has been removed, and hold no
// slash, so `save` makes its test but can write no file.
#include "commands/interactive.h"
#include "fuzz/fuzz.h"
#include "search/run.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_STEPS = 20, MOST_INSTANCES = 100 };

static bool is_harmless(const char *commands)
{
    for (const char *step = commands; (step = strstr(step, "step")) != NULL; step++)
        if (strtoull(step + strlen("step"), NULL, 10) > MOST_STEPS)
            return false;
    return !strchr(commands, '/');
}

static int open_removed_folder(void)
{
    char path[] = "/tmp/dstm-fuzz-XXXXXX";
    int folder = mkdtemp(path) ? open(path, O_RDONLY) : -1;
    fuzz_require(folder >= 0 && rmdir(path) == 0, "a folder is made and removed");
    return folder;
}

// The session prints its own errors, so every input counts as accepted.
bool fuzz_target(Arena *arena, Input input, Diagnostics *diagnostics)
{
    static int removed = -1;
    (void)diagnostics;
    const Source *source =
        source_decode(arena, "", input.bytes, input.length, &(Diagnostics){.silent = true});
    if (!source || !is_harmless(source->text))
        return true;
    if (removed < 0)
        removed = open_removed_folder();
    int top = open(".", O_RDONLY);
    fuzz_require(freopen(fuzz_file((Input){source->text, source->length}), "r", stdin) &&
                     fchdir(removed) == 0,
                 "the session is set up");
    dstm_run *run = run_new(&dstm_model_comm, MOST_INSTANCES);
    RunReport report = {.model = run->model, .seed = {input.length % 2, 1}, .remarks = stdout};
    Status status = interactive_run(run, &report);
    fuzz_require(status == STATUS_OK || status == STATUS_BAD_INPUT, "the model has no fault");
    free(run);
    fuzz_require(fchdir(top) == 0 && close(top) == 0, "we are back");
    return true;
}
