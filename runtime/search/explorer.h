// The exact breadth-first search. Each member of a team owns the states that hash to its rank. In a
// round it expands some of its own, mails the successors to their owners, and stores those that it
// gets. Nothing depends on timing, so a team of one size always finds the same.
//
// Every member must make the same calls, but for explorer_own_findings.
#ifndef DSTM_SEARCH_EXPLORER_H
#define DSTM_SEARCH_EXPLORER_H

#include "search/expander.h"
#include "search/team.h"
#include "search/trail.h"

typedef struct Explorer Explorer;

// The whole team's position after a round. The counts are from just before it stored its mail.
typedef struct {
    uint64_t states, bytes, work;
    uint32_t step;    // every earlier step has been computed from every state
    uint32_t signals; // of all members, ORed
    bool has_violation, is_finished;
} Progress;

// Long enough to hide an exchange, and its mail still fits the cache.
enum { EXPLORER_ROUND_WORK = 16384 };

// The largest team, up to `size`, whose further members need only a small part of that memory for
// what Progress does not count.
uint32_t explorer_fit_team(const dstm_model *model, uint32_t size, uint64_t max_bytes);

// Only a team of one can have a listener or leap, since a state's number is known to its owner
// alone.
Explorer *explorer_new(Team *team, const SpaceSetup *setup, SuccessorListener *listener);
void explorer_free(Explorer *explorer);

// Does about `budget` units of work on each member.
Progress explorer_round(Explorer *explorer, uint64_t budget, uint32_t signals);

// What this member alone has seen so far.
const Findings *explorer_own_findings(const Explorer *explorer);

// Ends the search, and gives what the team has seen. The caller frees it.
Findings explorer_conclude(Explorer *explorer);

// After explorer_conclude: a shortest run that ends with a sighting. Only rank 0 gets its steps.
Trail explorer_trail(Explorer *explorer, const Findings *findings, uint32_t sighting);

#endif
