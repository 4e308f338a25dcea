/* Searching a mesh, and pulling the route taut. */
#include "sim/site/mesh.h"
#include "sim/world/world.h"

enum { START = -1, GOAL = -2 };

struct thr_mesh_visit {
    uint64_t search;
    thr_vec_t at; /* where the way crosses the portal */
    double cost;
    thr_crossing_t from;
};

static thr_vec_t end_point(const thr_mesh_t *mesh, thr_crossing_t crossing, int side)
{
    return mesh->points[thr_crossing_end(mesh, crossing, side)];
}

static thr_vec_t middle_of(const thr_mesh_t *mesh, thr_crossing_t crossing)
{
    return thr_scale(thr_add(end_point(mesh, crossing, 0), end_point(mesh, crossing, 1)), 0.5);
}

/* The point of the portal that makes the least detour between `from` and `to`. Costs between such
 * points are near the true lengths, however large or thin the facets are. */
static thr_vec_t best_point(const thr_mesh_t *mesh, thr_crossing_t crossing, thr_vec_t from,
                            thr_vec_t to)
{
    thr_vec_t a = end_point(mesh, crossing, 0), along = thr_sub(end_point(mesh, crossing, 1), a);
    thr_vec_t p = thr_sub(from, a), q = thr_sub(to, a);
    double p_off = fabs(thr_cross(along, p)) + 1e-9, q_off = fabs(thr_cross(along, q)) + 1e-9;
    double share = (thr_dot(p, along) * q_off + thr_dot(q, along) * p_off) /
                   ((p_off + q_off) * thr_dot(along, along));
    return thr_add(a, thr_scale(along, thr_clamp(share, 0, 1)));
}

static bool is_too_narrow(const thr_mesh_t *mesh, thr_crossing_t crossing, double width)
{
    const int32_t *ends = mesh->portals[crossing / 2].ends;
    return mesh->is_on_wall[ends[0]] && mesh->is_on_wall[ends[1]] &&
           thr_distance(mesh->points[ends[0]], mesh->points[ends[1]]) < width - 1e-4;
}

/* Gaps and doors reach from wall to wall, so the line through the portals' middles crosses those
 * that every way along the route must cross. */
static bool can_take(thr_router_t *router, const thr_mesh_trip_t *trip, thr_heap_item_t step)
{
    const thr_mesh_t *mesh = router->mesh;
    thr_vec_t from = step.from == START ? trip->from : middle_of(mesh, step.from);
    thr_vec_t to = step.index == GOAL ? trip->to : middle_of(mesh, step.index);
    int32_t facet = step.from == START ? trip->from_facet : thr_crossing_into(mesh, step.from);
    float z = mesh->stacked ? thr_facet_height(&mesh->facets[facet], from) : NAN;
    thr_wall_filter_t now = {UINT32_MAX, z, trip->gate_shut, true}, plain = {UINT32_MAX, z};
    if (router->barriers && thr_walls_block(router->barriers, from, to, &now) &&
        !thr_walls_block(router->barriers, from, to, &plain))
        return false;
    return !thr_sight_squeezes(&router->sight, from, to, trip->width, &plain);
}

static struct thr_mesh_visit arrive(const thr_router_t *router, const thr_mesh_trip_t *trip,
                                    thr_crossing_t from, thr_crossing_t crossing)
{
    thr_vec_t before = from == START ? trip->from : router->visits[from].at;
    thr_vec_t at =
        crossing == GOAL ? trip->to : best_point(router->mesh, crossing, before, trip->to);
    double cost = (from == START ? 0 : router->visits[from].cost) + thr_distance(before, at);
    return (struct thr_mesh_visit){router->searches, at, cost, from};
}

static void enqueue(thr_router_t *router, const thr_mesh_trip_t *trip, thr_crossing_t from,
                    thr_crossing_t crossing)
{
    struct thr_mesh_visit visit = arrive(router, trip, from, crossing);
    thr_heap_add(&router->queue,
                 (thr_heap_item_t){visit.cost + thr_distance(visit.at, trip->to), crossing, from});
}

static void expand(thr_router_t *router, const thr_mesh_trip_t *trip, thr_crossing_t from)
{
    const thr_mesh_t *mesh = router->mesh;
    int32_t facet = from == START ? trip->from_facet : thr_crossing_into(mesh, from);
    if (facet == trip->to_facet)
        enqueue(router, trip, from, GOAL);
    for (int32_t i = 0; i < mesh->facets[facet].portal_count; i++) {
        int32_t portal = mesh->facets[facet].portals[i];
        thr_crossing_t crossing = 2 * portal + (mesh->portals[portal].facets[0] != facet);
        if ((crossing ^ 1) != from && router->visits[crossing].search != router->searches &&
            !is_too_narrow(mesh, crossing, trip->width))
            enqueue(router, trip, from, crossing);
    }
}

