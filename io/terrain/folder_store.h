/* A store for the force cache: one file per key in a folder.
 *
 * Files appear whole, by renaming, so any number of ranks and runs may share the folder, and a kill
 * leaves at most a draft behind, which a later run clears away. */
#pragma once

#include "sim/trails/force_cache.h"

/** Makes the folder if need be. `folder` must outlive the store. */
bool thr_folder_store_open(thr_store_t *store, const char *folder, thr_error_t *error);
