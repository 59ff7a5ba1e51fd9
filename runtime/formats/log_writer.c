#include "formats/log.h"

#include "formats/value_text.h"
#include "support/limits.h"
#include "support/output.h"

#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#define CSV_HEADER "step,channel,direction,message\n"

struct LogWriter {
    const dstm_model *model;
    Output output;
    bool is_json;
    uint64_t last_step;
    bool lacks_last_step; // it had no messages, so no row tells of it yet
    Buffer rows, message;
};

static bool names_json_lines(const char *path)
{
    const char *extension = strrchr(path, '.');
    return extension &&
           (strcasecmp(extension, ".jsonl") == 0 || strcasecmp(extension, ".ndjson") == 0 ||
            strcasecmp(extension, ".json") == 0);
}

LogWriter *log_writer_open(const char *path, const dstm_model *model)
{
    static const char *const marks[] = {CSV_HEADER, "{\"step\": ", NULL};
    Output output;
    if (!output_may_replace(path, "a log", marks) || !output_open(&output, path))
        return NULL;
    LogWriter *writer = memory_allocate(1, sizeof *writer);
    *writer = (LogWriter){.model = model, .output = output, .is_json = names_json_lines(path)};
    if (!writer->is_json)
        fputs(CSV_HEADER, output.file);
    return writer;
}

// A channel's name needs no quoting in either format.
static void append_row(LogWriter *writer, const RecordEntry *entry)
{
    Buffer *rows = &writer->rows;
    bool is_input = entry->kind == RECORD_INPUT;
    buffer_clear(&writer->message);
    text_message(&writer->message, writer->model, entry->channel, entry->values);
    if (writer->is_json) {
        buffer_printf(rows, "{\"step\": %" PRIu64 ", \"channel\": \"", writer->last_step);
        text_channel(rows, writer->model, entry->channel);
        buffer_printf(rows, "\", \"direction\": \"%s\", \"message\": ", is_input ? "in" : "out");
        buffer_quote_json(rows, buffer_text(&writer->message));
        buffer_append(rows, "}\n");
    } else {
        buffer_printf(rows, "%" PRIu64 ",", writer->last_step);
        text_channel(rows, writer->model, entry->channel);
        buffer_append(rows, is_input ? ",in," : ",out,");
        buffer_quote_csv(rows, buffer_text(&writer->message));
        buffer_append_char(rows, '\n');
    }
}

static bool is_output(const dstm_model *model, const RecordEntry *entry)
{
    return entry->kind == RECORD_SEND && !entry->is_lost &&
           model->channels[entry->channel].kind != DSTM_INTERNAL;
}

static void mark_last_step(LogWriter *writer)
{
    if (writer->lacks_last_step)
        fprintf(writer->output.file,
                writer->is_json ? "{\"step\": %" PRIu64 "}\n" : "%" PRIu64 ",,,\n",
                writer->last_step);
    writer->lacks_last_step = false;
}

bool log_writer_add(LogWriter *writer, const StepRecord *record)
{
    writer->last_step = record->step;
    buffer_clear(&writer->rows);
    for (size_t i = 0; i < record->count; i++) {
        const RecordEntry *entry = &record->entries[i];
        if (entry->kind == RECORD_INPUT ||
            (record->fault.cause == DSTM_OK && is_output(writer->model, entry)))
            append_row(writer, entry);
    }
    fwrite(buffer_text(&writer->rows), 1, writer->rows.length, writer->output.file);
    writer->lacks_last_step = writer->rows.length == 0;
    // So that a long silence can be read back.
    if (record->step > 0 && record->step % LIMIT_STEP_GAP == 0)
        mark_last_step(writer);
    return !ferror(writer->output.file);
}

bool log_writer_commit(LogWriter *writer)
{
    mark_last_step(writer);
    bool is_written = output_commit(&writer->output);
    log_writer_discard(writer);
    return is_written;
}

void log_writer_discard(LogWriter *writer)
{
    output_discard(&writer->output);
    buffer_free(&writer->rows);
    buffer_free(&writer->message);
    free(writer);
}
