#include "sim/space/wall_cells.h"

#include <string.h>

enum { TILE_BITS = 3, TILE_SIDE = 1 << TILE_BITS, TILE_CELLS = TILE_SIDE * TILE_SIDE };
enum { MOST_ITEMS = 1 << 22 }; /* of either array, before the cache starts afresh */

static size_t place_in_tile(int64_t x, int64_t y)
{
    return (size_t)((y & (TILE_SIDE - 1)) * TILE_SIDE + (x & (TILE_SIDE - 1)));
}

/* People are asked for in the order of the grid, so most are in the tile of the one before. */
thr_wall_cell_t thr_wall_cell_find(thr_wall_cells_t *cache, int64_t x, int64_t y)
{
    uint64_t key = thr_cell_key(x >> TILE_BITS, y >> TILE_BITS);
    if (key != cache->latest_key || !cache->latest_tile) {
        const uint64_t *tile = thr_map_find(&cache->tiles, key);
        if (!tile)
            return (thr_wall_cell_t){0};
        cache->latest_key = key;
        cache->latest_tile = *tile;
    }
    return cache->cells.items[cache->latest_tile - 1 + place_in_tile(x, y)];
}

static thr_wall_cell_t *put(thr_wall_cells_t *cache, int64_t x, int64_t y)
{
    uint64_t *tile = thr_map_put(&cache->tiles, thr_cell_key(x >> TILE_BITS, y >> TILE_BITS));
    if (!*tile) {
        *tile = cache->cells.count + 1;
        cache->cells.count += TILE_CELLS;
        THR_RESERVE(cache->cells, cache->cells.count);
        memset(cache->cells.items + *tile - 1, 0, TILE_CELLS * sizeof(thr_wall_cell_t));
    }
    return &cache->cells.items[*tile - 1 + place_in_tile(x, y)];
}

static int compare_entries(const void *left, const void *right)
{
    const thr_cell_wall_t *a = left;
    const thr_cell_wall_t *b = right;
    int order = THR_ORDER(a->distance, b->distance);
    return order ? order : THR_ORDER(a->wall, b->wall);
}

thr_wall_cell_t thr_wall_cell_list(thr_wall_cells_t *cache, const thr_walls_t *walls, int64_t x,
                                   int64_t y, float range)
{
    if (THR_MAX(cache->entries.count, cache->cells.count) > MOST_ITEMS)
        thr_wall_cells_free(cache);
    thr_vec_t centre = {(double)x + 0.5, (double)y + 0.5};
    size_t first = cache->entries.count;
    cache->candidates.count = 0;
    thr_walls_in_box(walls, thr_box_grown((thr_box_t){centre, centre}, range), &cache->candidates);
    THR_RESERVE(cache->entries, first + cache->candidates.count + 1);
    for (size_t i = 0; i < cache->candidates.count; i++) {
        const thr_wall_t *wall = &walls->list.items[cache->candidates.items[i]];
        float distance = (float)thr_distance(thr_segment_nearest(wall->a, wall->b, centre), centre);
        if (distance < range)
            THR_PUSH(cache->entries, (thr_cell_wall_t){distance, cache->candidates.items[i]});
    }
    size_t count = cache->entries.count - first;
    qsort(cache->entries.items + first, count, sizeof(thr_cell_wall_t), compare_entries);
    return *put(cache, x, y) = (thr_wall_cell_t){(uint32_t)first, (uint32_t)count, range};
}

void thr_wall_cells_free(thr_wall_cells_t *cache)
{
    thr_map_free(&cache->tiles);
    free(cache->cells.items);
    free(cache->entries.items);
    free(cache->candidates.items);
    *cache = (thr_wall_cells_t){0};
}
