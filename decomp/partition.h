/* Who owns which block. The plane is one Hilbert curve, and each rank owns a run of it, so the
 * whole map is one cut per rank. Blocks are looked up, and remembered, only where people are. */
#pragma once

#include "base/hash.h"
#include "decomp/hilbert.h"
#include "sim/ecs/agents.h"

/** The curve covers 2^26 m, centred on the origin. */
enum { THR_PLANE_BITS = 26 };

typedef struct {
    int32_t owners[3][3]; /* [1 + dy][1 + dx]: of the block and of those round it */
    int32_t bits; /* it lies in an aligned square of 2^bits blocks a side that has one owner */
} thr_block_t;

typedef struct {
    int ranks;
    int level;      /* a block's side is 2^level m */
    uint64_t *cuts; /* per rank: the key of its first block */
    thr_map_t known;
    THR_ARRAY(thr_block_t) blocks;
    uint64_t latest_key; /* if there are blocks: the one that was found last */
    size_t latest;
} thr_partition_t;

/** Rank 0 owns everything at first. */
void thr_partition_init(thr_partition_t *partition, int ranks, int level);
/** Call it after changing `level` or `cuts`. */
void thr_partition_forget(thr_partition_t *partition);
void thr_partition_free(thr_partition_t *partition);

/** Blocks count from the origin. */
static inline thr_cell_t thr_block_at(int level, thr_fixed_t x, thr_fixed_t y)
{
    return (thr_cell_t){x >> (THR_FIXED_BITS + level), y >> (THR_FIXED_BITS + level)};
}

uint64_t thr_block_key(int level, thr_cell_t block);
thr_block_t thr_partition_block(thr_partition_t *partition, thr_cell_t block);

/** Sets touches[r] for each other rank r that has a block beside one of `rank`'s, corners included.
 *  The relation is symmetric. */
void thr_partition_peers(const thr_partition_t *partition, int rank, bool *touches);
