#pragma once

#include "base/error.h"

/** Refuses an HDF5 file that is damaged in a way that makes the library crash or loop for ever,
 *  which one flipped bit can do. Call it before thr_result_open(), which judges all else.
 *
 *  It lets a child process read the file's structure, so it is not for a rank of an MPI job. */
bool thr_result_screen(const char *path, thr_error_t *error);
