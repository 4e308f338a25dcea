/* A cache of the walls round each square metre that somebody has stood in. */
#pragma once

#include "base/hash.h"
#include "sim/space/walls.h"

typedef struct {
    float distance; /* from the cell's centre */
    int32_t wall;
} thr_cell_wall_t;

typedef struct {
    uint32_t first, count; /* among the entries; nearest first */
    float range;           /* no other wall is nearer to the centre; 0 if it is not listed */
} thr_wall_cell_t;

/** Zero is empty. */
typedef struct {
    thr_map_t tiles; /* squares of cells, to 1 more than the first of them in `cells` */
    THR_ARRAY(thr_wall_cell_t) cells;
    THR_ARRAY(thr_cell_wall_t) entries;
    thr_indices_t candidates;
    uint64_t latest_key, latest_tile;
} thr_wall_cells_t;

/** The cell whose lower left corner is (x, y) metres from the origin. */
thr_wall_cell_t thr_wall_cell_find(thr_wall_cells_t *cache, int64_t x, int64_t y);
/** Lists its walls anew, out to `range`. Cells that were returned before may be void. */
thr_wall_cell_t thr_wall_cell_list(thr_wall_cells_t *cache, const thr_walls_t *walls, int64_t x,
                                   int64_t y, float range);
void thr_wall_cells_free(thr_wall_cells_t *cache);
