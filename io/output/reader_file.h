/* What the parts of the reader share. */
#pragma once

#include "io/output/h5.h"
#include "io/output/reader.h"

/** A table that is open for reading. */
typedef struct {
    const thr_layout_t *layout;
    hid_t dataset, type;
    int64_t rows;
} thr_stored_table_t;

struct thr_result_file {
    hid_t file;
    thr_stored_table_t trajectory, events, frames;
    thr_sample_t *held; /* all of another program's file, by frame and id */
    thr_arena_t arena;
};

/** A table that the file lacks has no rows. It is closed with the result. */
bool thr_stored_open(thr_result_t *result, const thr_layout_t *layout, thr_stored_table_t *table,
                     thr_error_t *error);

/** Fields that the file lacks become zero. */
bool thr_stored_read(const thr_result_t *result, const thr_stored_table_t *table, int64_t first,
                     int64_t count, void *rows, thr_error_t *error);

/** Refuses the file because that table cannot be read. Returns false. */
bool thr_result_is_damaged(const thr_result_t *result, const char *table, thr_error_t *error);
