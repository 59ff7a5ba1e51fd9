#include "formats/log.h"

#include "formats/json.h"
#include "formats/value_text.h"
#include "support/limits.h"
#include "support/output.h"
#include "support/path.h"

#include <inttypes.h>
#include <stdlib.h>

#define CSV_HEADER "step,channel,direction,message\n"

struct LogWriter {
    const dstm_model *model;
    Output output;
    bool is_json;
    uint64_t last_step;
    bool lacks_last_step; // it had no messages, so no row tells of it yet
    Buffer row, channel, message;
};

LogWriter *log_writer_open(const char *path, const dstm_model *model)
{
    static const char *const marks[] = {CSV_HEADER, "{\"step\": ", NULL};
    Output output;
    if (!output_may_replace(path, "a log", marks) || !output_open(&output, path))
        return NULL;
    LogWriter *writer = memory_allocate(1, sizeof *writer);
    *writer = (LogWriter){.model = model, .output = output};
    writer->is_json = path_has_extension(path, ".jsonl|.ndjson|.json");
    if (!writer->is_json)
        fputs(CSV_HEADER, output.file);
    return writer;
}

// Without an entry, the row has just the step's number.
static void write_row(LogWriter *writer, const RecordEntry *entry)
{
    Buffer *row = &writer->row;
    const char *direction = !entry ? "" : entry->kind == RECORD_INPUT ? "in" : "out";
    buffer_clear(row);
    buffer_clear(&writer->channel);
    buffer_clear(&writer->message);
    if (entry) {
        text_channel(&writer->channel, writer->model, entry->channel);
        text_message(&writer->message, writer->model, entry->channel, entry->values);
    }
    if (writer->is_json) {
        JsonWriter json = {.out = row};
        json_begin_object(&json, NULL);
        json_add_uint(&json, "step", writer->last_step);
        if (entry) {
            json_add_text(&json, "channel", writer->channel.data);
            json_add_text(&json, "direction", direction);
            json_add_text(&json, "message", writer->message.data);
        }
        json_end_line(&json);
    } else {
        buffer_printf(row, "%" PRIu64 ",%s,%s,", writer->last_step, buffer_text(&writer->channel),
                      direction);
        buffer_quote_csv(row, buffer_text(&writer->message));
        buffer_append_char(row, '\n');
    }
    fwrite(row->data, 1, row->length, writer->output.file);
    writer->lacks_last_step = false;
}

static bool is_output(const dstm_model *model, const RecordEntry *entry)
{
    return entry->kind == RECORD_SEND && !entry->is_lost &&
           model->channels[entry->channel].kind != DSTM_INTERNAL;
}

bool log_writer_add(LogWriter *writer, const StepRecord *record)
{
    // So that a long silence can be read back, even where it cannot be leapt over.
    uint64_t first = record->step - record->leapt;
    for (uint64_t mark = (first + LIMIT_STEP_GAP - 1) / LIMIT_STEP_GAP * LIMIT_STEP_GAP;
         mark < record->step && mark <= LIMIT_STEP; mark += LIMIT_STEP_GAP) {
        writer->last_step = mark;
        write_row(writer, NULL);
    }
    writer->last_step = record->step;
    writer->lacks_last_step = true;
    for (size_t i = 0; i < record->count; i++) {
        const RecordEntry *entry = &record->entries[i];
        if (entry->kind == RECORD_INPUT ||
            (record->fault.cause == DSTM_OK && is_output(writer->model, entry)))
            write_row(writer, entry);
    }
    if (writer->lacks_last_step && record->step > 0 && record->step % LIMIT_STEP_GAP == 0)
        write_row(writer, NULL);
    return !ferror(writer->output.file);
}

bool log_writer_commit(LogWriter *writer)
{
    if (writer->lacks_last_step)
        write_row(writer, NULL);
    bool is_written = output_commit(&writer->output);
    log_writer_discard(writer);
    return is_written;
}

void log_writer_discard(LogWriter *writer)
{
    output_discard(&writer->output);
    buffer_free(&writer->row);
    buffer_free(&writer->channel);
    buffer_free(&writer->message);
    free(writer);
}