static void trace_back(thr_router_t *router, thr_crossing_t last)
{
    size_t count = 0;
    for (thr_crossing_t at = last; at != START; at = router->visits[at].from)
        count++;
    THR_RESERVE(router->route, count + 1);
    router->route.count = count;
    for (thr_crossing_t at = last; at != START; at = router->visits[at].from)
        router->route.items[--count] = at;
}

bool thr_router_search(thr_router_t *router, const thr_mesh_trip_t *trip)
{
    router->searches++;
    router->queue.count = 0;
    expand(router, trip, START);
    while (router->queue.count > 0) {
        thr_heap_item_t step = thr_heap_pop(&router->queue);
        if ((step.index != GOAL && router->visits[step.index].search == router->searches) ||
            !can_take(router, trip, step))
            continue;
        if (step.index == GOAL) {
            trace_back(router, step.from);
            return true;
        }
        router->visits[step.index] = arrive(router, trip, step.from, step.index);
        expand(router, trip, step.index);
    }
    return false;
}

static bool is_at(thr_vec_t a, thr_vec_t b)
{
    return a.x == b.x && a.y == b.y;
}

thr_bend_t thr_first_bend(const thr_mesh_t *mesh, const thr_crossing_t *crossings, int32_t count,
                          thr_vec_t from, thr_vec_t to)
{
    /* A portal that one stands on, or has just passed, no longer confines the way. */
    int32_t first = 0;
    for (; first < count; first++) {
        thr_vec_t left = end_point(mesh, crossings[first], 0);
        thr_vec_t right = end_point(mesh, crossings[first], 1);
        if (!is_at(left, from) && !is_at(right, from) &&
            (thr_cross(thr_sub(right, from), thr_sub(left, from)) > 0 ||
             thr_dot(thr_sub(right, from), thr_sub(left, from)) > 0))
            break;
    }
    thr_bend_t sides[2] = {{to, count}, {to, count}};
    for (int32_t i = first; i <= count; i++) {
        for (int side = 0; side < 2; side++) {
            thr_bend_t end = {i < count ? end_point(mesh, crossings[i], side) : to, i};
            thr_vec_t ray = thr_scale(thr_sub(end.at, from), side == 0 ? 1 : -1);
            if (i > first && thr_cross(thr_sub(sides[side].at, from), ray) > 0)
                continue; /* it would widen the funnel */
            if (i > first && thr_cross(thr_sub(sides[!side].at, from), ray) < 0)
                return sides[!side];
            sides[side] = end;
        }
    }
    return sides[0].index == count ? sides[1] : sides[0];
}

int32_t thr_router_goal(thr_router_t *router, const thr_shape_t *shape, thr_vec_t shift, float z,
                        thr_vec_t *point)
{
    const thr_mesh_t *mesh = router->mesh;
    *point = thr_add(thr_shape_nearest(shape, shape->centre), shift);
    double reach = THR_MESH_REACH + thr_distance(shape->bounds.min, shape->bounds.max) / 2;
    int32_t facet =
        thr_mesh_locate(mesh, (thr_mesh_query_t){*point, z, -1, reach}, &router->scratch);
    if (facet >= 0)
        *point = thr_facet_nearest(mesh, facet, *point);
    return facet;
}

static void release(void *data)
{
    thr_router_t *router = data;
    thr_sight_free(&router->sight);
    free(router->queue.items);
    free(router->route.items);
    free(router->scratch.items);
}

thr_router_t *thr_world_router(thr_world_t *world, const thr_mesh_t *mesh)
{
    bool is_new;
    const char *name = thr_arena_print(&world->arena, "router %p", (const void *)mesh);
    thr_router_t *router = thr_world_service(world, name, sizeof *router, release, &is_new);
    if (!is_new)
        return router;
    router->mesh = mesh;
    router->visits =
        thr_arena_alloc(&world->arena, 2 * (size_t)mesh->portal_count, sizeof *router->visits);
    thr_sight_init(&router->sight, &mesh->outline);
    const thr_walls_t *walls = &world->scenario->walls;
    for (size_t i = 0; i < walls->list.count; i++)
        router->barriers = thr_wall_is_solid(&walls->list.items[i]) ? router->barriers : walls;
    return router;
}
