/* Writing files so that a crash or a full disk spoils nothing. For one process; not collective. */
#pragma once

#include "base/memory.h"

/** Refuses a path at which no regular file can be made or replaced, or that a command reads. */
bool thr_disk_check_target(const char *path, thr_error_t *error);

/** The file that `path` names: where it leads, if it is a symbolic link. */
const char *thr_disk_resolve(thr_arena_t *arena, const char *path);

/** Makes sure that the file, which is created if need be, can take `size` bytes at `offset`. HDF5
 *  does not recover from a failed write, so ask before it tries. Returns 0 or an errno. */
int thr_disk_reserve(const char *path, int64_t offset, int64_t size);

/** Makes a new file, in the place of any other, with these bytes. Returns 0 or an errno. */
int thr_disk_write(const char *path, const void *data, size_t size);

/** -1 if there is no such file. */
int64_t thr_disk_size(const char *path);

/** Puts `draft` in the place of `path` in one step. If that replaces a file, it first waits for the
 *  draft to reach the disk, so that a power cut leaves one of the two whole. */
bool thr_disk_publish(const char *draft, const char *path, thr_error_t *error);

/** Checks the target, and saves a regular file there by way of a draft. */
bool thr_disk_save(const char *path, const void *data, size_t size, thr_error_t *error);

/** Keeps two runs from writing the same files. Zero is not held. */
typedef struct {
    bool held;
    int descriptor;
} thr_lock_t;

/** Locks `path`, a file that serves nothing else. Waits a moment for a run that is dying, then
 *  refuses, naming `guarded`. */
bool thr_lock_take(thr_lock_t *lock, const char *path, const char *guarded, thr_error_t *error);
void thr_lock_release(thr_lock_t *lock);
