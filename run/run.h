/* A run: a loop over steps, to which output, checkpoints, the bus and so on attach. */
#pragma once

#include <jansson.h>

#include "decomp/mpi_team.h"
#include "run/options.h"

#include "sim/world/world.h"

typedef enum { THR_RUNNING, THR_ENDED_FINISHED, THR_ENDED_LIMIT, THR_ENDED_STOPPED } thr_ending_t;

typedef struct {
    thr_run_options_t options;
    thr_mpi_team_t *team;
    thr_scenario_t *scenario;
    thr_world_t *world;

    int64_t last_step;   /* the limit */
    bool resumed;        /* an attachment has restored the world, so it is not started afresh */
    bool is_amended;     /* a command has changed the world since the last step or checkpoint */
    thr_ending_t ending; /* set it, alike on all ranks, to end the run */
    bool is_finished;    /* its attachments are closed */
    int64_t steps_made;  /* by this process, */
    double seconds;      /* and the wall time that they took */
    json_t *summary;     /* attachments may add keys as they close; rank 0's is written */
    void **selves;       /* per attachment */
} thr_run_t;

/** A `const thr_attachment_t thr_attachment_NAME = {...}` in run/, which the build finds.
 *
 *  Hooks are optional. They are called on all ranks, in the order below, attachments by ascending
 *  `order`. Up to `begin`, and at `close`, the ranks agree on errors after each call, so a hook may
 *  fail on one rank alone. The three step hooks must fail on all ranks alike, or else set
 *  world->error. */
typedef struct {
    const char *name;
    int order;

    size_t size; /* of `self`, which starts as zero */

    /** Check options. Nothing is loaded yet. */
    bool (*configure)(void *self, thr_run_t *run, thr_error_t *error);

    /** The scenario is loaded, and may still be changed. */
    bool (*loaded)(void *self, thr_run_t *run, thr_error_t *error);
    /** The world exists and is empty: bind columns, add systems, ask for events. */
    bool (*attach)(void *self, thr_run_t *run, thr_error_t *error);
    /** Fill the world from a checkpoint and set run->resumed. */
    bool (*restore)(void *self, thr_run_t *run, thr_error_t *error);
    /** The people are there and all input is accepted: open files, write frame 0. */
    bool (*begin)(void *self, thr_run_t *run, thr_error_t *error);
    /** Another step is to come, and nothing has touched the world since the last one's hooks. */
    bool (*at_rest)(void *self, thr_run_t *run, thr_error_t *error);
    bool (*before_step)(void *self, thr_run_t *run, thr_error_t *error);
    /** run->ending already says whether this was the last step. */
    bool (*after_step)(void *self, thr_run_t *run, thr_error_t *error);
    /** Always called, also if no other hook was; error->status says whether the run has failed. */
    bool (*close)(void *self, thr_run_t *run, thr_error_t *error);
} thr_attachment_t;

extern const thr_attachment_t *const thr_attachments[];

/** Another attachment's `self`. */
void *thr_run_self(const thr_run_t *run, const thr_attachment_t *attachment);

/** "running", "finished", "limit" or "stopped". */
const char *thr_ending_name(thr_ending_t ending);

static inline bool thr_run_is_first(const thr_run_t *run)
{
    return run->team->team.rank == 0;
}

/** thr_tell(), on rank 0. */
#define thr_run_tell(run, ...)                                                                     \
    (thr_run_is_first(run) ? thr_tell(&(run)->options.listener, __VA_ARGS__) : (void)0)

/* The rest is collective. With MPI_COMM_NULL this process runs alone, and needs no MPI. */

/** A run at its first step, or NULL. */
thr_run_t *thr_run_open(const thr_run_options_t *options, MPI_Comm comm, thr_error_t *error);
/** Makes that many steps, unless the run ends before. After a failure it can only be finished. */
bool thr_run_advance(thr_run_t *run, int64_t steps, thr_error_t *error);
/** Closes the attachments, once; a run that has not ended counts as stopped. `error` says whether
 *  it has failed. The world and run->summary can still be read. */
bool thr_run_finish(thr_run_t *run, thr_error_t *error);
/** It must be finished. */
void thr_run_free(thr_run_t *run);

/** One whole run. If it succeeds and `summary` is not NULL, that gets a reference. */
bool thr_run(const thr_run_options_t *options, MPI_Comm comm, json_t **summary, thr_error_t *error);
