#pragma once

#include "sim/world/world.h"

/** Metres from the target at which people stop. */
#define THR_CLOSE_ENOUGH 0.01

/** Whether a coordinate is at most `range` from the goal's, in one comparison. */
static inline bool thr_is_within(thr_fixed_t at, thr_fixed_t goal, thr_fixed_t range)
{
    return (uint64_t)(at - goal + range) <= 2 * (uint64_t)range;
}

/** Sets each row's preferred velocity straight toward its goal. */
THR_KERNEL_DECLARE(void, thr_head_straight, (thr_world_t * world, thr_rows_t rows));

/** True only if each row's goal is a point of its own, more than `range` off along some axis. */
THR_KERNEL_DECLARE(bool, thr_all_far_from_points,
                   (const thr_agents_t *agents, thr_rows_t rows, thr_fixed_t range));
