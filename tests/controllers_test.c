// Drives the independent implementation of each controller in models/ with inputs near its
// thresholds. The inputs have to follow the controller's state, so an environment first plays
// against the sound implementation, and what it sent becomes the test. The model has no part in it.
#include "search/random.h"
#include "support/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    Random random;
    int step, steps;
    const char *answer; // to the step before
    Buffer inputs;      // of this step, as the members of a JSON object
    struct {
        bool occupied[4];
        int down_at, strike_at;
    } crossing;
    struct {
        int next, heard, confirmed; // sequence numbers: ours, the link's, and what we told it
        int silent_until;
        enum { CLOSED, ASKED, UP, GAP, REPEATING } phase;
    } link;
} Environment;

static int below(Environment *world, int count)
{
    return (int)random_below(&world->random, (uint64_t)count);
}

#define ONE_OF(...) \
    (const int[]){__VA_ARGS__}[below(world, (int)COUNT_OF(((const int[]){__VA_ARGS__})))]

static void put(Environment *world, const char *channel, const char *message)
{
    buffer_printf(&world->inputs, "%s\"%s\": \"%s\"", world->inputs.length ? ", " : "", channel,
                  message);
}

static int clamp(int value, int low, int high)
{
    return value < low ? low : value > high ? high : value;
}

// The margins are those of SUBSET-026, A.3.1.
static void send_reading(Environment *world)
{
    if (below(world, 10) == 0)
        return;
    int limit = below(world, 2) ? below(world, 6001) : ONE_OF(0, 1100, 1400, 2100, 6000);
    limit = clamp(limit + ONE_OF(-1, 0, 1), 0, 6000);
    int rise = clamp(limit - 1100, 0, 1000);
    int margin =
        ONE_OF(0, 0, 40 + clamp(rise, 0, 300) / 30, 55 + rise * 45 / 1000, 75 + rise * 75 / 1000);
    int speed = below(world, 8) ? limit + margin + ONE_OF(-1, 0, 1) : ONE_OF(0, 1, 3000);
    put(world, "odo",
        FORMAT("Odo<%d, %d, %s>", clamp(speed, 0, 6000), limit,
               below(world, 2) ? "true" : "false"));
}

// A failed crossing stays so, and hence the barriers stick only towards the end.
static void send_trains(Environment *world)
{
    bool ending = world->steps - world->step < 1000;
    if (strstr(world->answer, "\"motor\": \"down\"") && !ending)
        world->crossing.down_at = world->step - 1 + ONE_OF(1, 20, 99, 100);
    if (strstr(world->answer, "\"clearSignal\": false") && !ending)
        world->crossing.strike_at = world->step - 1 + ONE_OF(0, 1, 49, 50, 50, 51);
    if (world->step == world->crossing.down_at)
        put(world, "pos", "down");
    else if (below(world, 30) == 0)
        put(world, "pos", world->step > world->crossing.down_at && !ending ? "down" : "up");

    if (strstr(world->answer, "\"lights\": \"dark\""))
        world->crossing.strike_at = world->step + below(world, 20);
    int due = world->step == world->crossing.strike_at || world->step == 1 ? below(world, 4) : -1;
    for (int track = 0; track < 4; track++) {
        bool *occupied = &world->crossing.occupied[track];
        bool in = track == due || below(world, 600) == 0;
        bool out = below(world, *occupied && !in ? 60 : in ? 4 : 200) == 0;
        if (in)
            put(world, FORMAT("strikeIn[%d]", track), "Pulse");
        if (out)
            put(world, FORMAT("strikeOut[%d]", track), "Pulse");
        *occupied = in || (*occupied && !out);
    }
}

