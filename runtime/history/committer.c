// Two batches take turns. The thread swaps them when the one being filled is full or urgent, or
// after a fifth of a second, and stores it without holding the mutex. The simulator waits only when
// it has filled its batch before the other is stored.
#include "history/committer.h"

#include "support/clock.h"
#include "support/diagnostics.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

enum {
    SECOND_NS = 1000 * 1000 * 1000,
    LONGEST_DELAY_NS = SECOND_NS / 5,
    PAUSE_MS = 3 // longer than a waiting writer sleeps
};
static const double seconds_between_pauses = 0.5;

struct Committer {
    Database *database;
    pthread_t thread;
    RowBatch batches[2];

    pthread_mutex_t mutex; // guards the rest, and the batch that is filled
    pthread_cond_t has_work, has_room;
    RowBatch *filling;
    bool is_due, is_stopping, has_failed;
};

static void wait_for_work(Committer *committer)
{
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    deadline.tv_sec += (deadline.tv_nsec + LONGEST_DELAY_NS) / SECOND_NS;
    deadline.tv_nsec = (deadline.tv_nsec + LONGEST_DELAY_NS) % SECOND_NS;
    while (!committer->is_due && !committer->is_stopping)
        if (pthread_cond_timedwait(&committer->has_work, &committer->mutex, &deadline) != 0)
            break;
}

// Returns the next batch to store, which may be empty.
static RowBatch *take_batch(Committer *committer, bool *is_last)
{
    pthread_mutex_lock(&committer->mutex);
    wait_for_work(committer);
    RowBatch *batch = committer->filling;
    committer->filling = &committer->batches[batch == &committer->batches[0]];
    committer->is_due = false;
    *is_last = committer->is_stopping;
    pthread_cond_signal(&committer->has_room);
    pthread_mutex_unlock(&committer->mutex);
    return batch;
}

static void *store_batches(void *argument)
{
    Committer *committer = argument;
    int64_t run_id = 0;
    double last_pause = clock_seconds();
    for (bool is_last = false; !is_last;) {
        // SQLite has no queue for its lock, so a busy writer has to let the others in.
        if (clock_seconds() - last_pause > seconds_between_pauses) {
            sqlite3_sleep(PAUSE_MS);
            last_pause = clock_seconds();
        }
        RowBatch *batch = take_batch(committer, &is_last);
        if (batch->runs.count > 0 && !batch_store(batch, committer->database, &run_id))
            break;
    }
    pthread_mutex_lock(&committer->mutex);
    committer->has_failed = committer->database->has_failed;
    pthread_cond_signal(&committer->has_room);
    pthread_mutex_unlock(&committer->mutex);
    return NULL;
}

static bool free_committer(Committer *committer)
{
    const bool is_well = database_close(committer->database);
    batch_free(&committer->batches[0]);
    batch_free(&committer->batches[1]);
    pthread_cond_destroy(&committer->has_room);
    pthread_cond_destroy(&committer->has_work);
    pthread_mutex_destroy(&committer->mutex);
    free(committer);
    return is_well;
}

// Signals stay with the command's own thread; past a file size limit, a write simply fails.
static int start_without_signals(Committer *committer)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const int error = pthread_create(&committer->thread, NULL, store_batches, committer);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return error;
}

Committer *committer_start(Database *database)
{
    Committer *committer = memory_allocate(1, sizeof *committer);
    committer->database = database;
    committer->filling = &committer->batches[0];

    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&committer->has_work, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_cond_init(&committer->has_room, NULL);
    pthread_mutex_init(&committer->mutex, NULL);

    const int error = start_without_signals(committer);
    if (error == 0)
        return committer;
    diagnostics_fail("cannot start a thread to write '%s': %s", database->path, strerror(error));
    free_committer(committer);
    return NULL;
}

bool committer_stop(Committer *committer)
{
    pthread_mutex_lock(&committer->mutex);
    committer->is_stopping = true;
    pthread_cond_signal(&committer->has_work);
    pthread_mutex_unlock(&committer->mutex);
    pthread_join(committer->thread, NULL);
    return free_committer(committer);
}

RowBatch *committer_acquire(Committer *committer)
{
    pthread_mutex_lock(&committer->mutex);
    while (!committer->has_failed && batch_is_full(committer->filling))
        pthread_cond_wait(&committer->has_room, &committer->mutex);
    if (!committer->has_failed)
        return committer->filling;
    pthread_mutex_unlock(&committer->mutex);
    return NULL;
}

void committer_release(Committer *committer, bool is_urgent)
{
    if (is_urgent || batch_is_full(committer->filling)) {
        committer->is_due = true;
        pthread_cond_signal(&committer->has_work);
    }
    pthread_mutex_unlock(&committer->mutex);
}
