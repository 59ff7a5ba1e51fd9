// What the libFuzzer targets of this folder share. Each NAME_fuzz.c is one program.
#ifndef DSTM_TESTS_FUZZ_H
#define DSTM_TESTS_FUZZ_H

#include "core/model.h"
#include "model/load.h"

typedef struct {
    const char *bytes;
    size_t length;
} Input;

// Defined by each target. The arena is freed, and the messages are dropped, after each input.
// Returns whether the input was accepted, which must be so exactly if no error was reported.
bool fuzz_target(Arena *arena, Input input, Diagnostics *diagnostics);

// Cuts `input` at its first form feed and returns what follows that.
Input fuzz_split(Input *input);
// The path of a file in memory that holds the input until the next call.
const char *fuzz_file(Input input);
// Ends the process, which libFuzzer reports as a finding, unless `holds`.
void fuzz_require(bool holds, const char *what);
void fuzz_emit(const Model *model);

// The models that tests, logs and specifications are read for.
#define FUZZ_COMM "models/comm/comm.yaml"
#define FUZZ_CROSSING "tests/formats/crossing.yaml"
extern const dstm_model dstm_model_comm, dstm_model_crossing;

#endif
