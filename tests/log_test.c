// System logs and the text of messages, against a model that has channels and nothing else.
#include "formats/log.h"
#include "formats/value_parser.h"
#include "formats/value_text.h"
#include "support/harness.h"

#include <inttypes.h>

enum { INT, BOOL, AREA, SPEED, ACK, REPORT, LIMIT, RADIO, LINK, CALL, MIXED };

static const dstm_type types[] = {
    [INT] = {"Int", DSTM_INT, .low = INT32_MIN, .high = INT32_MAX},
    [BOOL] = {"Bool", DSTM_BOOL, .high = 1},
    [AREA] = {"Area", DSTM_ENUM, .high = 1, .names = (const char *const[]){"L0", "L1"}},
    [SPEED] = {"Speed", DSTM_RANGE, .high = 300},
    [ACK] = {"Ack", .kind = DSTM_STRUCT},
    [REPORT] = {"Report", DSTM_STRUCT, .parts = DSTM_LIST(AREA, SPEED)},
    [LIMIT] = {"Limit", DSTM_STRUCT, .parts = DSTM_LIST(SPEED)},
    [RADIO] = {"Radio", DSTM_MULTI, .parts = DSTM_LIST(ACK, REPORT)},
    [LINK] = {"Chn[Radio]", DSTM_CHN, .high = 7, .carried = RADIO},
    [CALL] = {"Call", DSTM_STRUCT, .parts = DSTM_LIST(LINK, BOOL)},
    [MIXED] = {"Mixed", DSTM_MULTI, .parts = DSTM_LIST(INT, BOOL, LIMIT)},
};

static const dstm_channel_group groups[] = {
    {"radio", RADIO, 1, .size = 2, .is_array = true},
    {"call", CALL, 3, .size = 1},
    {"level", INT, 4, .size = 1},
    {"lamp", BOOL, 5, .size = 1},
    {"bus", MIXED, 6, .size = 1},
    {"queue", INT, 7, .size = 1},
};

static const dstm_channel channels[] = {
    {.kind = DSTM_OUTPUT},
    {DSTM_INPUT, 0, 1, 3, 0, 0},
    {DSTM_INPUT, 0, 1, 3, 4, 4},
    {DSTM_INPUT, 1, 1, 3, 8, 8},
    {DSTM_INPUT, 2, 1, 2, 12, 12},
    {DSTM_OUTPUT, 3, 1, 2, 15, 15},
    {DSTM_EXTERNAL, 4, 1, 2, 18, 21},
    {DSTM_INTERNAL, 5, 1, 2, 24, 24},
};

static const dstm_model model = {.cells = 27,
                                 .type_count = COUNT_OF(types),
                                 .group_count = COUNT_OF(groups),
                                 .channel_count = COUNT_OF(channels),
                                 .types = types,
                                 .groups = groups,
                                 .channels = channels};

static const char *keep(Buffer *text)
{
    const char *kept = arena_text(&harness_arena, buffer_text(text));
    buffer_free(text);
    return kept;
}

// The message as we write it, or "offset: error".
static const char *reread(const char *channel_name, const char *message)
{
    Names *names = names_new(&model);
    Buffer text = {0};
    dstm_value channel = 0;
    dstm_value cells[3];
    ParseError error;
    if (parse_channel(names, channel_name, &channel, &error) &&
        parse_message(names, channel, message, cells, &error))
        text_message(&text, &model, channel, cells);
    else
        buffer_printf(&text, "%zu: %s", error.offset, error.text);
    names_free(names);
    return keep(&text);
}

