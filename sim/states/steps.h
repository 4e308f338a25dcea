/* Seconds as steps. */
#pragma once

#include "sim/world/world.h"

/** The fewest steps that last `seconds`. Rounding cannot make 1 s eleven steps of 0.1 s. */
static inline int64_t thr_steps_in(const thr_world_t *world, double seconds)
{
    return (int64_t)thr_clamp(ceil(seconds / world->dt - 1e-6), 0, 1e18);
}
