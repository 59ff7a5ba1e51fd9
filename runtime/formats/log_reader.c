// Gives the rows of a log their meaning, and gathers them into steps.
#include "formats/log.h"

#include "formats/log_row.h"
#include "formats/value_parser.h"
#include "formats/value_text.h"
#include "support/limits.h"

#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

// The latest message on one channel in one direction.
typedef struct {
    uint64_t step;
    uint32_t line; // 0 if there has been none
} LastMessage;

struct LogReader {
    Row row; // the first that no step has taken yet, while `has_row`
    bool has_row, has_failed;
    bool has_unread_line; // the line that told the format is a row too
    uint64_t row_step;
    uint32_t step_line; // where `row_step` was last seen; 0 before the first row
    bool has_plain_step;

    uint64_t next_step;
    uint64_t silent_turns; // the steps and leaps that were taken since the row before
    ARRAY(LogMessage) messages;
    dstm_value *cells;      // laid out as a state's, so that every message has a place
    LastMessage *sightings; // two for each channel
    Arena extras;
};

static const char *text_of(const Field *field)
{
    return field ? field->text : "";
}

// The length of the mark between groups of thousands that starts the text, if one does.
static size_t thousands_mark(const char *text)
{
    bool is_mark = *text == ',' || *text == ' ' || *text == '\'';
    return is_mark && strspn(text + 1, "0123456789") == 3;
}

// Returns what follows the whole part. Beyond the limit, the number is only known to be so.
static const char *read_whole_part(const char *text, uint64_t *number, size_t *marks)
{
    bool may_group = strspn(text, "0123456789") <= 3 && *text != '0';
    *number = 0;
    for (*marks = 0;; ++*marks) {
        for (; *text >= '0' && *text <= '9'; text++)
            *number = *number > LIMIT_STEP ? *number : *number * 10 + (uint64_t)(*text - '0');
        if (!may_group || !thousands_mark(text))
            return text;
        text++;
    }
}

// NULL, or what is wrong with the text.
static const char *read_step_number(LogReader *reader, const Field *field, uint64_t *number)
{
    const char *text = text_of(field);
    size_t marks = 0;
    if (*text < '0' || *text > '9')
        return "is no step number";
    const char *rest = read_whole_part(text, number, &marks);
    size_t zeros = *rest == '.' || *rest == ',' ? strspn(rest + 1, "0") : 0;
    if (*rest != '\0' && (zeros == 0 || rest[1 + zeros] != '\0'))
        return "is no step number; write a whole number in plain digits";

    // Semicolons go with a decimal comma, unless earlier steps show that there are no decimals.
    char separator = reader->row.csv.separator;
    bool may_be_decimals = marks == 1 && *rest == '\0' && strchr(text, ',') && separator == ';' &&
                           !reader->has_plain_step;
    bool may_be_thousands = zeros == 3 && marks == 0 && *number > 0 && rest - text <= 3 &&
                            (separator != 0 || field->is_quoted);
    if (may_be_decimals || may_be_thousands)
        return "is ambiguous as a step: its mark may stand before decimals or between thousands; "
               "write plain digits";
    reader->has_plain_step |= marks == 0 && *rest == '\0';
    return NULL;
}

static bool read_row_step(LogReader *reader)
{
    const Row *row = &reader->row;
    const Field *field = row_find(row, COLUMN_STEP);
    const char *text = text_of(field);
    uint64_t step = 0;
    const char *problem = read_step_number(reader, field, &step);
    if (*text == '\0') {
        diagnostics_error(row->diagnostics, row_place(row, field, 0), "the row has no step");
    } else if (problem) {
        diagnostics_error(row->diagnostics, row_place(row, field, 0), "'%.40s' %s", text, problem);
    } else if (step > LIMIT_STEP) {
        diagnostics_error(row->diagnostics, row_place(row, field, 0),
                          "step %.40s is beyond the limit of %d", text, LIMIT_STEP);
    } else if (step < reader->row_step) {
        diagnostics_error(row->diagnostics, row_place(row, field, 0),
                          "steps are out of order: step %" PRIu64 " follows step %" PRIu64
                          " of line %" PRIu32,
                          step, reader->row_step, reader->step_line);
    } else {
        if (step - reader->row_step > LIMIT_STEP_GAP && !model_has_time(names_model(row->names)))
            diagnostics_warning(row->diagnostics, row_place(row, field, 0),
                                "step %" PRIu64 " is far from step %" PRIu64
                                " for a model without time; is it a time stamp?",
                                step, reader->row_step);
        reader->row_step = step;
        reader->silent_turns = 0;
        reader->step_line = row->place.line;
        return true;
    }
    return false;
}