static void hear_link(Environment *world)
{
    const char *pdu = strstr(world->answer, "Pdu<");
    if (pdu) {
        char *rest = NULL;
        world->link.heard = (int)strtol(strchr(pdu, ',') + 1, &rest, 10);
        world->link.next = (int)strtol(rest + 1, NULL, 10) + 1;
    }
    if (strstr(world->answer, "ConnReq")) {
        world->link.phase = ASKED;
        world->link.confirmed = world->link.heard;
        world->link.next = ONE_OF(0, 30000, 65530, 65535);
    } else if (strstr(world->answer, "RetrReq"))
        world->link.phase = GAP;
    else if (strstr(world->answer, "connected"))
        world->link.phase = UP;
    else if (strstr(world->answer, "\"ind\"") && !strstr(world->answer, "delivered"))
        world->link.phase = CLOSED;
}

// Plays a peer that mostly keeps to the protocol.
static void send_pdus(Environment *world)
{
    enum { CONN_REQ, CONN_RESP, HB, DATA, RETR_REQ, RETR_RESP, RETR_DATA, DISC_REQ, KINDS };
    static const char *const kinds[] = {"ConnReq", "ConnResp", "Hb",       "Data",
                                        "RetrReq", "RetrResp", "RetrData", "DiscReq"};
    hear_link(world);
    if (world->step < world->link.silent_until)
        return;
    if (below(world, world->link.phase == CLOSED ? 2 : 100) == 0)
        put(world, "app", "open");
    else if (below(world, 5) == 0)
        put(world, "app", below(world, 10) ? "send" : "close");
    if (below(world, 40) == 0)
        world->link.silent_until = world->step + ONE_OF(29, 30, 31, 179, 180, 181);
    if (below(world, 4) == 0)
        return;

    int fitting[] = {[CLOSED] = HB,
                     [ASKED] = CONN_RESP,
                     [UP] = ONE_OF(HB, HB, DATA, DATA, RETR_REQ),
                     [GAP] = RETR_RESP,
                     [REPEATING] = ONE_OF(RETR_DATA, RETR_DATA, RETR_DATA, HB)};
    int kind = below(world, world->link.phase == GAP ? 2 : 6) ? fitting[world->link.phase]
                                                              : below(world, KINDS);
    int sn = world->link.next + (below(world, 4) ? 0 : ONE_OF(-1, 1, 200, 201));
    int cs = world->link.heard;
    if (below(world, 6) == 0)
        cs = ONE_OF(cs + 1, world->link.confirmed, world->link.confirmed - 1);
    put(world, "rx", FORMAT("Pdu<%s, %d, %d>", kinds[kind], sn & 0xffff, cs & 0xffff));

    if (kind != fitting[world->link.phase] || world->link.phase == ASKED)
        return;
    if (world->link.phase == GAP && sn >= world->link.next && sn <= world->link.next + 200) {
        world->link.phase = REPEATING;
        world->link.next = sn + 1;
    } else if (sn == world->link.next && cs >= world->link.confirmed && cs <= world->link.heard) {
        world->link.phase = kind == HB && world->link.phase == REPEATING ? UP : world->link.phase;
        world->link.next++;
        world->link.confirmed = cs;
    }
}

// Writes the test and returns its path.
static const char *play(const char *implementation, void (*send)(Environment *), int steps)
{
    int down[2] = {0}, up[2] = {0};
    CU_ASSERT_FATAL(pipe(down) == 0 && pipe(up) == 0);
    pid_t child = fork();
    if (child == 0) {
        dup2(down[0], STDIN_FILENO);
        dup2(up[1], STDOUT_FILENO);
        close(down[1]);
        execlp("python3", "python3", implementation, (char *)NULL);
        _exit(127);
    }
    close(down[0]);
    close(up[1]);
    FILE *requests = fdopen(down[1], "w"), *answers = fdopen(up[0], "r");

    char answer[256] = "";
    Environment world = {.random = {1}, .steps = steps, .answer = answer};
    Buffer test = {0};
    buffer_printf(&test, "dstm-test: 1\nsteps:\n");
    for (world.step = 1; world.step <= world.steps; world.step++) {
        send(&world);
        const char *inputs = buffer_text(&world.inputs);
        if (*inputs || world.step == world.steps)
            buffer_printf(&test, "  - {step: %d, inputs: {%s}}\n", world.step, inputs);
        fprintf(requests, "{\"step\": %d, \"inputs\": {%s}}\n", world.step, inputs);
        fflush(requests);
        buffer_free(&world.inputs);
        if (!fgets(answer, sizeof answer, answers)) {
            FAIL("%s gives no answer to step %d", implementation, world.step);
            break;
        }
    }
    fclose(requests);
    fclose(answers);
    waitpid(child, NULL, 0);
    const char *path = scratch_write("thresholds.yaml", buffer_text(&test));
    buffer_free(&test);
    return path;
}

