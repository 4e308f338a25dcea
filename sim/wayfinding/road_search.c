/* Laying out a road map, and searching it. */
#include "sim/wayfinding/planner.h"
#include "sim/wayfinding/road_end.h"
#include "sim/wayfinding/road_guide.h"

#define BERTH 0.4       /* m between a corner and its waypoint, where there is room */
#define LEAST_TURN 1e-3 /* radians that make a corner */
#define SWING_SLACK 0.3

/* A link to the GOAL has the least cost that it can have, and one to an ENTRANCE its true cost. */
enum { START = -1, GOAL = -2, ENTRANCE = -3 };

/* Keeps a waypoint in the middle of a narrow gap beside its corner. */
static double berth_at(thr_sight_t *sight, thr_vec_t corner)
{
    double berth = BERTH;
    sight->found.count = 0;
    thr_walls_in_box(&sight->gaps, thr_box_grown((thr_box_t){corner, corner}, 0.01), &sight->found);
    for (size_t i = 0; i < sight->found.count; i++)
        berth = fmin(berth, thr_gap_width(&sight->gaps.list.items[sight->found.items[i]]) / 2);
    return fmax(berth, BERTH / 2);
}

/* Puts waypoints at the corners of a polygon that is drawn round the wall's corner. `out` is the
 * direction in which the chain goes on, after turning by `turn`. */
static void round_corner(thr_roads_t *roads, const thr_wall_t *wall, thr_vec_t corner,
                         thr_vec_t out, double turn)
{
    int pieces = turn > 0.55 * THR_PI ? 2 : 1;
    thr_vec_t half = thr_direction(turn / pieces / 2);
    double distance = berth_at(roads->sight, corner) / half.x;
    for (int i = 0; i < pieces; i++) {
        thr_vec_t outward = thr_rotate(out, thr_direction(-THR_PI / 2 - turn * (i + 0.5) / pieces));
        thr_vec_t at = thr_add(corner, thr_scale(outward, distance));
        THR_PUSH(roads->waypoints,
                 (thr_waypoint_t){at, NULL, -1, outward, half.y + SWING_SLACK, wall});
    }
}

static void lay_from_walls(thr_roads_t *roads)
{
    const thr_walls_t *walls = roads->sight->walls;
    for (size_t i = 0; i < walls->list.count; i++) {
        const thr_wall_t *wall = &walls->list.items[i];
        thr_vec_t along = thr_unit(thr_sub(wall->b, wall->a));
        double turn = thr_wall_turn(walls, (int32_t)i);
        roads->walls_vary |= wall->style.classes != UINT32_MAX || isfinite(wall->style.z_low);
        if (turn > LEAST_TURN)
            round_corner(roads, wall, wall->a, along, turn);
        if (wall->next < 0)
            round_corner(roads, wall, wall->b, thr_scale(along, -1), THR_PI);
    }
}

void thr_roads_lay(thr_roads_t *roads)
{
    const thr_road_map_t *map = roads->map;
    for (int32_t i = 0; map && i < map->count; i++)
        THR_PUSH(roads->waypoints, (thr_waypoint_t){map->points[i], map->links + map->first_link[i],
                                                    map->first_link[i + 1] - map->first_link[i]});
    if (!map)
        lay_from_walls(roads);
    roads->is_laid = true;
}

/* A shortest way passes a corner by; it never heads into it or straight away from it. */
static bool passes_by(const thr_waypoint_t *waypoint, thr_vec_t other)
{
    thr_vec_t line = thr_sub(other, waypoint->at);
    return fabs(thr_dot(line, waypoint->outward)) <= waypoint->swing * thr_length(line);
}

static bool share_storey(const thr_wall_t *a, const thr_wall_t *b)
{
    return a->style.z_low <= b->style.z_high && b->style.z_low <= a->style.z_high;
}

