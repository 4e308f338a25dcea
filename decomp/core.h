/* A rectangle in which an agent is this rank's, and clear of the band beside other ranks. */
#pragma once

#include "sim/ecs/agents.h"
#include "sim/simd/dispatch.h"

typedef struct {
    thr_fixed_t x, y;
    uint64_t width, height;
} thr_core_t;

static inline bool thr_core_holds(thr_core_t core, thr_fixed_t x, thr_fixed_t y)
{
    return ((uint64_t)(x - core.x) < core.width) & ((uint64_t)(y - core.y) < core.height);
}

/** A strip of rows may pass through several cores, in turn. */
enum { THR_CORES = 3 };

/** The first row from `row` on that is outside all THR_CORES cores, or `count`. */
THR_KERNEL_DECLARE(thr_row_t, thr_skip_core,
                   (const thr_core_t *cores, const thr_agents_t *agents, thr_row_t row,
                    thr_row_t count));
