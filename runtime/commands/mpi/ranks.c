// commands/ranks.h over MPI. No call's result needs a check: by default an MPI error ends every
// rank.
#include "commands/ranks.h"

#include "commands/simulator.h"
#include "support/buffer.h"
#include "support/diagnostics.h"
#include "support/digest.h"

#include <mpi.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    PIECE_WORDS = 8192, // MPI counts in int, so mail travels in pieces; they arrive in order
    ORDER_RUN = -1,     // any other order from rank 0 is the status to exit with
    NAP_NANOSECONDS = 2 * 1000 * 1000
};

// What each rank tells each other before the mail itself.
typedef struct {
    uint64_t count, is_interrupted;
} Notice;

static struct {
    pid_t process; // 0 while MPI is not running
    Team team;
    uint32_t on_host;
    Notice *sent, *received; // by rank
    ARRAY(uint64_t) inbox;
    ARRAY(MPI_Request) requests;
} world;

static int piece_at(size_t start, size_t count)
{
    return count - start < PIECE_WORDS ? (int)(count - start) : PIECE_WORDS;
}

static MPI_Request *new_request(void)
{
    ARRAY_PUSH(world.requests, MPI_REQUEST_NULL);
    return &world.requests.items[world.requests.count - 1];
}

static void begin_sending(Mail mail, uint32_t rank)
{
    for (size_t at = 0; at < mail.count; at += PIECE_WORDS)
        MPI_Isend(mail.words + at, piece_at(at, mail.count), MPI_UINT64_T, (int)rank, 0,
                  MPI_COMM_WORLD, new_request());
}

static void begin_receiving(uint64_t *words, size_t count, uint32_t rank)
{
    for (size_t at = 0; at < count; at += PIECE_WORDS)
        MPI_Irecv(words + at, piece_at(at, count), MPI_UINT64_T, (int)rank, 0, MPI_COMM_WORLD,
                  new_request());
}

// Returns how many words are to come from the others.
static size_t exchange_notices(const Team *team, const Mail *out)
{
    for (uint32_t rank = 0; rank < team->size; rank++)
        world.sent[rank] =
            (Notice){rank == team->rank ? 0 : out[rank].count, simulator_is_interrupted()};
    MPI_Alltoall(world.sent, 2, MPI_UINT64_T, world.received, 2, MPI_UINT64_T, MPI_COMM_WORLD);
    size_t total = 0;
    for (uint32_t rank = 0; rank < team->size; rank++) {
        total += world.received[rank].count;
        // Rank 0 decides when to stop, so a signal to any rank is one to it.
        if (world.received[rank].is_interrupted && !simulator_is_interrupted())
            raise(SIGTERM);
    }
    return total;
}

static void exchange_among_ranks(Team *team, const Mail *out, Mail *in)
{
    size_t total = exchange_notices(team, out);
    world.inbox.items =
        memory_grow(world.inbox.items, &world.inbox.capacity, total, sizeof(uint64_t));
    world.requests.count = 0;
    uint64_t *next = world.inbox.items;
    for (uint32_t rank = 0; rank < team->size; rank++) {
        in[rank] = (Mail){next, world.received[rank].count};
        begin_receiving(next, in[rank].count, rank);
        next += in[rank].count;
    }
    // Each begins with its neighbour, so that not all send to one rank at once.
    for (uint32_t distance = 1; distance < team->size; distance++) {
        uint32_t rank = (team->rank + distance) % team->size;
        begin_sending(out[rank], rank);
    }
    in[team->rank] = out[team->rank];
    if (world.requests.count > 0)
        MPI_Waitall((int)world.requests.count, world.requests.items, MPI_STATUSES_IGNORE);
}

// Returns rank 0's order on every rank. A blocking call would keep a core busy while it waits.
static int share_order(int order)
{
    MPI_Request request;
    MPI_Ibcast(&order, 1, MPI_INT, 0, MPI_COMM_WORLD, &request);
    for (;;) {
        int is_done = 0;
        MPI_Test(&request, &is_done, MPI_STATUS_IGNORE);
        if (is_done)
            return order;
        nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
    }
}

// As when memory runs out. The others would wait for this rank for ever.
static void abort_unless_finished(void)
{
    if (world.process == getpid())
        MPI_Abort(MPI_COMM_WORLD, STATUS_NO_VERDICT);
}

// Alone, a process is better off with threads, and without the daemon that MPI would start for it.
static bool is_launched(void)
{
    return getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMIX_RANK") || getenv("PMI_RANK");
}

static void join(void)
{
    int threading = 0, rank = 0, size = 0, on_host = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading);
    world.process = getpid();
    atexit(abort_unless_finished);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    world.team =
        (Team){.rank = (uint32_t)rank, .size = (uint32_t)size, .exchange = exchange_among_ranks};
    world.sent = memory_allocate(world.team.size, 2 * sizeof(Notice));
    world.received = world.sent + size;

    MPI_Comm host;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    MPI_Comm_size(host, &on_host);
    MPI_Comm_free(&host);
    world.on_host = (uint32_t)on_host;
}

static void leave(void)
{
    world.process = 0;
    MPI_Finalize();
    free(world.sent);
    free(world.inbox.items);
    free(world.requests.items);
}

// A stale copy of the simulator on one host would take the others' states for its own.
static bool all_have_same_task(const dstm_model *model, int argc, char **argv)
{
    Buffer task = {0};
    buffer_printf(&task, "%s %s", DSTM_VERSION, model->variant);
    for (int i = 1; i < argc; i++)
        buffer_quote_json(&task, argv[i]);
    DigestText own = digest_of(task.data, task.length), first = own;
    buffer_free(&task);
    MPI_Bcast(first.hex, (int)sizeof first.hex, MPI_CHAR, 0, MPI_COMM_WORLD);
    return ranks_least(strcmp(own.hex, first.hex) == 0) != 0;
}

static int follow(RanksProgram *program, const dstm_model *model, int argc, char **argv)
{
    (void)simulator_is_interrupted(); // outlive a signal, so that rank 0 can finish its files
    for (;;) {
        int order = share_order(0);
        if (order != ORDER_RUN)
            return order;
        program(model, argc, argv);
    }
}

int ranks_run(RanksProgram *program, const dstm_model *model, int argc, char **argv)
{
    if (!is_launched())
        return program(model, argc, argv);
    join();
    int status = STATUS_BAD_INPUT;
    if (all_have_same_task(model, argc, argv))
        status = ranks_is_first() ? share_order(program(model, argc, argv))
                                  : follow(program, model, argc, argv);
    else if (ranks_is_first())
        diagnostics_fail("the ranks differ in their simulators or their arguments");
    leave();
    return status;
}

bool ranks_is_first(void)
{
    return world.team.rank == 0;
}

Team *ranks_call(void)
{
    if (!world.process)
        return NULL;
    if (ranks_is_first())
        share_order(ORDER_RUN);
    return &world.team;
}

uint32_t ranks_on_host(void)
{
    return world.process ? world.on_host : 1;
}

uint64_t ranks_least(uint64_t value)
{
    if (world.process)
        MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_UINT64_T, MPI_MIN, MPI_COMM_WORLD);
    return value;
}
