/* Plain loops over 64-bit positions, which the compiler vectorises for each instruction set. */
#include "sim/space/grid_cells.h"

#include "sim/simd/vector.h"

THR_INLINE void include(thr_extent_t *extent, thr_fixed_t x, thr_fixed_t y)
{
    extent->min_x = THR_MIN(extent->min_x, x);
    extent->min_y = THR_MIN(extent->min_y, y);
    extent->max_x = THR_MAX(extent->max_x, x);
    extent->max_y = THR_MAX(extent->max_y, y);
}

thr_extent_t THR_KERNEL(thr_extent_of)(const thr_agents_t *agents, thr_rows_t rows)
{
    thr_extent_t extent = {INT64_MAX, INT64_MAX, INT64_MIN, INT64_MIN};
    const thr_fixed_t *x = agents->x;
    const thr_fixed_t *y = agents->y;
    if (rows.items)
        for (int32_t i = 0; i < rows.count; i++)
            include(&extent, x[rows.items[i]], y[rows.items[i]]);
    else
        for (int32_t i = 0; i < rows.count; i++)
            include(&extent, x[i], y[i]);
    return extent;
}

THR_INLINE int32_t cell_at(const thr_cell_map_t *map, thr_fixed_t x, thr_fixed_t y)
{
    float across = (float)(int32_t)((uint64_t)(x - map->corner_x) >> THR_CELL_SHIFT);
    float up = (float)(int32_t)((uint64_t)(y - map->corner_y) >> THR_CELL_SHIFT);
    return map->first + (int32_t)(up * map->per_y) * map->width + (int32_t)(across * map->per_x);
}

void THR_KERNEL(thr_cells_of)(const thr_agents_t *agents, thr_rows_t rows, thr_cell_map_t map,
                              int32_t *restrict cells)
{
    const thr_fixed_t *x = agents->x;
    const thr_fixed_t *y = agents->y;
    if (rows.items)
        for (int32_t i = 0; i < rows.count; i++)
            cells[i] = cell_at(&map, x[rows.items[i]], y[rows.items[i]]);
    else
        for (int32_t i = 0; i < rows.count; i++)
            cells[i] = cell_at(&map, x[i], y[i]);
}
