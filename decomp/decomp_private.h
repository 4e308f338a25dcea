/* What migration and ghosts share. */
#pragma once

#include "decomp/decomp.h"
#include "decomp/partition.h"
#include "decomp/post.h"

struct thr_decomp {
    thr_partition_t partition;
    thr_post_t post;
    bool *is_peer; /* per rank */
    THR_ARRAY(thr_row_t) leaving;
    THR_ARRAY(int) bound_for; /* per leaving row */

    /** Scratch column: 0 only if the agent is farther than `band` from other ranks' blocks. */
    uint8_t *near_edge;
    thr_fixed_t band;

    bool is_cut;        /* the first partition has been made */
    double best_ratio;  /* the imbalance that the latest cut reached */
    int64_t steps_kept; /* since that cut */
};

/** The width of the zones beside a border: two reaches, and a little for rounding. */
static inline thr_fixed_t thr_band_for(double reach)
{
    return 2 * thr_to_fixed(reach * 1.0001 + 0.001);
}

void thr_ghosts_attach(thr_world_t *world);
