/* A map of corners has links between nearly all pairs, so on a large site the atlas says where to
 * look. */
#pragma once

#include "sim/wayfinding/road_map.h"

/** Frees what a map in use points to. */
void thr_roads_free(thr_roads_t *roads);

/** As thr_roads_search() for the agent's trip, but only among the corners along the atlas's way.
 *  False, at no cost, for a given map, a small one, and a scenario with storeys. */
bool thr_roads_search_guided(thr_roads_t *roads, const thr_trip_t *trip, thr_world_t *world,
                             thr_row_t row);
