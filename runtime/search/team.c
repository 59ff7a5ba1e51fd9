// Threads pass pointers to their mail through a table, and meet at one barrier for each exchange.
// There are two tables, so that a quick thread can post again while a slow one still reads.
#include "search/team.h"

#include "support/memory.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// Rounds are short, so waiting begins by spinning; sleeping costs more than most waits.
enum { SPINS = 2000, YIELDS = 2000 };

typedef struct {
    uint32_t size;
    TeamJob *job;
    void *context;
    Mail *mail[2]; // by sender, then receiver; used in turn
    pthread_mutex_t lock;
    pthread_cond_t has_passed;
    atomic_uint arrived, passes, sleepers;
} Office;

typedef struct {
    Team team;
    Office *office;
    pthread_t thread;
} Member;

static void wait_for_pass(Office *office, unsigned passes)
{
    for (unsigned i = 0; i < SPINS + YIELDS; i++) {
        if (office->passes != passes)
            return;
        if (i >= SPINS)
            sched_yield();
    }
    pthread_mutex_lock(&office->lock);
    office->sleepers++;
    while (office->passes == passes)
        pthread_cond_wait(&office->has_passed, &office->lock);
    office->sleepers--;
    pthread_mutex_unlock(&office->lock);
}

static void pass(Office *office)
{
    office->arrived = 0;
    office->passes++;
    if (office->sleepers > 0) {
        pthread_mutex_lock(&office->lock);
        pthread_cond_broadcast(&office->has_passed);
        pthread_mutex_unlock(&office->lock);
    }
}

static void exchange_among_threads(Team *team, const Mail *out, Mail *in)
{
    Office *office = ((Member *)team)->office;
    unsigned passes = office->passes;
    Mail *mail = office->mail[passes % 2];
    memcpy(mail + (size_t)team->rank * team->size, out, team->size * sizeof *out);
    if (++office->arrived == team->size)
        pass(office);
    else
        wait_for_pass(office, passes);
    for (size_t sender = 0; sender < team->size; sender++)
        in[sender] = mail[sender * team->size + team->rank];
}

// The first pass tells the members how many they are.
static void *work(void *argument)
{
    Member *member = argument;
    wait_for_pass(member->office, 0);
    member->team.size = member->office->size;
    member->office->job(&member->team, member->office->context);
    return NULL;
}

void team_run_threads(uint32_t size, TeamJob *job, void *context)
{
    Office office = {.size = 1, .job = job, .context = context};
    pthread_mutex_init(&office.lock, NULL);
    pthread_cond_init(&office.has_passed, NULL);
    office.mail[0] = memory_allocate((size_t)size * size, 2 * sizeof(Mail));
    office.mail[1] = office.mail[0] + (size_t)size * size;
    Member *members = memory_allocate(size, sizeof *members);
    for (uint32_t rank = 0; rank < size; rank++)
        members[rank] = (Member){.team = {rank, 0, exchange_among_threads}, .office = &office};
    while (office.size < size &&
           pthread_create(&members[office.size].thread, NULL, work, &members[office.size]) == 0)
        office.size++;

    pass(&office);
    work(&members[0]);
    for (uint32_t rank = 1; rank < office.size; rank++)
        pthread_join(members[rank].thread, NULL);
    pthread_cond_destroy(&office.has_passed);
    pthread_mutex_destroy(&office.lock);
    free(office.mail[0]);
    free(members);
}

static void exchange_alone(Team *team, const Mail *out, Mail *in)
{
    (void)team;
    *in = *out;
}

Team team_alone(void)
{
    return (Team){0, 1, exchange_alone};
}

uint32_t team_count_cores(void)
{
#ifdef CPU_COUNT
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) == 0)
        return (uint32_t)CPU_COUNT(&cores);
#endif
    long count = sysconf(_SC_NPROCESSORS_ONLN);
    return count > 0 ? (uint32_t)count : 1;
}
