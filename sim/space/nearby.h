/* What one agent has around it. Kernels use sim/space/lanes.h, which is built on this. */
#pragma once

#include "sim/world/world.h"

/** A wall as seen from an agent, who stands at the origin. */
typedef struct {
    float ax, ay, bx, by;
    float near_x, near_y; /* its nearest point */
    float distance;
    int32_t index; /* in scenario->walls.list */
    /** Whether that point is nearer than the chain on both sides of it. Forces come from these
     *  alone, so that a corner counts once and a finely cut curve pushes like a straight wall. */
    bool pushes;
} thr_near_wall_t;

typedef struct {
    thr_near_wall_t *items;
    int32_t count;
} thr_near_walls_t;

/** Whether people may be above each other, and so must compare heights with THR_STOREY_GAP. */
static inline bool thr_has_storeys(const thr_world_t *world)
{
    return world->scenario->stacked || world->scenario->overhead;
}

/** The walls that exist for an agent now. */
thr_wall_filter_t thr_wall_filter(const thr_world_t *world, thr_row_t row);

/** The walls within `range` that exist for the owned agent and face it, in an order that depends on
 *  the walls alone. The list is the caller's to reorder, until the next call. Nearly free if
 *  agents.clearance[row] > range. */
thr_near_walls_t thr_walls_near(thr_world_t *world, thr_row_t row, float range, bool with_silent);

/** Whether one of the walls stands between the agent and the offset (x, y). */
bool thr_walls_hide(thr_near_walls_t walls, float x, float y);

typedef struct {
    thr_row_t row;
    float x, y; /* the offset from the agent to this neighbour */
    float distance_squared;
} thr_neighbour_t;

typedef THR_ARRAY(thr_neighbour_t) thr_neighbours_t;

/** Fills `found` with the at most `most` nearest others that are closer than `range` (at most the
 *  grid's reach) to the agent in `slot`, ordered by distance, then id. Leaves out those on other
 *  storeys and, if the scenario says so, behind walls. Calls thr_walls_near(). */
void thr_neighbours(thr_world_t *world, const thr_grid_t *grid, int32_t slot, float range,
                    size_t most, thr_neighbours_t *found);
