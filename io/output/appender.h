/* The growing tables of a result, to which all ranks append through parallel HDF5.
 *
 * Rows wait in memory until a flush, which lays them out frame after frame, and within a frame rank
 * after rank. Calls that take an error are collective, and fail on all ranks alike. */
#pragma once

#include "decomp/mpi_team.h"
#include "io/output/h5.h"
#include "io/output/rows.h"

typedef enum {
    THR_TABLE_TRAJECTORY,
    THR_TABLE_EVENTS,
    THR_TABLE_PEOPLE,
    THR_TABLE_FRAMES, /* the appender fills this one */
    THR_TABLE_COUNT
} thr_table_kind_t;

typedef struct {
    const thr_layout_t *layout;
    hid_t dataset, type;
    int64_t rows, chunk_rows; /* in the file */
    thr_bytes_t waiting;
    THR_ARRAY(int64_t) cuts; /* how many rows were waiting as each frame ended */
} thr_growing_table_t;

typedef struct {
    thr_mpi_team_t *team;
    const char *path; /* keep it up to date if the file is renamed */
    hid_t file;
    bool is_open;
    thr_growing_table_t tables[THR_TABLE_COUNT];
    THR_ARRAY(int64_t) frames; /* that have ended since the last flush */
    int64_t flushes;
    int64_t end; /* about where HDF5 will put the next chunk; it does not tell while it writes */
} thr_appender_t;

/** Adds the empty tables to a file that one process has open. `people` sizes their chunks. */
bool thr_appender_prepare(hid_t file, bool detailed, double fps, int64_t people);

bool thr_appender_open(thr_appender_t *appender, thr_mpi_team_t *team, const char *path,
                       bool detailed, thr_error_t *error);

/** Room for `count` more rows of this rank. */
void *thr_appender_add(thr_appender_t *appender, thr_table_kind_t kind, size_t count);
/** All ranks end the same frames. */
void thr_appender_end_frame(thr_appender_t *appender, int64_t frame);

/** If the disk is full this writes nothing, and the file stays valid. */
bool thr_appender_flush(thr_appender_t *appender, thr_error_t *error);

/** Writes the next `count` rows of a series to `rows`. */
typedef void thr_row_source_t(void *self, void *rows, size_t count);

/** Flushes, then writes `count` rows of this rank a piece at a time, never holding them all. */
bool thr_appender_stream(thr_appender_t *appender, thr_table_kind_t kind, size_t count,
                         thr_row_source_t *source, void *self, thr_error_t *error);

/** Makes what was flushed safe: the file on disk is then whole, whatever happens to the run. */
bool thr_appender_commit(thr_appender_t *appender, thr_error_t *error);

/** Drops what is waiting. Also for an appender that is zero or failed to open. */
bool thr_appender_close(thr_appender_t *appender, thr_error_t *error);