TEST(messages_may_be_written_short_or_long)
{
    static const char *const cases[][3] = {
        {"radio[1]", " Report < Area::L1 ,120 > ", "Report<L1, 120>"},
        {"radio[0]", "<L0, 0>", "Report<L0, 0>"},
        {"radio[0]", "Ack", "Ack"},
        {"radio[0]", "Ack<>", "Ack"},
        {"call", "Call<Chn::radio[1], TRUE>", "Call<radio[1], true>"},
        {"call", "<none, false>", "Call<none, false>"},
        {"level", "-2147483648", "-2147483648"},
        {"level", "Int<7>", "7"},
        {"level", "3.0", "3"},
        {"bus", "301", "Int<301>"},
        {"bus", "Limit<80>", "Limit<80>"},
        {"bus", "true", "Bool<true>"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ASSERT_TEXT(reread(cases[i][0], cases[i][1]), cases[i][2]);
}

TEST(bad_messages_name_place_and_cause)
{
    static const char *const cases[][3] = {
        {"raido[0]", "Ack", "0: unknown channel 'raido'; did you mean 'radio'?"},
        {"radio", "Ack", "is an array"},
        {"radio[2]", "Ack", "from 0 to 1"},
        {"radio[", "Ack", "expected an index"},
        {"level[0]", "1", "is no array"},
        {"none", "1", "unknown channel"},
        {"radio[0]", "Reprot<L1, 1>", "did you mean 'Report'?"},
        {"radio[0]", "Report", "carries Ack or Report<Area, Speed>"},
        {"radio[0]", "Report<L1>", "has 2 fields, not 1"},
        {"radio[0]", "Report<L1,>", "10: expected a value of Speed"},
        {"radio[0]", "Report<L7, 1>", "7: unknown literal 'L7' of Area"},
        {"radio[0]", "Report<Speed::L1, 1>", "unknown literal"},
        {"radio[0]", "Report<L1, 301>", "11: 301 is outside the range of Speed, 0 to 300"},
        {"radio[0]", "Report<L1, 12", "closing '>'"},
        {"radio[0]", "Report<L1, 12>0", "14: unexpected text"},
        {"call", "<level, true>", "expected a channel of Radio"},
        {"call", "<none, 1>", "expected true or false"},
        {"level", "2147483648", "outside the range"},
        {"level", "18446744073709551617", "outside the range"},
        {"level", "1.000", "plain digits"},
        {"level", "1,000", "has 1 field, not 2"},
        {"level", "", "expected a message"},
        {"bus", "80", "fits both Int and Limit"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ASSERT_CONTAINS(reread(cases[i][0], cases[i][1]), cases[i][2]);
}

typedef struct {
    const char *steps;  // "1 in level 5\n" for each message, then "end 1"
    const char *extras; // "line name=value\n" for each
    const char *messages;
    bool has_failed;
} Reading;

static void append_extras(Buffer *text, Place place, LogColumns extras)
{
    for (size_t i = 0; i < extras.count; i++)
        buffer_printf(text, "%" PRIu32 " %s=%s\n", place.line, extras.items[i].name,
                      extras.items[i].value);
}

static void append_step(Buffer *steps, Buffer *extras, const LogStep *step)
{
    append_extras(extras, step->place, step->extras);
    for (size_t i = 0; i < step->count; i++) {
        const LogMessage *message = &step->messages[i];
        buffer_printf(steps, "%" PRIu64 " %s ", step->step, message->is_input ? "in" : "out");
        text_channel(steps, &model, message->channel);
        buffer_append_char(steps, ' ');
        text_message(steps, &model, message->channel, message->values);
        buffer_append_char(steps, '\n');
        append_extras(extras, message->place, message->extras);
    }
}

static Reading read_file(const char *path)
{
    Buffer steps = {0};
    Buffer extras = {0};
    Buffer messages = {0};
    Diagnostics diagnostics = {.capture = &messages};
    Names *names = names_new(&model);
    LogReader *reader = log_reader_open(path, names, (LogWatch){0}, &diagnostics);
    LogResult result = reader ? LOG_STEP : LOG_ERROR;
    uint64_t count = 0;
    for (LogStep step;
         result == LOG_STEP && (result = log_reader_next(reader, &step)) == LOG_STEP;) {
        ASSERT_NUMBER(step.step, count++);
        append_step(&steps, &extras, &step);
    }
    buffer_printf(&steps, "end %" PRIu64, count - 1);
    log_reader_close(reader);
    names_free(names);
    ASSERT_NUMBER(diagnostics.errors, result == LOG_ERROR);
    return (Reading){keep(&steps), keep(&extras), keep(&messages), result == LOG_ERROR};
}

static Reading read_text(const char *text)
{
    harness_context(text);
    return read_file(scratch_write("log", text));
}

#define HEADER "step,channel,direction,message\n"

static const char clean_steps[] = "3 in radio[0] Report<L1, 120>\n3 out lamp true\nend 1000";

TEST(a_log_reads_the_same_however_it_was_saved)
{
    static const char *const logs[] = {
        HEADER "3,radio[0],in,\"Report<L1, 120>\"\n3,lamp,out,true\n1000,,,\n",
        HEADER "3,radio[0],in,Report<L1, 120>\n3.0,lamp,OUT,TRUE\n\"1,000\"\n",
        HEADER "\n 3 , radio[0] , , \"<L1, 120>\" ,\n,,,\n" HEADER "3,lamp,,true\n1 000\n\n",
        HEADER "3,radio[0],in,“Report<L1, 120>”\n3,lamp,out,true\n1000\n",
        "\xEF\xBB\xBF\"Step\",\"Channel\",\"Message\"\r\n3,radio[0],<L1,120>\r\n3,lamp,true\r\n"
        "1000\r\n",
        "Bench 2, \"run 7\r\rMESSAGE;note;step;channel\rReport<L1, 120>;a;3;radio[0]\r"
        "true;;3,0;lamp\r;;1,000;\r",
        "step,note,channel,message\n3,“Reset” pressed,radio[0],\"<L1, 120>\"\n"
        "3,“say “it’s on”, twice”,lamp,“true”\n1000,total loss of power,,\n",
        "step,note,channel,message\n3,’tis „so,radio[0],‘<L1, "
        "120>’\n3,\"1,\n2\",lamp,true\n1000,\n",
        "level,step,channel,message,note\n7,3,radio[0],<L1, 120>\n7,3,lamp,true,lamp\n,1000\n",
        "time,step,channel,message\n8:00,3,radio[0],<L1, 120>\n8:00,3,lamp,true\nEnd,1000,,\n",
        "sep=:\nstep:channel:message\n3:radio[0]:Report<L1, 120>\n3:lamp:true\n1000\n",
        "{\"step\": 03, \"channel\": \"radio[0]\", \"message\": \"<L1,\t120>\", \"a\": [NaN], "
        "\"a\": 1}\n"
        "{\"step\": 3, \"channel\": \"lamp\", \"message\": true, \"raw\": {\"lamp\": true}}\n"
        "{\"step\": 1000, \"channel\": null, \"last\": \"lamp\", \"at\": {\"km\": \"\\u0000\"}}\n",
        "message,step,channel\nReport<L1, 120>,3,radio[0]\ntrue,3,lamp\n,1000,\n",
        "sep=\t\nstep\tchannel\tmessage\n3\tradio[0]\tReport<L1, 120>\n3\tlamp\ttrue\n1,000\t\t\n",
        "\n{\"step\": 3, \"channel\": \"radio[0]\", \"message\": \"Report\\u003cL1, 120>\"}\n\n"
        "{\"Step\":\"3\",\"channel\":\"lamp\",\"direction\":null,\"message\":true}\n"
        "{\"step\": 1000.0, \"count\": 3}\n",
    };
    for (size_t i = 0; i < COUNT_OF(logs); i++) {
        Reading reading = read_text(logs[i]);
        ASSERT_TEXT(reading.messages, "");
        ASSERT_TEXT(reading.steps, clean_steps);
    }
}

TEST(an_external_channel_has_a_message_each_way)
{
    Reading reading = read_text(HEADER "0,bus,out,true\n2,bus,in,Int<1>\n2,bus,out,Int<2>\n");
    ASSERT_TEXT(reading.steps, "0 out bus Bool<true>\n2 in bus Int<1>\n2 out bus Int<2>\nend 2");
}

TEST(other_columns_are_kept_with_their_lines)
{
    ASSERT_TEXT(read_text("time,step,channel,message,note\n12:00,1,level,5,\"a \"\"b\"\",\nc\"\n"
                          "12:01,1,lamp,true,\n12:02,2,,,end\n")
                    .extras,
                "2 time=12:00\n2 note=a \"b\",\nc\n4 time=12:01\n5 time=12:02\n5 note=end\n");
    ASSERT_TEXT(read_text("{\"step\": 1, \"channel\": \"level\", \"message\": 5, "
                          "\"by\": \"\\u00e9\\ud83d\\ude86\", \"at\": {\"km\": [1, \"}\"]}}\n")
                    .extras,
                "1 by=é🚆\n1 at={\"km\": [1, \"}\"]}\n");
}

TEST(a_missing_final_newline_gets_a_warning)
{
    Reading reading = read_text(HEADER "1,level,in,12");
    ASSERT_TEXT(reading.steps, "1 in level 12\nend 1");
    ASSERT_CONTAINS(reading.messages, "log:2:14: warning: the log does not end with a newline");
}

// Each case is a log and two parts of its error.
static void assert_errors(const char *const cases[][3], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        Reading reading = read_text(cases[i][0]);
        CU_ASSERT(reading.has_failed);
        ASSERT_CONTAINS(reading.messages, cases[i][1]);
        ASSERT_CONTAINS(reading.messages, cases[i][2]);
    }
}

TEST(what_cannot_be_trusted_is_an_error_with_its_line)
{
    static const char *const cases[][3] = {
        {"", "log: ", "empty"},
        {"step,chanel,message\n1,level,5\n", ":1:", "no column 'channel'"},
        {"1,level,in,5\n" HEADER "2,level,in,5\n", ":1:", "no header above"},
        {"[\n  {\"step\": 1}\n]\n", ":1:", "JSON Lines"},
        {"step,channel,message,Step\n", ":1:22:", "'step' is there twice"},
        {HEADER "2,level,in,5\n1,lamp,out,true\n", ":3:1:", "step 1 follows step 2 of line 2"},
        {HEADER "1,level,in,5\n1,level,in,5\n", ":3:3:", "the first is on line 2"},
        {HEADER "1,level,in,5\n2,radio[0],in,\"Report<L1, 1", ":3:", "never closed"},
        {HEADER "1,radio[0],in,\"Ack\n2,radio[0],in,\"Ack\"\n", ":2:", "not closed"},
        {HEADER "1,level,in,5\n2,radio[0],in,Report<L1", ":3:", "closing '>'"},
        {HEADER "1,level,in,5\n2,level", ":3:", "expected a message"},
        {HEADER "1,level,in,\"5\"0\n", ":2:15:", "after a closing quote"},
        {HEADER "1,level,in,3,5\n", ":2:14:", "5 fields"},
        {HEADER "1,000,level,in,5\n", ":2:1:", "if '1,000' is one number"},
        {"step,channel,message,note\n1,level,1,000,\n", ":2:9:", "if '1,000' is one number"},
        {HEADER "1.000,level,in,5\n", ":2:1:", "ambiguous"},
        {"step;channel;message\n1,000;level;5\n", ":2:1:", "ambiguous"},
        {HEADER "1.5,level,in,5\n", ":2:1:", "no step number"},
        {HEADER "-1,level,in,5\n", ":2:1:", "no step number"},
        {HEADER "18446744073709551617,,,\n", ":2:1:", "limit"},
        {HEADER "1,level,in,5\n,lamp,out,true\n", ":3:1:", "no step"},
        {HEADER "1,,in,5\n", ":2:3:", "no channel"},
        {HEADER "0,level,in,5\n", ":2:1:", "step 0 has no inputs"},
        {HEADER "1,level,out,5\n", ":2:9:", "is an input"},
        {HEADER "1,level,up,5\n", ":2:9:", "'in' or 'out'"},
        {HEADER "1,bus,,true\n", ":2:7:", "needs a direction"},
        {HEADER "1,queue,in,5\n", ":2:3:", "internal"},
        {HEADER "1,radio[0],in,\"Report<L1, x>\"\n", ":2:27:", "whole number"},
        {"{\"step\": 1}\n{\"step\": 2, \"channel\": \"lev", ":2:", "closing quote"},
        {"{\"step\": 1}{\"step\": 2}\n", ":1:12:", "end of the line"},
        {"{\"step\": 1, \"step\": 2}\n", ":1:", "twice"},
        {"{\"step\": 1, \"chan\": \"level\", \"msg\": 5}\n", ":1:", "no key 'channel'"},
        {"{\"step\": 1, \"inputs\": {\"level\": 5}}\n", ":1:", "no key 'channel'"},
        {"{\"step\": 1, \"channel\": level}\n", ":1:24:", "double quotes"},
    };
    assert_errors(cases, COUNT_OF(cases));
}

TEST(text_is_never_dropped_unread)
{
    static const char *const cases[][3] = {
        {"step,time,source,channel,message\n1,lamp,true\n",
         ":2:3:", "3 fields, but the header has 5"},
        {"step,time,source,channel,message\n1,lmap,true,\n", ":2:3:", "4 fields"},
        {"step,time,source,channel,message\n1,lamp,true,,\n", ":2:3:", "part of a message"},
        {"step,note,channel,message\n1,“a,lamp,true,b”\n", ":2:4:", "2 fields"},
        {"step,note,channel,message\n1,\"lamp,out,true\",,\n", ":2:4:", "part of a message"},
        {"step,channel,message,note\n1,,,\"\n2,lamp,true,\"\n", ":2:6:", "the rows below"},
        {"step,a,channel,message,b,c,d\n1,“a,lamp,true,b”,,\n", ":2:4:", "part of a message"},
        {"{\"step\": 1, \"data\": \"{\\\"channel\\\": \\\"lamp\\\"}\"}\n", ":1:22:", "part of"},
        {"step,channel,message,note\n7,,,Total messages: 12\n", ":2:5:", "totals"},
        {"step,channel,message,,\n1,level,5,lamp,true\n", ":2:11:", "part of a message"},
        {"step,channel,message,channel 2,message 2\n1,level,5,lamp,true\n", ":2:11:", "part of"},
        {"step,channel,message,lamp\n1,level,5,true\n", ":2:11:", "part of a message"},
        {"step,channel,message,note\n1,level,5\n7,,,TOTAL: 1\n", ":3:5:", "totals"},
        {"note,step,channel,message\nTotal of run 4,7,,\n", ":2:1:", "totals"},
        {"time,step,channel,message\n8:00,1,level,5\nRazem,7,,\n", ":3:1:", "totals"},
        {HEADER "1,level,in,5\nTotal,,,5\n", ":3:1:", "no step number"},
        {"Bench\n1 lamp true\n" HEADER "2\n", ":2:", "no header above"},
        {"Bench\n{\"step\": 1, \"channel\": \"lamp\"}\n" HEADER "2\n", ":2:", "no header above"},
        {"{\"step\": 7, \"total\": 12}\n", ":1:22:", "totals"},
        {"{\"step\": 1, \"msg\": \"lamp=true\"}\n", ":1:21:", "part of a message"},
        {"{\"step\": 1, \"channel\": null, \"outputs\": {\"lamp\": true}}\n", ":1:41:", "part of"},
        {"{\"step\": 1, \"channel\": \"level\", \"message\": 5, \"and\": [{\"channel\": "
         "\"lamp\"}]}\n",
         ":1:54:", "part of a message"},
    };
    assert_errors(cases, COUNT_OF(cases));
}

static const char *write_log(const char *name)
{
    const RecordEntry entries[] = {
        {RECORD_INPUT, .channel = 1, .values = (const dstm_value[]){1, 1, 120}},
        {RECORD_SEND, .channel = 7, .values = (const dstm_value[]){0, 9}},
        {RECORD_SEND, .channel = 5, .values = (const dstm_value[]){0, 1}},
        {RECORD_SEND, .channel = 5, .values = (const dstm_value[]){0, 0}, .is_lost = true},
    };
    LogWriter *writer = log_writer_open(scratch_path(name), &model);
    CU_ASSERT(
        log_writer_add(writer, &(StepRecord){3, .entries = entries, .count = COUNT_OF(entries)}));
    CU_ASSERT(log_writer_add(writer, &(StepRecord){1000, .entries = entries + 2, .count = 1,
                                                   .fault.cause = DSTM_OVERFLOW}));
    CU_ASSERT_FALSE(file_exists(scratch_path(name)));
    CU_ASSERT(log_writer_commit(writer));
    return scratch_path(name);
}

TEST(the_writer_keeps_what_is_seen_from_outside)
{
    ASSERT_TEXT(file_text(write_log("a.csv")),
                HEADER "3,radio[0],in,\"Report<L1, 120>\"\n3,lamp,out,true\n1000,,,\n");
    const char *json = write_log("a.jsonl");
    ASSERT_CONTAINS(file_text(json), "{\"step\": 3, \"channel\": \"lamp\", \"direction\": \"out\", "
                                     "\"message\": \"true\"}\n{\"step\": 1000}\n");
    ASSERT_TEXT(read_file(json).steps, clean_steps);
}
