// A log, as CSV or JSON Lines.
#include "formats/log.h"
#include "fuzz/fuzz.h"

// Each step without rows is given too, which finds nothing new.
enum { MOST_STEPS = 2000 };

bool fuzz_target(Arena *arena, Input input, Diagnostics *diagnostics)
{
    static Names *names;
    (void)arena;
    if (!names)
        names = names_new(&dstm_model_comm);
    LogReader *reader = log_reader_open(fuzz_file(input), names, (LogWatch){0}, diagnostics);
    LogResult result = reader ? LOG_STEP : LOG_ERROR;
    for (uint64_t number = 0; result == LOG_STEP && number < MOST_STEPS; number++) {
        LogStep step;
        result = log_reader_next(reader, &step);
        fuzz_require(result != LOG_STEP || step.step == number, "steps come in order");
    }
    log_reader_close(reader);
    return result != LOG_ERROR;
}
