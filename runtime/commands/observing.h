// What `analyze` and `drive` share: their options, and a run's way into the history.
#ifndef DSTM_COMMANDS_OBSERVING_H
#define DSTM_COMMANDS_OBSERVING_H

#include "commands/judging.h"
#include "conformance/analysis.h"

// --as-built, --strict, --certain, --max-states and --max-memory.
extern const Option observing_options[];

// The options that the command line gives; the caller adds the rest.
AnalysisOptions observing_setup(const Judging *judging, const Test *test);
Analysis *observing_begin(Judging *judging, const AnalysisOptions *options);
// Frees the analysis. `epilogue` is whole lines to add to the result's details.
Result observing_end(Judging *judging, Analysis *analysis, const Test *test, Arena *arena,
                     const char *epilogue);

#endif
