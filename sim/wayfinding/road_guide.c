#include "sim/wayfinding/road_guide.h"

#include "sim/geometry/wall_search.h"
#include "sim/wayfinding/ways/course.h"

#define CORRIDOR 0.7 /* m to either side of the atlas's way */

enum { MANY_WALLS = 500 };

/* Waypoints are laid wall by wall. */
static int32_t first_waypoint_of(const thr_roads_t *roads, const thr_wall_t *wall)
{
    size_t low = 0, high = roads->waypoints.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (roads->waypoints.items[middle].wall < wall)
            low = middle + 1;
        else
            high = middle;
    }
    return (int32_t)low;
}

static void collect_along(thr_roads_t *roads, thr_vec_t a, thr_vec_t b, thr_indices_t *chosen)
{
    thr_wall_search_t search;
    thr_wall_search_line(&search, roads->sight->walls, a, b, CORRIDOR);
    for (const thr_wall_t *wall; (wall = thr_wall_search_next(&search));) {
        for (int32_t i = first_waypoint_of(roads, wall);
             i < (int32_t)roads->waypoints.count && roads->waypoints.items[i].wall == wall; i++) {
            thr_waypoint_t *waypoint = &roads->waypoints.items[i];
            if (waypoint->search == roads->searches ||
                thr_distance(waypoint->at, thr_segment_nearest(a, b, waypoint->at)) > CORRIDOR)
                continue;
            waypoint->search = roads->searches;
            THR_PUSH(*chosen, i);
        }
    }
}

static bool search_among(thr_roads_t *roads, const thr_trip_t *trip, const thr_indices_t *chosen)
{
    /* With `walls_vary`, a link is tested only if the search comes to need it. */
    thr_roads_t few = {.sight = roads->sight, .is_laid = true, .walls_vary = true};
    for (size_t i = 0; i < chosen->count; i++) {
        thr_waypoint_t waypoint = roads->waypoints.items[chosen->items[i]];
        waypoint.link_count = -1;
        waypoint.search = 0;
        THR_PUSH(few.waypoints, waypoint);
    }
    bool is_found = thr_roads_search(&few, trip);
    roads->path.count = 0;
    for (size_t i = 0; is_found && chosen->count > 0 && i < few.path.count; i++)
        THR_PUSH(roads->path, chosen->items[few.path.items[i]]);
    thr_roads_free(&few);
    return is_found;
}

bool thr_roads_search_guided(thr_roads_t *roads, const thr_trip_t *trip, thr_world_t *world,
                             thr_row_t row)
{
    if (roads->map || roads->sight->walls->list.count < MANY_WALLS || world->scenario->stacked)
        return false;
    if (!roads->is_laid)
        thr_roads_lay(roads);
    thr_ways_t *ways = thr_world_ways(world);
    int32_t goal = world->agents.goal[row];
    thr_wayfarer_t who = {
        ways,
        {thr_body_size(trip->margin), trip->filter.classes, thr_ways_refresh(ways, world).shut, 1},
        goal < 0 ? thr_target_at(trip->goal->centre, NAN) : thr_target_of_goal(world, goal),
        trip->from};
    thr_ways_tidy(ways);
    thr_next_stop_t stop = thr_way_first(&who);
    if (stop.cost >= THR_COST_OF_DOOR)
        return false;
    thr_indices_t chosen = {0};
    roads->searches++;
    collect_along(roads, trip->from, stop.at, &chosen);
    while (stop.waymark >= 0) {
        thr_vec_t from = stop.at;
        stop = thr_way_onward(&who, stop.waymark);
        collect_along(roads, from, stop.waymark == THR_NOWHERE ? from : stop.at, &chosen);
    }
    bool is_found = search_among(roads, trip, &chosen);
    free(chosen.items);
    return is_found;
}
