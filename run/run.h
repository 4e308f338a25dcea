/* `throng run`: a loop over steps, to which output, checkpoints, the bus and so on attach. */
#pragma once

#include <jansson.h>

#include "cli/command.h"
#include "decomp/mpi_team.h"
#include "io/scenario/load.h"
#include "sim/world/world.h"

typedef enum { THR_RUNNING, THR_ENDED_FINISHED, THR_ENDED_LIMIT, THR_ENDED_STOPPED } thr_ending_t;

typedef struct {
    const thr_arguments_t *arguments;
    thr_mpi_team_t *team;
    bool quiet;

    const char *path; /* of the scenario */
    thr_read_options_t read_options;
    thr_document_t document; /* while attachments amend it */
    thr_scenario_t *scenario;
    thr_world_t *world;

    int64_t last_step;   /* the limit */
    bool resumed;        /* an attachment has restored the world, so it is not started afresh */
    thr_ending_t ending; /* set it, alike on all ranks, to end the run */
    json_t *summary;     /* attachments may add keys as they close; rank 0's is written */
    void **selves;       /* per attachment */
} thr_run_t;

/** A `const thr_attachment_t thr_attachment_NAME = {...}` in cli/run/, which the build finds.
 *
 *  Hooks are optional. They are called on all ranks, in the order below, attachments by ascending
 *  `order`. Up to `begin`, and at `close`, the ranks agree on errors after each call, so a hook may
 *  fail on one rank alone. The two step hooks must fail on all ranks alike, or else set
 *  world->error. */
typedef struct {
    const char *name;
    int order;
    const thr_option_t *options; /* ended by {0}; may be NULL */
    size_t size;                 /* of `self`, which starts as zero */

    /** Read options. Nothing is loaded yet. */
    bool (*configure)(void *self, thr_run_t *run, thr_error_t *error);
    /** Change run->document. */
    bool (*amend)(void *self, thr_run_t *run, thr_error_t *error);
    /** The world exists and is empty: bind columns, add systems, ask for events. */
    bool (*attach)(void *self, thr_run_t *run, thr_error_t *error);
    /** Fill the world from a checkpoint and set run->resumed. */
    bool (*restore)(void *self, thr_run_t *run, thr_error_t *error);
    /** The people are there and all input is accepted: open files, write frame 0. */
    bool (*begin)(void *self, thr_run_t *run, thr_error_t *error);
    bool (*before_step)(void *self, thr_run_t *run, thr_error_t *error);
    /** run->ending already says whether this was the last step. */
    bool (*after_step)(void *self, thr_run_t *run, thr_error_t *error);
    /** Always called, also if no other hook was; error->status says whether the run has failed. */
    bool (*close)(void *self, thr_run_t *run, thr_error_t *error);
} thr_attachment_t;

extern const thr_attachment_t *const thr_attachments[];

/** Another attachment's `self`. */
void *thr_run_self(const thr_run_t *run, const thr_attachment_t *attachment);

/** One whole run on the ranks of `comm`. Collective. If `summary` is not NULL, it gets a reference
 *  to the summary of a run that succeeded. */
bool thr_run(const thr_arguments_t *arguments, MPI_Comm comm, json_t **summary, thr_error_t *error);

/** thr_command_t.more_options for commands that call thr_run(). */
const thr_option_t *thr_run_options(size_t index);
