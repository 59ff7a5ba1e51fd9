// `run --interactive`: commands from standard input steer the run.
#ifndef DSTM_COMMANDS_INTERACTIVE_H
#define DSTM_COMMANDS_INTERACTIVE_H

#include "commands/run_report.h"

// Takes a run before step 0. The report gets the walk as it stands at the end, and is finished.
Status interactive_run(dstm_run *run, RunReport *report);

#endif
