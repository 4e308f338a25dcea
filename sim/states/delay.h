/* Pre-movement times.
 *
 * Whoever is delayed is held in their state: its column `entered` lies in the future, and until
 * then they stand, take no transition, and their timers do not run. That outlasts any change of
 * state or route. Only a route that starts at birth spends its delay in the state `route.ready`. */
#pragma once

#include "sim/states/route.h"

static inline bool thr_is_held(const thr_world_t *world, thr_row_t row)
{
    return world->agents.entered[row] > world->step;
}

/** The step in which the agent may set off; this one if nothing delays it. */
int64_t thr_delay_end(const thr_world_t *world, thr_row_t row);

static inline bool thr_is_delayed(const thr_world_t *world, thr_row_t row)
{
    return thr_delay_end(world, row) > world->step;
}

/** The steps that a delay or a wait lasts: the nearest whole number. */
static inline int64_t thr_delay_steps(const thr_world_t *world, double seconds)
{
    return (int64_t)thr_clamp(ceil(seconds / world->dt - 0.5), 0, 1e18);
}

/** Holds an owned agent for at least a time that is drawn for them. */
void thr_delay_draw(thr_world_t *world, thr_row_t row, const thr_distribution_t *seconds,
                    uint64_t purpose);

/** Replaces what is left of an owned agent's delay. */
void thr_delay_set(thr_world_t *world, thr_row_t row, double seconds);
