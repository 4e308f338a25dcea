/* A bookmark takes a result file back to how it was at a checkpoint, however its run ended.
 *
 * Rows that were written are never touched again, but HDF5 rewrites the file's structure in place,
 * and a kill can tear that. So a bookmark holds a copy of all that can be rewritten: the bytes
 * before the first chunk of rows, and the growing end of each table's index. Its size therefore
 * does not follow the file's. Going back is copying those in and cutting the file to its old
 * length, without HDF5. */
#pragma once

#include "io/output/appender.h"
#include "sim/geometry/shape.h"

enum { THR_RUN_ID_SIZE = 16 };

/** Opens a bookmark's bytes. Checkpoints store them, so a change needs a new checkpoint version. */
typedef struct {
    double fps;
    int64_t detailed;
    thr_box_t bounds; /* of the samples so far */
    int64_t file_size;
    int64_t run_id_offset;
    uint8_t run_id[THR_RUN_ID_SIZE];
} thr_bookmark_head_t;

typedef struct {
    int64_t offset, size;
} thr_extent_t;

/** Not needed to make a bookmark; it stays empty. */
typedef struct {
    THR_ARRAY(thr_extent_t) extents;
    int64_t rows_seen[THR_TABLE_COUNT];
} thr_chunk_map_t;

/** Gives a new file the random id by which bookmarks recognise it. */
bool thr_bookmark_prepare(hid_t file);

/** On one rank, straight after thr_appender_commit(). The caller fills `head` up to `bounds`. */
bool thr_bookmark_make(const thr_appender_t *appender, thr_chunk_map_t *chunks,
                       thr_bookmark_head_t head, thr_bytes_t *bookmark, thr_error_t *error);

/** False if the bytes are too few to be a bookmark. */
bool thr_bookmark_head(const thr_bytes_t *bookmark, thr_bookmark_head_t *head);

/** On one rank. Refuses, and leaves alone, a file that the bookmark was not made in. */
bool thr_bookmark_return(const thr_bytes_t *bookmark, const char *path, thr_error_t *error);
