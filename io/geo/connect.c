#include "io/geo/map.h"
#include "sim/trails/strokes.h"

/** m. A part of the network that is shorter is dropped, unless it is the longest. */
#define SHORTEST_PART 500.0
#define SMALLEST_PATCH 1e-3 /* m2; positions are written to the centimetre */
#define FARTHEST_PLACE 300.0
#define FARTHEST_STATION 150.0

static int32_t root_of(thr_feature_t *trails, int32_t index)
{
    while (trails[index].part != index)
        index = trails[index].part = trails[trails[index].part].part;
    return index;
}

/** Union-find over trails that share a point. */
static void find_parts(thr_features_t trails)
{
    thr_map_t owners = {0};
    for (int32_t i = 0; i < (int32_t)trails.count; i++) {
        trails.items[i].part = i;
        for (int k = 0; k < OGR_G_GetPointCount(trails.items[i].geometry); k++) {
            thr_vec_t p = thr_feature_point(&trails.items[i], k);
            uint64_t *owner =
                thr_map_put(&owners, thr_cell_key(llrint(p.x * 100), llrint(p.y * 100)));
            if (*owner)
                trails.items[root_of(trails.items, (int32_t)*owner - 1)].part =
                    root_of(trails.items, i);
            *owner = (uint64_t)i + 1;
        }
    }
    for (int32_t i = 0; i < (int32_t)trails.count; i++)
        trails.items[i].part = root_of(trails.items, i);
    thr_map_free(&owners);
}

/** Removes the features whose `part` is negative, and returns how many. */
static size_t sweep(thr_features_t *features)
{
    size_t kept = 0, before = features->count;
    for (size_t i = 0; i < before; i++)
        if (features->items[i].part >= 0)
            features->items[kept++] = features->items[i];
        else
            OGR_G_DestroyGeometry(features->items[i].geometry);
    features->count = kept;
    return before - kept;
}

/** Also renames the longest part to 0. */
static void drop_short_parts(thr_map_data_t *map)
{
    double *lengths = thr_alloc(map->trails.count, sizeof(double));
    int32_t longest = 0;
    for (size_t i = 0; i < map->trails.count; i++) {
        int32_t part = map->trails.items[i].part;
        lengths[part] += OGR_G_Length(map->trails.items[i].geometry);
        longest = lengths[part] > lengths[longest] ? part : longest;
    }
    for (size_t i = 0; i < map->trails.count; i++) {
        thr_feature_t *trail = &map->trails.items[i];
        bool stays = trail->part == longest || lengths[trail->part] >= SHORTEST_PART;
        *(stays ? &map->kept_metres : &map->dropped_metres) += OGR_G_Length(trail->geometry);
        trail->part = trail->part == longest ? 0 : stays ? trail->part + 1 : -1;
    }
    sweep(&map->trails);
    free(lengths);
}

static void index_trails(thr_map_data_t *map, thr_strokes_t *strokes, thr_indices_t *parts)
{
    map->bounds = THR_EMPTY_BOX;
    for (size_t i = 0; i < map->trails.count; i++) {
        const thr_feature_t *trail = &map->trails.items[i];
        for (int k = 1; k < OGR_G_GetPointCount(trail->geometry); k++) {
            thr_stroke_t stroke = {thr_feature_point(trail, k - 1), thr_feature_point(trail, k)};
            map->bounds = thr_box_with(thr_box_with(map->bounds, stroke.a), stroke.b);
            THR_PUSH(strokes->list, stroke);
            THR_PUSH(*parts, trail->part);
        }
    }
    thr_strokes_index(strokes);
}

static bool is_near(const thr_strokes_t *strokes, thr_vec_t p, double within)
{
    thr_vec_t nearest;
    return thr_strokes_nearest(strokes, p, &nearest) >= 0 && thr_distance(p, nearest) <= within;
}

static void settle_place(thr_feature_t *place, const thr_strokes_t *strokes, thr_indices_t parts)
{
    thr_box_t box = thr_feature_bounds(place);
    thr_vec_t middle = thr_scale(thr_add(box.min, box.max), 0.5), at = middle;
    int32_t stroke = thr_strokes_nearest(strokes, middle, &at);
    place->part =
        parts.items && thr_distance(middle, at) <= FARTHEST_PLACE ? parts.items[stroke] : -1;
    OGR_G_DestroyGeometry(place->geometry);
    place->geometry = OGR_G_CreateGeometry(wkbPoint);
    OGR_G_SetPoint_2D(place->geometry, 0, at.x, at.y);
}

static void settle_lift(thr_feature_t *lift, const thr_strokes_t *strokes)
{
    thr_vec_t from = thr_feature_point(lift, 0);
    thr_vec_t to = thr_feature_point(lift, OGR_G_GetPointCount(lift->geometry) - 1);
    bool serves = thr_distance(from, to) > 10 && is_near(strokes, from, FARTHEST_STATION) &&
                  is_near(strokes, to, FARTHEST_STATION);
    lift->part = serves ? 0 : -1;
    if (lift->minutes > 0)
        lift->speed = thr_clamp(OGR_G_Length(lift->geometry) / (60 * lift->minutes), 0.5, 15);
}

void thr_map_connect(thr_map_data_t *map)
{
    find_parts(map->trails);
    drop_short_parts(map);
    thr_strokes_t strokes = {0};
    thr_indices_t parts = {0}; /* per stroke */
    index_trails(map, &strokes, &parts);
    for (size_t i = 0; i < map->places.count; i++)
        settle_place(&map->places.items[i], &strokes, parts);
    for (size_t i = 0; i < map->lifts.count; i++)
        settle_lift(&map->lifts.items[i], &strokes);
    map->far_places = sweep(&map->places);
    map->far_lifts = sweep(&map->lifts);
    for (size_t i = 0; i < map->patches.count; i++)
        map->patches.items[i].part =
            OGR_G_Area(map->patches.items[i].geometry) >= SMALLEST_PATCH ? 0 : -1;
    sweep(&map->patches);
    thr_strokes_free(&strokes);
    free(parts.items);
}
