// Uses every name of core/dstm.h and of a generated header, as they were released. Never edit it to
// follow a change: users' programs cannot.
#include "mixer/mixer.h"

#include <stdio.h>
#include <stdlib.h>

#if !defined DSTM_H || !defined DSTM_MODEL_mixer_H || DSTM_RUNTIME_VERSION < 1
#error "a released macro is gone"
#endif

#define HAS_TYPE(name, ...) _Static_assert(_Generic(name, __VA_ARGS__ : 1, default : 0), #name)
HAS_TYPE((dstm_value)0, int32_t);
HAS_TYPE(&dstm_model_mixer, const dstm_model *);
HAS_TYPE(dstm_memory_size, size_t (*)(const dstm_model *, uint32_t));
HAS_TYPE(dstm_init, dstm_run *(*)(const dstm_model *, void *, size_t));
HAS_TYPE(dstm_put, bool (*)(dstm_run *, dstm_value, const dstm_value *, size_t));
HAS_TYPE(dstm_step, dstm_status (*)(dstm_run *));
HAS_TYPE(dstm_output, const dstm_value *(*)(const dstm_run *, dstm_value));
HAS_TYPE(dstm_status_text, const char *(*)(dstm_status));

// Programs store and send these numbers.
_Static_assert(DSTM_OK == 0 && DSTM_OVERFLOW == 1 && DSTM_DIVISION_BY_ZERO == 2 &&
                   DSTM_INDEX_OUT_OF_BOUNDS == 3 && DSTM_OUT_OF_RANGE == 4 &&
                   DSTM_CHANNEL_NONE == 5 && DSTM_WRONG_DIRECTION == 6 && DSTM_INSTANCE_LIMIT == 7,
               "statuses");
_Static_assert(mixer_order == 1 && mixer_motor == 2 && mixer_int == 4 && mixer_spill == 5,
               "channels");
_Static_assert(mixer_Speed_slow == 0 && mixer_Speed_fast == 1, "literals");
_Static_assert(mixer_Order_Stop == 0 && mixer_Order_Pour == 1 && mixer_Order_Bool == 2, "members");

static void pour(dstm_run *run, dstm_value parts)
{
    bool taken =
        dstm_put(run, mixer_order, (dstm_value[]){mixer_Order_Pour, parts, mixer_motor + 1}, 3);
    dstm_status status = dstm_step(run);
    const dstm_value *speed = status == DSTM_OK ? dstm_output(run, mixer_motor + 1) : NULL;
    printf("%s, %s\n", taken ? "taken" : "refused",
           status != DSTM_OK                       ? dstm_status_text(status)
           : speed && speed[1] == mixer_Speed_fast ? "fast"
                                                   : "quiet");
}

int main(void)
{
    size_t size = dstm_memory_size(&dstm_model_mixer, 1);
    void *memory = malloc(size);
    dstm_run *run = memory ? dstm_init(&dstm_model_mixer, memory, size) : NULL;
    const dstm_value parts[] = {2, 2, 3, 0};
    for (size_t i = 0; run && i < sizeof parts / sizeof *parts; i++)
        pour(run, parts[i]);
    free(memory);
    return !run;
}
