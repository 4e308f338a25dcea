/* Terrain and trails as the parts of the message `Geometry`. */
#include "run/trails/describe.h"

/** The terrain is thinned out to about this many samples. */
#define MOST_SAMPLES 5e6
/* Level ground only carries the land cover. It reaches this far beyond the trails. */
#define MOST_LEVEL_SAMPLES 250000
#define FINEST_LEVEL_CELL 2.0
#define LEVEL_MARGIN 50.0

thr_raster_t thr_grid_over(thr_box_t box, double most, double finest)
{
    thr_vec_t size = thr_sub(box.max, box.min);
    double cell = THR_MAX(THR_MAX(finest, sqrt(size.x * size.y / most)), (size.x + size.y) / most);
    return (thr_raster_t){box.min, cell, (int32_t)THR_MAX(lrint(size.x / cell), 1) + 1,
                          (int32_t)THR_MAX(lrint(size.y / cell), 1) + 1};
}

thr_box_t thr_land_cover_bounds(thr_list_t patches)
{
    thr_box_t box = THR_EMPTY_BOX;
    for (int32_t i = 0; i < patches.count; i++) {
        thr_box_t part = THR_ITEM(patches, thr_patch_t, i).area->bounds;
        box = thr_box_with(thr_box_with(box, part.min), part.max);
    }
    return box;
}

static thr_raster_t terrain_grid(const thr_raster_t *raster, thr_list_t patches,
                                 const thr_network_t *network)
{
    if (raster)
        return thr_grid_over(thr_raster_bounds(raster), MOST_SAMPLES, raster->cell);
    thr_box_t box = thr_land_cover_bounds(patches);
    for (size_t i = 0; network && i < network->segments.count; i++)
        box = thr_box_with(box, network->segments.items[i].a);
    return thr_grid_over(thr_box_grown(box, LEVEL_MARGIN), MOST_LEVEL_SAMPLES, FINEST_LEVEL_CELL);
}

Throng__Terrain *thr_describe_terrain(thr_arena_t *arena, const thr_scenario_t *scenario,
                                      const thr_network_t *network)
{
    const thr_raster_t *raster = thr_terrain_of(scenario);
    thr_list_t patches = thr_land_cover_of(scenario);
    if (!raster && !patches.count)
        return NULL;
    thr_raster_t grid = terrain_grid(raster, patches, network);
    Throng__Terrain *terrain = THR_NEW(arena, throng__terrain);
    terrain->x = grid.origin.x;
    terrain->y = grid.origin.y;
    terrain->cell = grid.cell;
    terrain->columns = (uint32_t)grid.columns;
    terrain->rows = (uint32_t)grid.rows;
    terrain->n_heights = (size_t)grid.columns * (size_t)grid.rows;
    terrain->heights = thr_arena_alloc(arena, terrain->n_heights, sizeof(float));
    for (int32_t j = 0; j < grid.rows; j++)
        for (int32_t i = 0; i < grid.columns; i++)
            terrain->heights[j * grid.columns + i] = (float)thr_raster_height(
                raster, thr_add(grid.origin, (thr_vec_t){i * grid.cell, j * grid.cell}));
    if (patches.count) {
        terrain->cover = (ProtobufCBinaryData){terrain->n_heights,
                                               thr_arena_alloc(arena, terrain->n_heights, 1)};
        thr_land_cover_sample(patches, &grid, terrain->cover.data, NULL);
        terrain->n_cover_names = THR_COVER_KIND_COUNT;
        terrain->cover_names = (char **)thr_cover_names;
    }
    return terrain;
}

static double *put_point(double *out, thr_vec_t p, double z)
{
    *out++ = p.x;
    *out++ = p.y;
    *out++ = z;
    return out;
}

static Throng__Link *describe_link(thr_arena_t *arena, const thr_network_t *network,
                                   const thr_link_t *link)
{
    Throng__Link *out = THR_NEW(arena, throng__link);
    out->name = (char *)link->name;
    out->from = (uint32_t)link->ends[0];
    out->to = (uint32_t)link->ends[1];
    out->length = link->length;
    out->width = link->width;
    out->difficulty = (uint32_t)link->difficulty;
    out->one_way = link->one_way;
    out->toil = link->toil[0];
    out->toil_back = link->toil[1];
    out->ease = link->ease;
    if (link->lift) {
        out->lift = true;
        out->speed = link->lift->speed;
        out->capacity = link->lift->capacity;
        out->opens = link->lift->opens;
        out->closes = link->lift->closed ? 0 : link->lift->closes;
    }
    out->n_points = 3 * ((size_t)link->count + 1);
    double *next = out->points = thr_arena_alloc(arena, out->n_points, sizeof(double));
    const thr_segment_t *segments = network->segments.items + link->first;
    for (int32_t i = 0; i < link->count; i++)
        next = put_point(next, segments[i].a,
                         segments[i].za + (link->lift && i ? THR_RIDING_HEIGHT : 0));
    put_point(next, network->nodes.items[link->ends[1]], segments[link->count - 1].zb);
    return out;
}

static double mean_of(const thr_distribution_t *distribution)
{
    enum { DRAWS = 64 };
    thr_random_t random = thr_random(0, 0, 0, 0);
    double sum = 0;
    for (int i = 0; i < DRAWS; i++)
        sum += thr_distribution_draw(distribution, &random);
    return sum / DRAWS;
}

Throng__Trails *thr_describe_trails(thr_arena_t *arena, const thr_scenario_t *scenario,
                                    const thr_network_t *network)
{
    Throng__Trails *trails = THR_NEW(arena, throng__trails);
    trails->n_nodes = 3 * network->nodes.count;
    double *next = trails->nodes = thr_arena_alloc(arena, trails->n_nodes, sizeof(double));
    for (size_t i = 0; i < network->nodes.count; i++)
        next = put_point(next, network->nodes.items[i],
                         thr_raster_height(network->terrain, network->nodes.items[i]));
    trails->n_links = network->links.count;
    trails->links = thr_arena_alloc(arena, trails->n_links, sizeof(void *));
    for (size_t i = 0; i < network->links.count; i++)
        trails->links[i] = describe_link(arena, network, &network->links.items[i]);
    trails->n_places = (size_t)scenario->goals.count;
    trails->places = thr_arena_alloc(arena, trails->n_places, sizeof(void *));
    for (int32_t i = 0; i < scenario->goals.count; i++) {
        const thr_goal_t *goal = &THR_ITEM(scenario->goals, thr_goal_t, i);
        Throng__Place *place = trails->places[i] = THR_NEW(arena, throng__place);
        place->name = (char *)goal->entry.name;
        place->kind = (char *)(goal->kind ? goal->kind : "");
        place->node = (uint32_t)network->goal_nodes[i];
        place->wait = mean_of(&goal->wait);
    }
    return trails;
}
