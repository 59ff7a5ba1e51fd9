// Steps the model of interval_test.c once for each line of five numbers, and prints its answer.
#include "sums.h"

#include <stdio.h>

int main(void)
{
    static max_align_t memory[256];
    dstm_value in[6] = {0};
    while (scanf("%d %d %d %d %d", &in[1], &in[2], &in[3], &in[4], &in[5]) == 5) {
        dstm_run *run = dstm_init(&dstm_model_sums, memory, sizeof memory);
        if (!run || dstm_step(run) != DSTM_OK || !dstm_put(run, sums_in, in, 6))
            return 1;
        dstm_status status = dstm_step(run);
        if (status == DSTM_OK)
            printf("%d\n", dstm_output(run, sums_out)[1]);
        else
            puts(dstm_status_text(status));
    }
    return 0;
}
