// The command line of a simulator, and what its commands share.
#ifndef DSTM_COMMANDS_SIMULATOR_H
#define DSTM_COMMANDS_SIMULATOR_H

#include "core/model.h"
#include "support/options.h"

// All of a simulator's `main`; returns its exit status.
int simulator_main(const dstm_model *model, int argc, char **argv);

// To add a command, define one of these, declare it below and list it in simulator.c.
typedef struct {
    Usage usage;
    Status (*run)(const dstm_model *model, const Arguments *arguments);
} SimulatorCommand;

extern const SimulatorCommand run_command;
extern const SimulatorCommand replay_command;
extern const SimulatorCommand testgen_command;
extern const SimulatorCommand verify_command;
extern const SimulatorCommand analyze_command;
extern const SimulatorCommand drive_command;
extern const SimulatorCommand state_graph_command; // `dstm` has it within its own `export`

// Ends with NULL.
extern const SimulatorCommand *const simulator_commands[];

// Tables for Usage.options.
extern const Option simulator_options[];         // --json, --max-instances
extern const Option simulator_history_options[]; // --db
extern const Option state_graph_options[];       // --labels, --observe, --reduce and the limits

enum { DEFAULT_MAX_INSTANCES = 100000 };

// --max-instances, or the default above.
uint32_t simulator_max_instances(const Arguments *arguments);

// From the first call on, Ctrl-C and SIGTERM no longer end the program but make this true; the
// command then finishes its files and returns STATUS_NO_VERDICT. A second Ctrl-C ends it at once.
// Any thread may ask.
bool simulator_is_interrupted(void);

#endif
