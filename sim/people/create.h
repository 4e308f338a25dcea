/* Bringing people into the world. */
#pragma once

#include "sim/world/world.h"

typedef struct {
    int64_t id; /* of a crowd, or taken from world->progress->next_id alike on all ranks */
    thr_vec_t position;
    int32_t crowd;   /* or -1 */
    int32_t profile; /* -1 for the crowd's, or else the defaults */
    int32_t state;   /* -1 for the crowd's, or else the route's */
    int32_t route;   /* from thr_route_add(); -1 for the crowd's */
    float held;      /* seconds for which a source kept it waiting */
} thr_newcomer_t;

/** Adds people to this rank; they migrate in the next step if they belong elsewhere. Call it in the
 *  events or spawn phase, or between steps. Returns the first one's row. Not collective. */
thr_row_t thr_people_create(thr_world_t *world, const thr_newcomer_t *people, int32_t count);

/** Whether a body of that radius is on the crowd's ground (with NULL, in the area), and clear of
 *  the walls. */
bool thr_has_room(const thr_scenario_t *scenario, const thr_crowd_t *crowd, thr_vec_t p,
                  double radius);
