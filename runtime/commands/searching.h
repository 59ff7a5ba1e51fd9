// What the searching commands share: their options, their limits, and the progress line.
#ifndef DSTM_COMMANDS_SEARCHING_H
#define DSTM_COMMANDS_SEARCHING_H

#include "formats/json.h"
#include "search/limit.h"
#include "support/buffer.h"
#include "support/options.h"

extern const Option searching_options[];

typedef struct {
    Limits limits;
    uint32_t max_instances;
    uint64_t max_work;
    double start, timeout, next_show; // in seconds; a timeout of 0 is none
    bool is_on_terminal, has_shown;
} Watch;

void searching_begin(Watch *watch, const Arguments *arguments, uint64_t default_max_states);
// Clears the progress line, and returns the seconds since searching_begin.
double searching_end(Watch *watch);

// The default of --max-memory for one of `sharers` processes on this host.
uint64_t searching_default_memory(uint32_t sharers);

SpaceSetup searching_setup(const dstm_model *model, const Arguments *arguments);
bool searching_is_without(const Arguments *arguments, const char *reduction);

// A word for JSON, and a phrase for people.
const char *searching_cut_name(Cut cut);
void searching_explain_cut(Buffer *out, const Watch *watch, Cut cut);

// Names the channels whose `values` leave inputs out, as no verdict speaks of those. The phrase
// comes after `before`, unless there is no such channel.
void searching_add_assumptions(Buffer *out, const char *before, const dstm_model *model);
void searching_json_assumptions(JsonWriter *json, const dstm_model *model);

// 1,636,545.
void searching_add_count(Buffer *out, uint64_t count);

#endif
