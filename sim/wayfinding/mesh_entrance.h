/* The shortest route on a mesh to a goal, which may have several parts or entrances. */
#pragma once

#include "sim/geometry/entrance.h"
#include "sim/site/mesh.h"

/** Searches to each entrance that could be the best, and returns the shortest route's length, or
 *  INFINITY. `trip` comes with an end in the goal, which stands for the entrance that it lies
 *  behind. It leaves with the best end, whose route is in router->route. */
double thr_router_enter(thr_router_t *router, const thr_approach_t *approach, double inset,
                        thr_mesh_trip_t *trip);