typedef struct {
    const char *name;
    void (*send)(Environment *);
    int transitions, bugs;
} Controller;

static const Controller ceiling = {"ceiling", send_reading, 20, 14};
static const Controller crossing = {"crossing", send_trains, 12, 10};
static const Controller safe_link = {"link", send_pdus, 28, 12};

// A NULL `bug` drives the sound implementation.
static Execution drive(Controller controller, const char *test, const char *bug)
{
    return DSTM("drive", FORMAT("models/%s/%s.yaml", controller.name, controller.name), test,
                "--strict", "--", "python3", FORMAT("models/%s/impl.py", controller.name), bug);
}

// Returns the test.
static const char *assert_agreement(Controller controller, int steps)
{
    const char *test = play(FORMAT("models/%s/impl.py", controller.name), controller.send, steps);
    Execution sound = drive(controller, test, NULL);
    ASSERT_STATUS(sound, 0);
    ASSERT_TEXT(sound.err, "");
    ASSERT_CONTAINS(sound.out, FORMAT("(%d steps)", steps));
    ASSERT_CONTAINS(sound.out, FORMAT("certainly covered %d of %d transitions",
                                      controller.transitions, controller.transitions));
    return test;
}

static void assert_only_the_bugs_fail(Controller controller, int steps)
{
    const char *test = assert_agreement(controller, steps);
    Execution list = EXECUTE("python3", FORMAT("models/%s/impl.py", controller.name), "--list");
    size_t count = 0;
    for (const char *bug = strtok(FORMAT("%s", list.out), " \n"); bug; bug = strtok(NULL, " \n")) {
        if (!harness_samples(count++, (size_t)controller.bugs, 2))
            continue;
        harness_context(bug);
        Execution faulty = drive(controller, test, bug);
        ASSERT_STATUS(faulty, 1);
        ASSERT_CONTAINS(faulty.out, "the model allows");
    }
    ASSERT_NUMBER(count, controller.bugs);
}

TEST(ceiling_tells_its_implementation_from_the_bugs)
{
    assert_only_the_bugs_fail(ceiling, 2000);
}

TEST(crossing_tells_its_implementation_from_the_bugs)
{
    assert_only_the_bugs_fail(crossing, 10000);
}

TEST(link_tells_its_implementation_from_the_bugs)
{
    assert_only_the_bugs_fail(safe_link, 20000);
}

WIDE_TEST(ceiling_agrees_for_100000_steps)
{
    assert_agreement(ceiling, 100000);
}

WIDE_TEST(crossing_agrees_for_100000_steps)
{
    assert_agreement(crossing, 100000);
}

WIDE_TEST(link_agrees_for_100000_steps)
{
    assert_agreement(safe_link, 100000);
}

TEST(the_crossing_watches_a_fifth_track)
{
    const char *test = scratch_write(
        "fifth.yaml", "dstm-test: 1\nconstants: {Tracks: 5}\nsteps:\n"
                      "  - {inputs: {\"strikeIn[4]\": Pulse}, outputs: {lights: red}}\n"
                      "  - {step: 301, outputs: {motor: down}}\n"
                      "  - {inputs: {pos: down}, outputs: {clearSignal: true}}\n"
                      "  - {repeat: 100, outputs: {}}\n"
                      "  - {inputs: {\"strikeOut[4]\": Pulse}, outputs: {}}\n"
                      "  - {outputs: {clearSignal: false}}\n");
    ASSERT_STATUS(DSTM("replay", "models/crossing/crossing.yaml", test), 0);
}