/* Keeps the links that nothing permanent rules out. A search tests them for its own walker. */
static void find_links(thr_roads_t *roads, thr_waypoint_t *waypoint)
{
    roads->path.count = 0;
    for (size_t i = 0; i < roads->waypoints.count; i++) {
        const thr_waypoint_t *other = &roads->waypoints.items[i];
        if (other != waypoint && passes_by(waypoint, other->at) && passes_by(other, waypoint->at) &&
            share_storey(waypoint->wall, other->wall) &&
            (roads->walls_vary ||
             !thr_walls_block(roads->sight->walls, waypoint->at, other->at, THR_FIXED_WALLS)))
            THR_PUSH(roads->path, (int32_t)i);
    }
    waypoint->link_count = (int32_t)roads->path.count;
    waypoint->links =
        thr_arena_copy(&roads->arena, roads->path.items, roads->path.count, sizeof(int32_t));
}

/* A storey is walled off from the far end of a flight, but only from the outside. Nothing else
 * stops a line that runs up the stairs and off their end. */
bool thr_roads_see(thr_roads_t *roads, const thr_trip_t *trip, thr_vec_t from, thr_vec_t to,
                   double margin)
{
    thr_wall_filter_t solid = {trip->filter.classes, trip->filter.z};
    return thr_sight_is_clear(roads->sight, from, to, margin, &trip->filter) &&
           (roads->map || isnan(solid.z) ||
            !thr_walls_block(roads->sight->walls, to, from, &solid));
}

static bool is_open(thr_roads_t *roads, const thr_trip_t *trip, thr_vec_t from, thr_vec_t to)
{
    return thr_roads_see(roads, trip, from, to, trip->margin);
}

bool thr_roads_see_goal(thr_roads_t *roads, const thr_trip_t *trip, thr_vec_t from, double margin,
                        thr_vec_t *entry)
{
    thr_approach_t approach = {roads->sight, trip->goal, trip->shift, trip->filter,
                               roads->map ? 0 : 2 * margin};
    double range = roads->map ? thr_trip_left(trip, from) + THR_SAME_LENGTH : INFINITY;
    return thr_entrance_find(&approach, from, range, entry) &&
           thr_roads_see(roads, trip, from, thr_just_before(from, *entry), margin);
}

static thr_vec_t start_of(const thr_roads_t *roads, const thr_trip_t *trip, thr_heap_item_t link)
{
    return link.from == START ? trip->from : roads->waypoints.items[link.from].at;
}

/* A given map's own links are trusted, unless a shut door stands across one. */
static bool can_take(thr_roads_t *roads, const thr_trip_t *trip, thr_heap_item_t link)
{
    thr_vec_t from = start_of(roads, trip, link), to = roads->waypoints.items[link.index].at;
    if (!roads->map)
        return is_open(roads, trip, from, to) &&
               !thr_sight_squeezes(roads->sight, from, to, 2 * trip->margin, &trip->filter);
    thr_wall_filter_t always = trip->filter;
    always.gate_shut = NULL;
    return !trip->filter.gate_shut ||
           !thr_walls_block(roads->sight->walls, from, to, &trip->filter) ||
           thr_walls_block(roads->sight->walls, from, to, &always);
}

/* If the entrance in view is farther than the link promised, it must queue again. */
static bool ends_search(thr_roads_t *roads, const thr_trip_t *trip, thr_heap_item_t link)
{
    thr_vec_t from = start_of(roads, trip, link), entry;
    if (link.index == ENTRANCE)
        return true;
    if (!thr_roads_see_goal(roads, trip, from, trip->margin, &entry))
        return false;
    double more = thr_distance(from, entry) - thr_trip_left(trip, from);
    if (more > THR_SAME_LENGTH)
        thr_heap_add(&roads->queue, (thr_heap_item_t){link.cost + more, ENTRANCE, link.from});
    return more <= THR_SAME_LENGTH;
}

