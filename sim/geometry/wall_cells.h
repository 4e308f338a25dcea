/* A cache of the walls round each square metre that somebody has stood in. */
#pragma once

#include "base/hash.h"
#include "sim/geometry/walls.h"

typedef struct {
    float distance; /* from the cell's centre */
    int32_t wall;
} thr_cell_wall_t;

/** A square metre, and in a stacked scenario a layer of heights. */
typedef struct {
    int64_t x, y; /* its lower left corner */
    float z;      /* any height in the layer; NAN for all */
} thr_wall_place_t;

/** Its entries are the walls that may count for somebody in it, then those that face away or are on
 *  another storey; each part nearest first. */
typedef struct {
    uint32_t first, facing, count;
    float range; /* no other wall is nearer to the centre; 0 if it is not listed */
} thr_wall_cell_t;

static inline thr_vec_t thr_wall_place_centre(thr_wall_place_t place)
{
    return (thr_vec_t){(double)place.x + 0.5, (double)place.y + 0.5};
}

/** Zero is empty. */
typedef struct {
    thr_map_t tiles; /* squares of cells, to 1 more than the first of them in `cells` */
    THR_ARRAY(thr_wall_cell_t) cells;
    THR_ARRAY(thr_cell_wall_t) entries;
    thr_indices_t candidates;
    uint64_t latest_key, latest_tile;
} thr_wall_cells_t;

thr_wall_cell_t thr_wall_cell_find(thr_wall_cells_t *cache, thr_wall_place_t place);
/** Lists its walls anew, out to `range`. Cells that were returned before may be void. */
thr_wall_cell_t thr_wall_cell_list(thr_wall_cells_t *cache, const thr_walls_t *walls,
                                   thr_wall_place_t place, float range);
void thr_wall_cells_free(thr_wall_cells_t *cache);
