/* What the physical layer knows of other ranks. decomp/ implements it over MPI.
 *
 * Every call is collective: all ranks make it at the same point, or the job hangs. Decide whether
 * to call from the scenario, the step or replicated state, never from this rank's own agents. */
#pragma once

#include "base/memory.h"

typedef struct thr_team thr_team_t;

/** What all ranks tell each other once in each step. */
typedef struct {
    int64_t present;    /* sum: agents in the world */
    int64_t unfinished; /* sum: those of them that are in no final state */
    int64_t busiest;    /* maximum: agents on one rank */
    double reach;       /* maximum: metres within which agents act on each other */
    uint64_t signals;   /* union of THR_SIGNAL_ bits */
} thr_census_t;

enum {
    THR_SIGNAL_FAILURE = 1 << 0,
    THR_SIGNAL_FAR_MIGRANT = 1 << 1,
    THR_SIGNAL_STOP = 1 << 2,
    THR_SIGNAL_CHECKPOINT = 1 << 3,
    THR_SIGNAL_COMMANDS = 1 << 4, /* commands from outside are waiting */
};

struct thr_team {
    int rank, size;
    /** Replaces each value by its wrapping sum over the ranks. */
    void (*sum)(thr_team_t *team, int64_t *values, size_t count);
    /** Replaces `bytes` by every rank's bytes, joined in rank order. Sort them before use. */
    void (*gather)(thr_team_t *team, thr_bytes_t *bytes);
    void (*census)(thr_team_t *team, thr_census_t *census);
};

/** A team of one, without MPI. */
thr_team_t *thr_team_solo(void);

/** Gives all ranks the same error, if any has one, and returns whether none has. */
bool thr_team_agree(thr_team_t *team, thr_error_t *error);

/** A global decision: gathers requests of `size` bytes that each start with an int64_t agent id,
 *  and sorts them by id, then by their other bytes. Returns how many there are. */
size_t thr_team_requests(thr_team_t *team, thr_bytes_t *requests, size_t size);
