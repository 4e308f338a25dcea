#include <string.h>

#include "io/geo/map.h"

/** m. Places that are nearer to each other make no walk. */
#define SHORTEST_WALK 20.0

/** Height, or on level ground how far north and east. */
static double loftiness(const thr_map_data_t *map, thr_vec_t p)
{
    return thr_raster_height(map->terrain.heights ? &map->terrain : NULL, p) + 1e-9 * (p.x + p.y);
}

static const thr_feature_t *highest(const thr_map_data_t *map, const char *kind)
{
    const thr_feature_t *best = NULL;
    for (size_t i = 0; i < map->places.count; i++) {
        const thr_feature_t *place = &map->places.items[i];
        if (place->part == 0 && (!kind || strcmp(place->kind, kind) == 0) &&
            (!best || loftiness(map, thr_feature_point(place, 0)) >
                          loftiness(map, thr_feature_point(best, 0))))
            best = place;
    }
    return best;
}

static const thr_feature_t *nearest(const thr_map_data_t *map, const char *kind, thr_vec_t p)
{
    const thr_feature_t *best = NULL;
    double least = INFINITY;
    for (size_t i = 0; i < map->places.count; i++) {
        const thr_feature_t *place = &map->places.items[i];
        double distance = thr_distance(p, thr_feature_point(place, 0));
        if (place->part == 0 && (!kind || strcmp(place->kind, kind) == 0) &&
            distance > SHORTEST_WALK && distance < least) {
            best = place;
            least = distance;
        }
    }
    return best;
}

/** Adds the highest point of the network as a place, or with `sign` -1 the lowest. */
static void add_extreme(thr_map_data_t *map, const char *name, double sign)
{
    thr_vec_t best = {0, 0};
    double most = -INFINITY;
    for (size_t i = 0; i < map->trails.count; i++) {
        const thr_feature_t *trail = &map->trails.items[i];
        for (int k = 0; trail->part == 0 && k < OGR_G_GetPointCount(trail->geometry); k++)
            if (sign * loftiness(map, thr_feature_point(trail, k)) > most) {
                best = thr_feature_point(trail, k);
                most = sign * loftiness(map, best);
            }
    }
    thr_feature_t place = {OGR_G_CreateGeometry(wkbPoint), name, "trailhead"};
    OGR_G_SetPoint_2D(place.geometry, 0, best.x, best.y);
    THR_PUSH(map->places, place);
}

void thr_map_choose_outing(thr_map_data_t *map)
{
    static const char *const starts[] = {"village", "hotel", "parking", NULL};
    const thr_feature_t *to = highest(map, "peak"), *from = NULL;
    to = to ? to : highest(map, NULL);
    for (size_t i = 0; to && !from && i < THR_COUNT(starts); i++)
        from = nearest(map, starts[i], thr_feature_point(to, 0));
    if (!from) {
        add_extreme(map, "start", -1);
        add_extreme(map, "end", 1);
        from = &map->places.items[map->places.count - 2];
        to = from + 1;
    }
    map->outing = (thr_outing_t){from, to};
}
