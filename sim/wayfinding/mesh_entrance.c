#include "sim/wayfinding/mesh_entrance.h"

static double route_length(thr_router_t *router, thr_mesh_trip_t trip)
{
    if (!thr_router_search(router, &trip))
        return INFINITY;
    double length = 0;
    for (int32_t passed = 0, count = (int32_t)router->route.count; passed <= count;) {
        thr_bend_t bend = thr_first_bend(router->mesh, router->route.items + passed, count - passed,
                                         trip.from, trip.to);
        length += thr_distance(trip.from, bend.at);
        trip.from = bend.at;
        passed += bend.index + 1;
    }
    return length;
}

/* Moves the trip's end to just inside the entrance. False if that is off the mesh. */
static bool end_at(thr_router_t *router, const thr_approach_t *approach, thr_vec_t entrance,
                   double inset, thr_mesh_trip_t *trip)
{
    const thr_mesh_t *mesh = router->mesh;
    float z = thr_facet_height(&mesh->facets[trip->to_facet], trip->to);
    int32_t facet = thr_mesh_locate(mesh, (thr_mesh_query_t){entrance, z, -1, THR_TOUCHING / 2},
                                    &router->scratch);
    if (facet < 0)
        return false;
    thr_vec_t inside = thr_approach_target(approach, entrance, inset);
    int32_t deeper =
        thr_approach_is_open(approach, entrance, inside)
            ? thr_mesh_locate(mesh, (thr_mesh_query_t){inside, z, -1}, &router->scratch)
            : -1;
    if (deeper >= 0 && thr_distance(inside, trip->to) <= 2 * inset &&
        thr_approach_is_open(approach, inside, trip->to))
        return true;
    trip->to_facet = deeper >= 0 ? deeper : facet;
    trip->to = deeper >= 0 ? inside : thr_facet_nearest(mesh, facet, entrance);
    return true;
}

static thr_vec_t take_nearest(thr_points_t *points, thr_vec_t from)
{
    size_t best = 0;
    for (size_t i = 1; i < points->count; i++)
        if (thr_distance(from, points->items[i]) < thr_distance(from, points->items[best]))
            best = i;
    thr_vec_t nearest = points->items[best];
    points->items[best] = points->items[--points->count];
    return nearest;
}

/* A ring that nothing cuts is one entrance, and any end in it will do. */
static bool is_simple(const thr_approach_t *approach, const thr_points_t *entrances, thr_vec_t from)
{
    return approach->shape->kind == THR_SHAPE_POINT ||
           thr_shape_contains(approach->shape, thr_sub(from, approach->shift)) ||
           (entrances->count == 1 && approach->shape->chain_count == 1 &&
            thr_distance(entrances->items[0], thr_approach_target(approach, from, 0)) < 1e-6);
}

double thr_router_enter(thr_router_t *router, const thr_approach_t *approach, double inset,
                        thr_mesh_trip_t *trip)
{
    thr_points_t entrances = {0};
    thr_entrances_list(approach, trip->from, INFINITY, &entrances);
    if (is_simple(approach, &entrances, trip->from)) {
        free(entrances.items);
        return route_length(router, *trip);
    }
    thr_mesh_trip_t best = *trip;
    double least = INFINITY;
    bool has_route = false; /* of the best */
    while (entrances.count > 0) {
        thr_vec_t entrance = take_nearest(&entrances, trip->from);
        thr_mesh_trip_t other = *trip;
        if (thr_distance(trip->from, entrance) + 2 * inset >= least)
            break;
        if (!end_at(router, approach, entrance, inset, &other))
            continue;
        double length = route_length(router, other);
        has_route = length < least;
        best = has_route ? other : best;
        least = fmin(least, length);
    }
    free(entrances.items);
    *trip = best;
    return has_route || isinf(least) ? least : route_length(router, best);
}
