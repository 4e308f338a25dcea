/* A folder of checkpoints, each named after its step. For one process; not collective. */
#pragma once

#include "io/output/disk.h"

typedef THR_ARRAY(int64_t) thr_steps_t;

/** Where the checkpoint of a step is. */
const char *thr_folder_file(thr_arena_t *arena, const char *folder, int64_t step);

/** Makes the folder if need be, and locks it for this run. */
bool thr_folder_claim(const char *folder, thr_lock_t *lock, thr_error_t *error);
/** Whether a run has ever claimed it. */
bool thr_folder_was_claimed(const char *folder);
/** Undoes a first claim, for a run that never began. */
void thr_folder_abandon(const char *folder);

/** The steps that have a checkpoint, newest first. */
thr_steps_t thr_folder_list(const char *folder);

/** Removes all checkpoints but those of two steps, and drafts that killed runs left. */
void thr_folder_prune(const char *folder, int64_t newest, int64_t previous);

/** Moves the checkpoints to the subfolder "earlier", in the place of those there. Returns whether
 *  there were any. */
bool thr_folder_set_aside(const char *folder, thr_error_t *error);