// Goes on to the next row that is not empty, if there is one. Returns false after an error.
static bool advance(LogReader *reader)
{
    Row *row = &reader->row;
    do {
        LineResult result = reader->has_unread_line ? LINE_READ : row_read_line(row);
        reader->has_unread_line = false;
        reader->has_row = result == LINE_READ;
        if (!reader->has_row)
            return result == LINE_END;
        if (!(row->csv.separator ? row_read_csv(row) : row_read_json(row)))
            return false;
    } while (row_is_empty(row));
    return read_row_step(reader);
}

static bool read_direction(const Row *row, LogMessage *message)
{
    const Field *field = row_find(row, COLUMN_DIRECTION);
    const char *text = text_of(field);
    const char *channel = row_text_of(row, COLUMN_CHANNEL);
    dstm_channel_kind kind = names_model(row->names)->channels[message->channel].kind;
    bool says_in = strcasecmp(text, "in") == 0 || strcasecmp(text, "input") == 0;
    bool says_out = strcasecmp(text, "out") == 0 || strcasecmp(text, "output") == 0;
    message->is_input = kind == DSTM_EXTERNAL ? says_in : kind == DSTM_INPUT;
    if (kind == DSTM_INTERNAL)
        diagnostics_error(row->diagnostics, row_place(row, row_find(row, COLUMN_CHANNEL), 0),
                          "'%s' is an internal channel; a log holds what is seen from outside",
                          channel);
    else if (*text && !says_in && !says_out)
        diagnostics_error(row->diagnostics, row_place(row, field, 0),
                          "the direction must be 'in' or 'out', not '%.40s'", text);
    else if (*text == '\0' && kind == DSTM_EXTERNAL)
        diagnostics_error(
            row->diagnostics, row_place(row, field, 0),
            "'%s' is an external channel, so the row needs a direction, 'in' or 'out'", channel);
    else if (*text && says_in != message->is_input)
        diagnostics_error(row->diagnostics, row_place(row, field, 0),
                          "'%s' is an %s channel, so its direction cannot be '%s'", channel,
                          message->is_input ? "input" : "output", text);
    else
        return true;
    return false;
}

// Whether the step has room for a message on this channel in this direction.
static bool claim_channel(LogReader *reader, const LogMessage *message)
{
    const Row *row = &reader->row;
    const Field *channel = row_find(row, COLUMN_CHANNEL);
    LastMessage *last = &reader->sightings[2 * (size_t)message->channel + message->is_input];
    if (message->is_input && reader->row_step == 0) {
        diagnostics_error(row->diagnostics, row_place(row, row_find(row, COLUMN_STEP), 0),
                          "step 0 has no inputs; the first that has is step 1");
        return false;
    }
    if (last->line > 0 && last->step == reader->row_step) {
        diagnostics_error(
            row->diagnostics, row_place(row, channel, 0),
            "a second message %s '%s' in step %" PRIu64 "; the first is on line %" PRIu32,
            message->is_input ? "into" : "out of", text_of(channel), last->step, last->line);
        return false;
    }
    *last = (LastMessage){reader->row_step, row->place.line};
    return true;
}

static LogColumns copy_extras(LogReader *reader)
{
    const Row *row = &reader->row;
    Arena *arena = &reader->extras;
    ARRAY(LogColumn) extras = {0};
    for (size_t i = 0; i < row->fields.count; i++) {
        const Field *field = &row->fields.items[i];
        if (field->column == COLUMN_OTHER && *text_of(field))
            ARENA_PUSH(
                arena, extras,
                (LogColumn){arena_text(arena, field->name), arena_text(arena, text_of(field))});
    }
    return (LogColumns){extras.items, extras.count};
}

static bool report(const Row *row, const Field *field, const ParseError *error)
{
    diagnostics_error(row->diagnostics, row_place(row, field, error->offset), "%s", error->text);
    return false;
}

static bool read_message(LogReader *reader, const Field *channel, const Field *text)
{
    const Row *row = &reader->row;
    LogMessage message = {.place = row->place};
    ParseError error;
    if (!parse_channel(row->names, text_of(channel), &message.channel, &error))
        return report(row, channel, &error);
    if (!read_direction(row, &message) || !claim_channel(reader, &message))
        return false;
    const dstm_channel *about = &names_model(row->names)->channels[message.channel];
    dstm_value *values = reader->cells + (message.is_input ? about->shown : about->sent) + 1;
    if (!parse_message(row->names, message.channel, text_of(text), values, &error))
        return report(row, text, &error);
    message.values = values;
    message.extras = copy_extras(reader);
    ARRAY_PUSH(reader->messages, message);
    return true;
}

