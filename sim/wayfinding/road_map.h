/* Road maps: waypoints joined by straight links, and following the shortest chain of them. */
#pragma once

#include "sim/geometry/queue.h"
#include "sim/geometry/sight.h"
#include "sim/site/doors.h"

/** What the asset reader "road_map" makes. */
typedef struct {
    int32_t count;
    const thr_vec_t *points;
    const int32_t *first_link; /* per point, and one more */
    const int32_t *links;      /* points */
} thr_road_map_t;

typedef struct {
    thr_vec_t at;
    const int32_t *links;
    int32_t link_count; /* -1 until they are needed */

    /* Of a waypoint that stands off a corner. */
    thr_vec_t outward;
    double swing;           /* the sine of how far a way round the corner can point in or out */
    const thr_wall_t *wall; /* says on which storey it is */

    /* Of the latest search. */
    uint64_t search;
    int32_t from;
    double cost;
} thr_waypoint_t;

/** A map in use. */
typedef struct {
    const thr_road_map_t *map; /* NULL for one that is made from the walls when first needed */
    thr_sight_t *sight;
    bool is_laid;
    bool walls_vary; /* by class or storey */
    THR_ARRAY(thr_waypoint_t) waypoints;
    uint64_t searches;
    thr_heap_t queue;
    thr_indices_t path;
    thr_arena_t arena;
} thr_roads_t;

/** The world's copy of that map, or for NULL of the one made from its walls. */
thr_roads_t *thr_world_roads(thr_world_t *world, const thr_road_map_t *map);

/** Makes the waypoints. A search does so itself. */
void thr_roads_lay(thr_roads_t *roads);

typedef struct {
    thr_vec_t from;
    const thr_shape_t *goal;
    thr_vec_t shift; /* of the goal */
    int32_t first;   /* the waypoint at which to join a given map, or -1 for the nearest */
    double margin;   /* m to keep from corners */
    thr_wall_filter_t filter;
} thr_trip_t;

/** Where somebody at `p` would enter the goal. */
static inline thr_vec_t thr_trip_end(const thr_trip_t *trip, thr_vec_t p)
{
    return thr_add(thr_shape_nearest(trip->goal, thr_sub(p, trip->shift)), trip->shift);
}

/** A* search. Leaves the waypoints in roads->path, last first. False if there is no way. */
bool thr_roads_search(thr_roads_t *roads, const thr_trip_t *trip);

enum { THR_ITINERARY_STOPS = 6 };

/** The next few waypoints of one agent, as a column. Zero is no plan. */
typedef struct {
    int32_t stops[THR_ITINERARY_STOPS];
    uint32_t purpose; /* from thr_plan_purpose() */
    uint16_t count;
    uint16_t goes_on; /* more waypoints follow these */
} thr_itinerary_t;

void thr_itineraries_bind(thr_world_t *world, thr_itinerary_t **column);

/** Sets the agent's preferred velocity, and keeps its itinerary up to date. */
void thr_roads_steer(thr_roads_t *roads, thr_world_t *world, thr_row_t row,
                     thr_itinerary_t *itinerary, thr_detours_t detours);
