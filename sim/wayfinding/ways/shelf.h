/* A cache of things that can be made again from their keys. */
#pragma once

#include "base/hash.h"
#include "base/memory.h"

/** Zero is empty. */
typedef struct {
    thr_map_t map; /* to the address of an item */
    size_t bytes;
    uint64_t clock;
    /** Items that fit come from here, which is quicker. Reserve it only for a shelf that is never
     *  trimmed but to 0, and free its items after that. */
    thr_bytes_t pool;
} thr_shelf_t;

/** NULL if it is not there. An item lasts until the shelf is trimmed. */
void *thr_shelf_find(thr_shelf_t *shelf, uint64_t key);
/** A new item, not cleared. The key must not be there. */
void *thr_shelf_add(thr_shelf_t *shelf, uint64_t key, size_t size);
/** If more than `limit` bytes are held, drops what has lain idle longest. 0 frees it all. */
void thr_shelf_trim(thr_shelf_t *shelf, double limit);
