// The public C interface: all that a program needs to embed a generated model. It uses no heap and
// no global state, so any number of runs of any models can live side by side.
#ifndef DSTM_H
#define DSTM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// Generated code refuses to compile against a runtime of another version.
#define DSTM_RUNTIME_VERSION 1

// An Int, a Bool, an enum literal or a channel; the model's header names the last two.
typedef int32_t dstm_value;

typedef struct dstm_model dstm_model;
typedef struct dstm_run dstm_run;

typedef enum {
    DSTM_OK,
    DSTM_OVERFLOW,
    DSTM_DIVISION_BY_ZERO,
    DSTM_INDEX_OUT_OF_BOUNDS,
    DSTM_OUT_OF_RANGE,
    DSTM_CHANNEL_NONE,
    DSTM_WRONG_DIRECTION,
    DSTM_INSTANCE_LIMIT, // no fault of the model: the run's memory is full
    DSTM_NO_SUCH_FIELD,
    DSTM_TOO_MANY_ROUNDS
} dstm_status;

// The bytes that a run needs. An instance counts until the end of the step in which it ends.
size_t dstm_memory_size(const dstm_model *model, uint32_t max_instances);

// Makes a run, before step 0, in memory that the caller owns and has aligned as max_align_t.
// Returns NULL if the memory cannot hold even one instance.
dstm_run *dstm_init(const dstm_model *model, void *memory, size_t size);

// Gives an input to the next step. message[0] is the member of the channel's type (0 unless it is a
// multi), the fields follow, and `length` counts both. Returns false, and puts nothing, before
// step 0, for an ill-typed message, and for a channel that is no input or already has a message.
bool dstm_put(dstm_run *run, dstm_value channel, const dstm_value *message, size_t length);

// Runs one step and takes the first of every choice. After any result but DSTM_OK the run is over,
// and further calls give the same result.
dstm_status dstm_step(dstm_run *run);

// What the last step sent on an output or external channel, laid out as for dstm_put, or NULL.
// It is valid until the next dstm_put or dstm_step.
const dstm_value *dstm_output(const dstm_run *run, dstm_value channel);

// Between steps, the live instances lie at the positions from 0 on, parents before children.
typedef struct {
    const char *machine; // NULL past the last instance, before step 0, and after a fault
    const char *at;      // its node or exit, or the box or fork in which it waits
    uint32_t number;     // stays the same while it lives, unlike its position
} dstm_activity;

dstm_activity dstm_active(const dstm_run *run, uint32_t position);

// The elements of a variable, and in *size, which may be NULL, how many there are. The name is that
// of a global variable, or of a parameter or variable of the instance at `position`. Returns NULL
// if there is none, and after a fault. It is valid until the next dstm_step.
const dstm_value *dstm_read(const dstm_run *run, uint32_t position, const char *name,
                            uint32_t *size);

// NULL if every invariant holds now, and otherwise the name of the first that does not. Before step
// 0 and after a fault there is no state in which they could hold, and it gives "".
const char *dstm_check(dstm_run *run);

const char *dstm_status_text(dstm_status status);

#ifdef __cplusplus
}
#endif

#endif
