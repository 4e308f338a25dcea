/* The way that a person means to walk, for showing it. */
#pragma once

#include "sim/world/world.h"

typedef struct {
    thr_vec_t at;
    float z;
} thr_way_point_t;

/** Zero is empty; release it with free(way.items). */
typedef THR_ARRAY(thr_way_point_t) thr_way_t;

/** Sets `way` to the polyline from an owned agent to its present goal. It is a straight line under
 *  a planner that plans no way, and the agent's place alone under one that has no goal. Not
 *  collective. Call it between steps: it fills caches, and changes no result. */
void thr_intended_way(thr_world_t *world, thr_row_t row, thr_way_t *way);
