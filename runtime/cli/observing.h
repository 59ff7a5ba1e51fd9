// What `analyze` and `drive` share: their options, and a run's way into the history.
#ifndef DSTM_CLI_OBSERVING_H
#define DSTM_CLI_OBSERVING_H

#include "analysis/analysis.h"
#include "cli/campaign.h"

// --as-built, --certain, --max-states and --max-memory.
extern const Option observing_options[];

// The options that the command line gives; the caller adds the rest.
AnalysisOptions observing_setup(const Campaign *campaign, const Test *test);
Analysis *observing_begin(Campaign *campaign, const AnalysisOptions *options);
// Frees the analysis. `epilogue` is whole lines to add to the result's details.
Result observing_end(Campaign *campaign, Analysis *analysis, Arena *arena, const char *epilogue);

#endif
