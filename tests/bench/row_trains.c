// A step of comm with ten times the trains.
#include "bench.h"

#include "support/buffer.h"

enum { FEW = 30, MANY = 300, STEPS = 200 * 1000 };

static const char *build_comm(unsigned trains)
{
    const char *simulator = FORMAT("./comm%u-sim", trains);
    RUN(bench_dstm, "build", COMM_MODEL, "-D", FORMAT("MaxTrains=%u", trains), "-o", simulator);
    return simulator;
}

// Each train connects, and then keeps its session waiting.
static const char *write_requests(unsigned trains)
{
    Buffer log = {0};
    buffer_append(&log, "step,channel,message\n");
    for (unsigned i = 0; i < trains; i++)
        buffer_printf(&log, "%u,request,\"<fromTrain[%u], toTrain[%u]>\"\n", i + 1, i, i);
    const char *path = FORMAT("requests%u.csv", trains);
    bench_write(path, buffer_text(&log));
    buffer_free(&log);
    return path;
}

static void compare_steps(const char *how, Side *many, Side *few)
{
    MEASURE(many, few);
    bench_expect(many, "\"steps\":", STEPS);
    bench_expect(few, "\"steps\":", STEPS);
    table_add((Line){FORMAT("a step of comm, %d trains %s", MANY, how), FORMAT("%d trains", FEW),
                     "µs", many->seconds * 1e6 / STEPS, few->seconds * 1e6 / STEPS, TARGET_AT_MOST,
                     12});
}

#define RUN_COMM(trains) build_comm(trains), "run", "--json", "--steps", FORMAT("%d", STEPS)

ROW(trains_connected)
{
    Side many = {.words = WORDS(RUN_COMM(MANY), "--inputs", write_requests(MANY))};
    Side few = {.words = WORDS(RUN_COMM(FEW), "--inputs", write_requests(FEW))};
    compare_steps("connected", &many, &few);
    // One firing starts Comm, and four take a train to waitForAck.
    bench_expect(&many, "\"firings\":", 1 + 4 * MANY);
    bench_expect(&few, "\"firings\":", 1 + 4 * FEW);
}

// Here trains also leave, so fewer than the limit are connected at once.
ROW(trains_random)
{
    Side many = {.words = WORDS(RUN_COMM(MANY), "--seed", "1")};
    Side few = {.words = WORDS(RUN_COMM(FEW), "--seed", "1")};
    compare_steps("allowed, at random", &many, &few);
}
