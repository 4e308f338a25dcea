/* The planner `road_map`. */
#include "sim/wayfinding/road_map.h"

#include <string.h>

#include "sim/wayfinding/approach.h"
#include "sim/wayfinding/flow.h"
#include "sim/wayfinding/road_end.h"
#include "sim/wayfinding/road_guide.h"

#define LOOK_SECONDS 0.2 /* between looks for the next waypoint */

typedef struct {
    const thr_road_map_t *file;
    thr_roads_t *roads;
    thr_itinerary_t *itineraries;
} planner_t;

static bool sees(thr_roads_t *roads, const thr_trip_t *trip, thr_vec_t point, double margin)
{
    return thr_roads_see(roads, trip, trip->from, point, margin);
}

/* Whether a straight line of at most that length leads into the goal. */
static bool sees_goal(thr_roads_t *roads, const thr_trip_t *trip, double margin, double longest)
{
    thr_vec_t entry;
    return thr_roads_see_goal(roads, trip, trip->from, margin, &entry) &&
           thr_distance(trip->from, entry) <= longest + THR_SAME_LENGTH;
}

static bool sees_nearest_part(thr_roads_t *roads, const thr_trip_t *trip)
{
    return sees_goal(roads, trip, trip->margin, thr_trip_left(trip, trip->from));
}

/* A part of the goal that comes into view may be farther than the one that the way leads to. */
static bool can_skip_last(thr_roads_t *roads, const thr_trip_t *trip, thr_vec_t last, double margin)
{
    thr_vec_t seen, planned;
    if (!thr_roads_see_goal(roads, trip, trip->from, margin, &seen))
        return false;
    return !thr_roads_see_goal(roads, trip, last, 0, &planned) ||
           thr_distance(trip->from, seen) <=
               thr_distance(trip->from, last) + thr_distance(last, planned) + THR_SAME_LENGTH;
}

/* Whoever has no proper way squeezes past corners, or else walks up to a shut door. */
static bool search_any_way(thr_roads_t *roads, thr_trip_t trip)
{
    if (thr_roads_search(roads, &trip))
        return true;
    double margin = trip.margin;
    trip.margin = 0;
    if (thr_roads_search(roads, &trip))
        return true;
    if (!trip.filter.gate_shut)
        return false;
    trip.margin = margin;
    trip.filter.gate_shut = NULL;
    return !sees_nearest_part(roads, &trip) && search_any_way(roads, trip);
}

static void plan(thr_roads_t *roads, thr_world_t *world, thr_row_t row, const thr_trip_t *trip,
                 thr_itinerary_t *itinerary)
{
    *itinerary = (thr_itinerary_t){.purpose = itinerary->purpose};
    if ((!roads->map && sees_nearest_part(roads, trip)) ||
        !(thr_roads_search_guided(roads, trip, world, row) || search_any_way(roads, *trip)))
        return;
    size_t left = roads->path.count;
    while (left > 0 && itinerary->count < THR_ITINERARY_STOPS)
        itinerary->stops[itinerary->count++] = roads->path.items[--left];
    itinerary->goes_on = left > 0;
}

static thr_vec_t stop_at(const thr_roads_t *roads, const thr_itinerary_t *itinerary, int index)
{
    return roads->waypoints.items[itinerary->stops[index]].at;
}

/* Drops waypoints while the one after is in view. From a waypoint itself, any view will do. */
static void cut_corners(thr_roads_t *roads, const thr_trip_t *trip, thr_itinerary_t *itinerary)
{
    while (itinerary->count > itinerary->goes_on) {
        bool is_there = thr_distance(trip->from, stop_at(roads, itinerary, 0)) < trip->margin;
        double margin = is_there ? 0 : trip->margin;
        if (itinerary->count > 1
                ? !sees(roads, trip, stop_at(roads, itinerary, 1), margin)
                : !can_skip_last(roads, trip, stop_at(roads, itinerary, 0), margin))
            return;
        itinerary->count--;
        memmove(itinerary->stops, itinerary->stops + 1, itinerary->count * sizeof(int32_t));
    }
}

static void review(thr_roads_t *roads, thr_world_t *world, thr_row_t row, thr_trip_t *trip,
                   thr_itinerary_t *itinerary, bool is_new)
{
    /* Doors have their say in planning; here they would only hide the way from those who wait. */
    thr_trip_t look = *trip;
    look.filter.gate_shut = NULL;
    bool is_lost =
        is_new || (itinerary->count > 0 ? !sees(roads, &look, stop_at(roads, itinerary, 0), 0)
                                        : !sees_goal(roads, &look, trip->margin / 2, INFINITY));
    if (!is_lost && itinerary->goes_on && itinerary->count <= 2)
        trip->first = itinerary->stops[0];
    if (is_lost || trip->first >= 0)
        plan(roads, world, row, trip, itinerary);
    cut_corners(roads, trip, itinerary);
}

void thr_roads_steer(thr_roads_t *roads, thr_world_t *world, thr_row_t row,
                     thr_itinerary_t *itinerary, thr_detours_t detours)
{
    uint32_t purpose = thr_plan_purpose(world, row, detours);
    bool is_new = itinerary->purpose != purpose;
    itinerary->purpose = purpose;
    if (!roads->is_laid && itinerary->count > 0)
        thr_roads_lay(roads);
    if (is_new || thr_is_turn_of(world, row, LOOK_SECONDS)) {
        thr_shape_t point;
        thr_goal_t goal = thr_goal_of(world, row, &point);
        thr_trip_t trip = {thr_agent_position(&world->agents, row),
                           goal.shape,
                           thr_goal_shift(world, &goal),
                           -1,
                           world->agents.radius[row],
                           thr_plan_filter(world, row, detours)};
        review(roads, world, row, &trip, itinerary, is_new);
    }
    if (itinerary->count > 0)
        thr_pass_by(world, row, stop_at(roads, itinerary, 0));
    else
        thr_head_into_goal(roads->sight, world, row, detours);
}

void thr_itineraries_bind(thr_world_t *world, thr_itinerary_t **column)
{
    thr_table_bind(&world->table,
                   (thr_component_t){"itinerary", sizeof(thr_itinerary_t), THR_MIGRATED}, column);
}

static void steer(void *self, thr_world_t *world, thr_rows_t rows)
{
    planner_t *planner = self;
    thr_detours_t detours = thr_detours(world);
    for (int32_t i = 0; i < rows.count; i++)
        thr_roads_steer(planner->roads, world, rows.items[i], &planner->itineraries[rows.items[i]],
                        detours);
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    planner_t *planner = self;
    planner->roads = thr_world_roads(world, planner->file);
    thr_itineraries_bind(world, &planner->itineraries);
    if (element == world->scenario->planner && !planner->file)
        thr_flow_test_legs(world);
    return thr_planner_needs_one_floor(element, world->scenario, error);
}

static const thr_param_t params[] = {
    {THR_FIELD(planner_t, file, THR_ASSET), NULL, NULL,
     "A road map in Menge's format; without it, one is made from the walls' corners",
     .of = "road_map"},
    {0},
};

static const thr_steering_ops_t ops = {.steer = steer};

static const thr_element_type_t elements[] = {
    {"planner",
     "road_map",
     "Walks from waypoint to waypoint along the shortest chain",
     {sizeof(planner_t), params},
     &ops,
     .attach = attach},
    {0},
};

const thr_module_t thr_module_road_map = {"road_map", elements};
