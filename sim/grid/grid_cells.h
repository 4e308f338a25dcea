/* The vectorised part of building a grid. */
#pragma once

#include "sim/grid/grid.h"

typedef struct {
    thr_fixed_t min_x, min_y, max_x, max_y;
} thr_extent_t;

/** Offsets from the extent's corner are cut to about a millimetre before they become floats. */
enum { THR_CELL_SHIFT = 10 };

typedef struct {
    thr_fixed_t corner_x, corner_y;
    float per_x, per_y; /* cells per cut offset */
    int32_t width, first;
} thr_cell_map_t;

THR_KERNEL_DECLARE(thr_extent_t, thr_extent_of, (const thr_agents_t *agents, thr_rows_t rows));
THR_KERNEL_DECLARE(void, thr_cells_of,
                   (const thr_agents_t *agents, thr_rows_t rows, thr_cell_map_t map,
                    int32_t *restrict cells));
/** Fills a sparse grid's runs, to the end of the last vector. `cells` has each slot's cell, in
 *  ascending order, and then INT64_MAX. A strip has `width` cells. */
THR_KERNEL_DECLARE(void, thr_find_runs, (thr_grid_t * grid, const int64_t *cells, int64_t width));
/** Replaces each count by the sum of those before it. */
THR_KERNEL_DECLARE(void, thr_sum_before, (int32_t * counts, size_t length));
