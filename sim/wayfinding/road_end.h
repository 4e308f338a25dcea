/* The legs of a trip on a road map, above all the last. */
#pragma once

#include "sim/geometry/entrance.h"
#include "sim/wayfinding/road_map.h"

/** As thr_sight_is_clear(), but the line must also keep to the trip's storey. */
bool thr_roads_see(thr_roads_t *roads, const thr_trip_t *trip, thr_vec_t from, thr_vec_t to,
                   double margin);

/** Whether a straight line with that margin leads from `from` into the trip's goal; if so,
 *  `*entry` is where. A given map is left only toward the goal's nearest point, as in Menge. */
bool thr_roads_see_goal(thr_roads_t *roads, const thr_trip_t *trip, thr_vec_t from, double margin,
                        thr_vec_t *entry);

/** The least that the way from `p` to the goal can be long. */
static inline double thr_trip_left(const thr_trip_t *trip, thr_vec_t p)
{
    return thr_distance(p, thr_trip_end(trip, p));
}

/** Metres within which two ways count as equally long. */
#define THR_SAME_LENGTH (2 * THR_TOUCHING)
