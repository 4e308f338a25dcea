/* The life of a result file. Calls that take an error are collective and fail on all ranks alike.
 *
 * The file grows as PATH.part, so that an older PATH stays whole. It takes that one's place when
 * the run ends, or earlier at the first checkpoint. */
#pragma once

#include "io/output/bookmark.h"
#include "io/output/description.h"
#include "io/output/disk.h"
#include "io/output/recorder.h"

typedef struct {
    thr_mpi_team_t *team;
    const char *path, *draft, *lock_path;
    bool exists;    /* there is a valid file of this run */
    bool published; /* and it is at `path` */
    thr_lock_t lock;
    thr_recorder_t recorder;
    thr_appender_t appender;
    thr_chunk_map_t chunks;
    thr_extras_t extras; /* rank 0's count */
    double committed_at;
    thr_arena_t arena;
} thr_writer_t;

/** Call it while the world is empty. `writer` must stay where it is. */
void thr_writer_attach(thr_writer_t *writer, thr_world_t *world, thr_mpi_team_t *team,
                       const char *path, double fps, bool detailed);

/** Starts a new file with the world as it is now. */
bool thr_writer_begin(thr_writer_t *writer, thr_error_t *error);
/** Instead: takes the file back to a bookmark that was made at this step, and goes on from there.
 */
bool thr_writer_continue(thr_writer_t *writer, const thr_bytes_t *bookmark, thr_error_t *error);

bool thr_writer_step(thr_writer_t *writer, thr_error_t *error);

/** Makes everything so far safe, and fills `bookmark` on rank 0. */
bool thr_writer_bookmark(thr_writer_t *writer, thr_bytes_t *bookmark, thr_error_t *error);

/** Closes the file, whatever state it is in. If `error` already has one, or gets one, what there
 *  is stays readable at thr_writer_file() and replaces no older file. */
bool thr_writer_end(thr_writer_t *writer, thr_error_t *error);

/** Where this run's file is, or NULL if there is none. */
const char *thr_writer_file(const thr_writer_t *writer);

void thr_writer_free(thr_writer_t *writer);
