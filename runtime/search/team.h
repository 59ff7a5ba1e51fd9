// Searchers that run the same code side by side, and share nothing but mail.
#ifndef DSTM_SEARCH_TEAM_H
#define DSTM_SEARCH_TEAM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const uint64_t *words;
    size_t count;
} Mail;

typedef struct Team Team;
struct Team {
    uint32_t rank, size;
    // Sends out[r] to each rank r, itself too, and waits for in[r] from each. What came in lasts
    // until the next exchange. What went out must stay as it is until the next one has returned.
    void (*exchange)(Team *team, const Mail *out, Mail *in);
};

typedef void TeamJob(Team *team, void *context);

// Runs the job on `size` threads, or on as many as can be started. The caller is rank 0.
void team_run_threads(uint32_t size, TeamJob *job, void *context);

// A team of one.
Team team_alone(void);

// The cores that this process may use.
uint32_t team_count_cores(void);

#endif