/* The waypoint nearest to the start that can be seen from it, or likewise to the goal. */
static int32_t nearest_in_view(thr_roads_t *roads, const thr_trip_t *trip, bool is_end)
{
    thr_vec_t p = is_end ? thr_add(trip->goal->centre, trip->shift) : trip->from;
    roads->queue.count = 0;
    for (size_t i = 0; i < roads->waypoints.count; i++)
        thr_heap_push(&roads->queue, thr_distance(p, roads->waypoints.items[i].at), (int32_t)i);
    while (roads->queue.count > 0) {
        int32_t index = thr_heap_pop(&roads->queue).index;
        thr_vec_t at = roads->waypoints.items[index].at, entry;
        if (is_end ? thr_roads_see_goal(roads, trip, at, trip->margin, &entry)
                   : is_open(roads, trip, p, at))
            return index;
    }
    return -1;
}

static void enqueue(thr_roads_t *roads, const thr_trip_t *trip, int32_t index, int32_t from)
{
    const thr_waypoint_t *waypoints = roads->waypoints.items;
    thr_vec_t at = waypoints[index].at;
    if (waypoints[index].search == roads->searches)
        return;
    double cost = from == START ? thr_distance(trip->from, at)
                                : waypoints[from].cost + thr_distance(waypoints[from].at, at);
    thr_heap_add(&roads->queue, (thr_heap_item_t){cost + thr_trip_left(trip, at), index, from});
}

/* `last` is the only waypoint from which the goal may be approached, or -1 for any. */
static void expand(thr_roads_t *roads, const thr_trip_t *trip, thr_heap_item_t link, int32_t last)
{
    thr_waypoint_t *waypoint = &roads->waypoints.items[link.index];
    waypoint->search = roads->searches;
    waypoint->from = link.from;
    waypoint->cost = link.cost - thr_trip_left(trip, waypoint->at);
    if (last < 0 || last == link.index)
        thr_heap_add(&roads->queue, (thr_heap_item_t){link.cost, GOAL, link.index});
    if (waypoint->link_count < 0)
        find_links(roads, waypoint);
    for (int32_t i = 0; i < waypoint->link_count; i++)
        enqueue(roads, trip, waypoint->links[i], link.index);
}

/* A given map is joined and left at the nearest waypoints in view, and a map of corners anywhere.
 * Links are tested only as they leave the queue, which most never do. */
bool thr_roads_search(thr_roads_t *roads, const thr_trip_t *trip)
{
    if (!roads->is_laid)
        thr_roads_lay(roads);
    int32_t first = trip->first, last = -1;
    if (roads->map) {
        first = first >= 0 ? first : nearest_in_view(roads, trip, false);
        last = nearest_in_view(roads, trip, true);
        if (first < 0 || last < 0)
            return false;
    }
    roads->searches++;
    roads->queue.count = 0;
    for (int32_t i = 0; i < (int32_t)roads->waypoints.count; i++)
        if (roads->map ? i == first
                       : thr_wall_spans(roads->waypoints.items[i].wall, trip->filter.z))
            enqueue(roads, trip, i, START);
    if (!roads->map)
        thr_heap_add(&roads->queue,
                     (thr_heap_item_t){thr_trip_left(trip, trip->from), GOAL, START});
    while (roads->queue.count > 0) {
        thr_heap_item_t link = thr_heap_pop(&roads->queue);
        if (link.index < 0 && ends_search(roads, trip, link)) {
            roads->path.count = 0;
            for (int32_t at = link.from; at != START; at = roads->waypoints.items[at].from)
                THR_PUSH(roads->path, at);
            return true;
        }
        if (link.index >= 0 && roads->waypoints.items[link.index].search != roads->searches &&
            can_take(roads, trip, link))
            expand(roads, trip, link, last);
    }
    return false;
}

void thr_roads_free(thr_roads_t *roads)
{
    free(roads->waypoints.items);
    free(roads->queue.items);
    free(roads->path.items);
    thr_arena_free(&roads->arena);
}

static void release(void *roads)
{
    thr_roads_free(roads);
}

thr_roads_t *thr_world_roads(thr_world_t *world, const thr_road_map_t *map)
{
    const char *name = thr_arena_print(&world->arena, "roads %p", (const void *)map);
    thr_roads_t *roads = thr_world_service(world, name, sizeof *roads, release, NULL);
    roads->map = map;
    roads->sight = thr_world_sight(world);
    return roads;
}
