// System logs: the messages of a run as seen from outside, as CSV or JSON Lines.
#ifndef DSTM_FORMATS_LOG_H
#define DSTM_FORMATS_LOG_H

#include "formats/names.h"
#include "formats/step_record.h"
#include "support/diagnostics.h"

// The columns of a row that mean nothing to us, such as a time stamp; none is empty.
typedef struct {
    const char *name, *value;
} LogColumn;

typedef struct {
    const LogColumn *items;
    size_t count;
} LogColumns;

typedef struct {
    dstm_value channel;
    bool is_input;
    const dstm_value *values; // the channel's full width, padded with zeros
    Place place;              // its row
    LogColumns extras;
} LogMessage;

// A channel has at most one message in each direction.
typedef struct {
    uint64_t step;
    Place place;       // its first row; for a step without rows, the next row
    LogColumns extras; // of its first row without a message
    const LogMessage *messages;
    size_t count;
} LogStep;

typedef enum {
    LOG_STEP,
    LOG_END,
    LOG_ERROR // reported; reading cannot go on
} LogResult;

// Reads a file or pipe of any length in constant memory.
typedef struct LogReader LogReader;

// Is asked after each line, and now and then while none comes. Once it says to stop, reading ends
// as after an error, but with no message.
typedef struct {
    bool (*must_stop)(void *context); // may be NULL
    void *context;
} LogWatch;

// "-" is standard input. The content tells the format. Returns NULL after an error.
LogReader *log_reader_open(const char *path, const Names *names, LogWatch watch,
                           Diagnostics *diagnostics);
// Whether the log has no rows. It then reads as a silent step 0, which nobody has observed.
bool log_reader_is_empty(const LogReader *reader);
// Gives every step from 0 to the log's last, those without rows too. The step is valid until the
// next call, and its places until the reader is closed.
LogResult log_reader_next(LogReader *reader, LogStep *step);
// How many of the next steps have no row, though one follows; and passes over so many of them.
uint64_t log_reader_silence(const LogReader *reader);
void log_reader_skip(LogReader *reader, uint64_t count);
// Accepts NULL.
void log_reader_close(LogReader *reader);

typedef struct LogWriter LogWriter;

// JSON Lines if the path ends in .jsonl, .ndjson or .json, else CSV; "-" is standard output.
// Returns NULL after an error.
LogWriter *log_writer_open(const char *path, const dstm_model *model);
// A step that faults gives its inputs only. Returns false once writing has failed.
bool log_writer_add(LogWriter *writer, const StepRecord *record);
// Both free the writer. The first puts the file in place, or says why not and returns false.
bool log_writer_commit(LogWriter *writer);
void log_writer_discard(LogWriter *writer);

#endif
