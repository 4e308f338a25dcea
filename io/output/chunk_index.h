/* Finds the parts of a table's index of chunks that appending to the table can rewrite.
 *
 * HDF5 does not tell where its index is, and walks all of it to find a single chunk. So this reads
 * the file itself, as the HDF5 File Format Specification describes it: an object header of version
 * 1, whose layout message leads to a B-tree of version 1. Results are always made with those. */
#pragma once

#include "io/output/bookmark.h"

typedef struct {
    THR_ARRAY(thr_extent_t) nodes; /* the newest of each level, in no order */
    int64_t first_chunk;           /* the lowest offset of a chunk; start it at the file's size */
} thr_index_survey_t;

/** Adds a chunked table of one dimension, whose file was just flushed and is open at `descriptor`.
 *  Reads a bounded number of nodes for each level of the tree. False if the file is not as above.
 */
bool thr_index_survey(thr_index_survey_t *survey, hid_t table, int descriptor);