static bool take_row(LogReader *reader, LogStep *step)
{
    const Row *row = &reader->row;
    const Field *channel = row_find(row, COLUMN_CHANNEL);
    const Field *message = row_find(row, COLUMN_MESSAGE);
    if (*text_of(channel))
        return read_message(reader, channel, message) && row_check_unread(row);
    if (*text_of(message) || *row_text_of(row, COLUMN_DIRECTION)) {
        diagnostics_error(row->diagnostics, row_place(row, channel, 0), "the row has no channel");
        return false;
    }
    if (step->extras.count == 0)
        step->extras = copy_extras(reader);
    return row_check_unread(row);
}

uint64_t log_reader_silence(const LogReader *reader)
{
    return reader->has_row && !reader->has_failed && reader->silent_turns < LIMIT_STEP_GAP
               ? reader->row_step - reader->next_step
               : 0;
}

void log_reader_skip(LogReader *reader, uint64_t count)
{
    reader->next_step += count;
    reader->silent_turns += count > 0;
}

// A time stamp in place of a step must not keep a busy model running for hours.
static bool refuses_silence(LogReader *reader)
{
    const Row *row = &reader->row;
    if (reader->next_step >= reader->row_step || reader->silent_turns++ < LIMIT_STEP_GAP)
        return false;
    diagnostics_error(row->diagnostics, row_place(row, row_find(row, COLUMN_STEP), 0),
                      "step %" PRIu64 " is too far from the row before: the model does not just "
                      "wait, so the steps between are run one by one; the limit is %d of those",
                      reader->row_step, LIMIT_STEP_GAP);
    diagnostics_note(row->diagnostics, NOWHERE,
                     "if the number is right, add rows between that hold just a step number");
    return true;
}

LogResult log_reader_next(LogReader *reader, LogStep *step)
{
    reader->has_failed = reader->has_failed || refuses_silence(reader);
    if (reader->has_failed)
        return LOG_ERROR;
    if (!reader->has_row && reader->next_step > 0)
        return LOG_END;
    reader->messages.count = 0;
    arena_free(&reader->extras);
    *step = (LogStep){.step = reader->next_step++, .place = reader->row.place};
    while (reader->has_row && reader->row_step == step->step) {
        reader->has_failed = !take_row(reader, step) || !advance(reader);
        if (reader->has_failed)
            return LOG_ERROR;
    }
    step->messages = reader->messages.items;
    step->count = reader->messages.count;
    return LOG_STEP;
}

static bool read_first_row(LogReader *reader)
{
    Row *row = &reader->row;
    Place file = {line_reader_place(row->lines, 0).source, 0, 0, 0};
    const char *first = "";
    while (*first == '\0') {
        LineResult result = row_read_line(row);
        if (result == LINE_END)
            diagnostics_error(row->diagnostics, file, "the log is empty");
        if (result != LINE_READ)
            return false;
        first = row->line.text + strspn(row->line.text, " \t");
    }
    reader->has_unread_line = *first == '{';
    return (reader->has_unread_line || row_read_csv_header(row)) && advance(reader);
}

LogReader *log_reader_open(const char *path, const Names *names, LogWatch watch,
                           Diagnostics *diagnostics)
{
    const dstm_model *model = names_model(names);
    LineReader *lines = line_reader_open(path, diagnostics);
    if (!lines)
        return NULL;
    LogReader *reader = memory_allocate(1, sizeof *reader);
    reader->row = (Row){.lines = lines, .names = names, .watch = watch, .diagnostics = diagnostics};
    reader->cells = memory_allocate((size_t)model->cells + 1, sizeof *reader->cells);
    reader->sightings = memory_allocate(model->channel_count, 2 * sizeof *reader->sightings);
    if (read_first_row(reader))
        return reader;
    log_reader_close(reader);
    return NULL;
}

bool log_reader_is_empty(const LogReader *reader)
{
    return reader->step_line == 0;
}

void log_reader_close(LogReader *reader)
{
    if (!reader)
        return;
    line_reader_close(reader->row.lines);
    csv_free(&reader->row.csv);
    arena_free(&reader->row.arena);
    free(reader->row.fields.items);
    free(reader->row.header.items);
    free(reader->messages.items);
    free(reader->cells);
    free(reader->sightings);
    arena_free(&reader->extras);
    free(reader);
}
