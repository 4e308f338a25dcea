/* The few things we do with HDF5. Functions return false or a negative id on failure and leave the
 * message to the caller, who knows what the file is for. */
#pragma once

#include <hdf5.h>

#include "base/memory.h"
#include "io/output/layout.h"

typedef enum { THR_H5_READ, THR_H5_UPDATE, THR_H5_CREATE } thr_h5_mode_t;

/** With MPI_COMM_NULL, for this process alone; otherwise collective, as is whatever then changes
 *  the file's structure. That structure reaches the disk only on H5Fflush() and H5Fclose(). */
hid_t thr_h5_open(const char *path, thr_h5_mode_t mode, MPI_Comm comm);

/** A file that is built in memory and then saved, so that a failure to write has a known cause. */
hid_t thr_h5_open_in_memory(void);
/** Returns 0 or an errno. */
int thr_h5_save(hid_t file_in_memory, const char *path);

/** Closes an id of any kind, unless it is negative. */
bool thr_h5_close(hid_t id);

/** Whether there is an object at a path such as "names/states". */
bool thr_h5_exists(hid_t file, const char *path);

/* ---- Types; the caller closes them ---- */

hid_t thr_h5_text_type(void);
/** With `stored` not negative, only the fields that this compound type has too. */
hid_t thr_h5_row_type(const thr_layout_t *layout, hid_t stored);

/* ---- Attributes; setting replaces ---- */

bool thr_h5_set_text(hid_t object, const char *name, const char *text);
/** A short text, stored within the object's header and so under its checksum. */
bool thr_h5_set_label(hid_t object, const char *name, const char *text);
bool thr_h5_set_number(hid_t object, const char *name, double number);
bool thr_h5_set_integer(hid_t object, const char *name, int64_t number);

/** NULL unless it is one text. */
const char *thr_h5_text(hid_t object, const char *name, thr_arena_t *arena);
/* These leave `*number` alone unless it is one number. */
bool thr_h5_number(hid_t object, const char *name, double *number);
bool thr_h5_integer(hid_t object, const char *name, int64_t *number);

/* ---- One-dimensional datasets ---- */

/** Makes the groups on its path too. With `chunk_rows` above 0 it can grow. */
hid_t thr_h5_create(hid_t file, const char *name, hid_t type, int64_t rows, int64_t chunk_rows);
/** The same with the fields' help as attributes. */
hid_t thr_h5_create_table(hid_t file, const thr_layout_t *layout, int64_t rows, int64_t chunk_rows);

/** -1 unless it has one dimension. */
int64_t thr_h5_rows(hid_t dataset);

/* Not collective. */
bool thr_h5_write(hid_t dataset, hid_t type, int64_t first, int64_t count, const void *rows);
bool thr_h5_read(hid_t dataset, hid_t type, int64_t first, int64_t count, void *rows);

/* A whole dataset at once, replacing any of that name; in a file that one process has open. */
bool thr_h5_put_table(hid_t file, const thr_layout_t *layout, const void *rows, size_t count);
bool thr_h5_put_texts(hid_t file, const char *name, const char *const *texts, size_t count);
