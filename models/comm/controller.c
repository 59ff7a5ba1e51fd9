// A controller for the model comm.yaml, written without dstm, as a system to test with `dstm
// drive`. It reads one request a line and answers each; docs/drive.md has the protocol.
//
//     cc -o controller controller.c
//     ./controller [--bug]          with --bug it accepts one train too many
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_TRAINS = 256,
    LINE_BYTES = 1 << 16,
    // The model's placeholders take a step for each of their transitions.
    START_STEPS = 3,
    MISSION_STEPS = 5
};

typedef enum { GREETING, AWAITS_ACK, AWAITS_SESSION, AWAITS_REGISTRATION, CLEARED, GONE } Phase;

typedef enum { TOKEN, MAXIMAL, INTERLEAVING } Semantics;

typedef struct {
    long rx, tx;
    Phase phase;
    int delay; // steps until the phase begins
} Train;

typedef struct {
    Train trains[MOST_TRAINS + 1];
    long count, limit;
    Semantics semantics;
    bool is_busy[MOST_TRAINS]; // by link: it has carried a message in this step
    const char *separator;
} Controller;

// What follows `prefix` in the text, or NULL.
static const char *after(const char *text, const char *prefix)
{
    const char *start = text ? strstr(text, prefix) : NULL;
    return start ? start + strlen(prefix) : NULL;
}

static long number_after(const char *text, const char *prefix)
{
    const char *digits = after(text, prefix);
    long number = digits ? strtol(digits, NULL, 10) : -1;
    if (number < 0 || number >= MOST_TRAINS) {
        fprintf(stderr, "controller: expected a number below %d after %s\n", MOST_TRAINS, prefix);
        exit(EXIT_FAILURE);
    }
    return number;
}

static bool starts_with(const char *text, const char *prefix)
{
    return text && strncmp(text, prefix, strlen(prefix)) == 0;
}

static void send_to(Controller *controller, const Train *train, const char *message)
{
    if (controller->is_busy[train->tx])
        return;
    controller->is_busy[train->tx] = true;
    printf("%s\"toTrain[%ld]\": \"%s\"", controller->separator, train->tx, message);
    controller->separator = ", ";
}

static void enter(Train *train, Phase phase, int delay)
{
    train->phase = phase;
    train->delay = delay;
}

// Returns whether the train has moved.
static bool serve_train(Controller *controller, Train *train, const char *inputs)
{
    char key[48];
    snprintf(key, sizeof key, "\"fromTrain[%ld]\": \"", train->rx);
    const char *message = after(inputs, key);
    if (train->delay > 0) {
        train->delay--;
    } else if (train->phase == GREETING) {
        send_to(controller, train, "MSystemVersion<SystemVersion, V1>");
        enter(train, AWAITS_ACK, 0);
    } else if (train->phase == AWAITS_ACK && starts_with(message, "MAck<")) {
        enter(train, AWAITS_SESSION, 0);
    } else if (train->phase == AWAITS_SESSION && starts_with(message, "MSessionEstablished<")) {
        bool is_entering = starts_with(after(message, ", "), "L1");
        enter(train, is_entering ? AWAITS_REGISTRATION : CLEARED, START_STEPS);
    } else if ((train->phase == AWAITS_ACK || train->phase == AWAITS_SESSION) && message) {
        enter(train, GONE, 1);
    } else if (train->phase == AWAITS_REGISTRATION && starts_with(message, "MTrainRegistration<")) {
        enter(train, CLEARED, 0);
    } else if (train->phase == CLEARED) {
        send_to(controller, train, "MMovementAuthority<MovementAuthority, 10>");
        enter(train, GONE, MISSION_STEPS);
    } else {
        return false;
    }
    return true;
}

static void serve_request(Controller *controller, const char *request)
{
    bool has_room = controller->count < controller->limit;
    if (has_room)
        controller->trains[controller->count++] = (Train){.rx = number_after(request, "fromTrain["),
                                                          .tx = number_after(request, "toTrain[")};
    printf("\"answer\": \"%s\"", has_room ? "accepted" : "refused");
    controller->separator = ", ";
}

static bool release_train(Controller *controller)
{
    for (Train *train = controller->trains; train < controller->trains + controller->count;
         train++) {
        if (train->phase == GONE && train->delay == 0) {
            *train = controller->trains[--controller->count];
            return true;
        }
    }
    return false;
}

// Only under `maximal` do the other trains move while one is admitted or released.
static void make_step(Controller *controller, const char *inputs)
{
    const char *request = after(inputs, "\"request\": \"");
    memset(controller->is_busy, 0, sizeof controller->is_busy);
    controller->separator = "";
    bool is_over = (request || release_train(controller)) && controller->semantics != MAXIMAL;
    long older = controller->count;
    if (request)
        serve_request(controller, request);
    for (long i = 0; i < older && !is_over; i++)
        is_over = serve_train(controller, &controller->trains[i], inputs) &&
                  controller->semantics == INTERLEAVING;
}

static void set_up(Controller *controller, const char *line, bool has_bug)
{
    const char *semantics = after(line, "\"semantics\": \"");
    controller->semantics = starts_with(semantics, "maximal")        ? MAXIMAL
                            : starts_with(semantics, "interleaving") ? INTERLEAVING
                                                                     : TOKEN;
    controller->limit = number_after(line, "\"MaxTrains\": ") + has_bug;
}

int main(int argc, char **argv)
{
    static Controller controller;
    static char line[LINE_BYTES];
    bool has_bug = argc == 2 && strcmp(argv[1], "--bug") == 0;
    if (argc > 1 && !has_bug) {
        fputs("Usage: controller [--bug]\n", stderr);
        return EXIT_FAILURE;
    }
    for (long step = 0; fgets(line, sizeof line, stdin); step++) {
        printf("{\"step\": %ld, \"outputs\": {", step);
        if (step == 0)
            set_up(&controller, line, has_bug);
        else
            make_step(&controller, line);
        puts("}}");
        fflush(stdout);
    }
    return EXIT_SUCCESS;
}
