/* The force field, remembered in blocks of 200 m.
 *
 * A block holds only the 2 m tiles on which somebody has stood, and no cells for a tile without
 * forces. Over the memory cap the least recently used blocks go, to the store if there is one. If
 * the blocks in use alone exceed the cap, further cells are computed each time they are needed. */
#pragma once

#include "sim/trails/force_field.h"

/** Keeps bytes between runs. It may lose or damage any of them. */
typedef struct {
    /** Appends what was saved under `key`; false if there is nothing. */
    bool (*load)(void *self, uint64_t key, thr_bytes_t *bytes);
    void (*save)(void *self, uint64_t key, const void *data, size_t size);
    void *self;
} thr_store_t;

typedef struct {
    int64_t tiles_computed;
    int64_t blocks_loaded, blocks_saved, blocks_dropped, blocks_damaged;
    int64_t peak_bytes;
} thr_cache_counts_t;

enum { THR_USUAL_CACHE_MB = 128 };

typedef struct {
    thr_force_field_t field;
    size_t cap;        /* bytes */
    thr_store_t store; /* zero for none */
    thr_cache_counts_t counts;

    /* Private. */
    THR_ARRAY(struct thr_force_block *) blocks;
    thr_map_t places; /* per block's place: its position in `blocks` + 1, or 0 once dropped */
    size_t bytes;
    int64_t next_sweep; /* the step before which dropping blocks is not tried again */
} thr_force_cache_t;

/** In m/s2. `step` says how recently blocks were used, and has no effect on the result. */
thr_vec_t thr_force_at(thr_force_cache_t *cache, thr_vec_t p, int64_t step);

/** Saves the blocks that have changed. */
void thr_force_cache_flush(thr_force_cache_t *cache);
void thr_force_cache_free(thr_force_cache_t *cache);
