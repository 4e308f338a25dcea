/* Plain loops over 64-bit positions, which the compiler vectorises for each instruction set. */
#include "sim/grid/grid_cells.h"

#include "sim/simd/pack.h"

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

/* A slot's run in a strip holds the cells from one before to one after its own cell + `shift`. */
typedef struct {
    const int64_t *cells;
    int64_t shift;
    int32_t *begin, *end;
} sweep_t;

static void sweep_one(const sweep_t *sweep, int32_t slot, int64_t own)
{
    int32_t at = slot ? sweep->begin[slot - 1] : 0;
    while (sweep->cells[at] < own + sweep->shift - 1)
        at++;
    sweep->begin[slot] = at;
    for (at = THR_MAX(at, slot ? sweep->end[slot - 1] : 0);
         sweep->cells[at] <= own + sweep->shift + 1;)
        at++;
    sweep->end[slot] = at;
}

/* Lanes count the slots before both ends of their runs side by side, without a branch that could
 * not be predicted. `own` is their cells, less the first lane's. */
THR_INLINE void sweep_lanes(const sweep_t *sweep, int32_t first, vi own)
{
    int32_t from = first ? sweep->begin[first - 1] : 0;
    int64_t origin = sweep->cells[first] + sweep->shift;
    int64_t last = sweep->cells[first + THR_LANES - 1] + sweep->shift + 1;
    vi begin = vi_all(from);
    vi end = begin;
    for (const int64_t *at = sweep->cells + from; *at <= last; at++) {
        vi cell = vi_all((int32_t)THR_MAX(*at - origin, -2));
        begin = vi_select(vi_less(cell, vi_sub(own, vi_all(1))), vi_add(begin, vi_all(1)), begin);
        end = vi_select(vi_less(cell, vi_add(own, vi_all(2))), vi_add(end, vi_all(1)), end);
    }
    vi_store(sweep->begin + first, begin);
    vi_store(sweep->end + first, end);
}

void THR_KERNEL(thr_find_runs)(thr_grid_t *grid, const int64_t *cells, int64_t width)
{
    for (int32_t first = 0, count = grid->count; first < count; first += THR_LANES) {
        bool fits_lanes = THR_LANES > 1 && first + THR_LANES <= count &&
                          cells[first + THR_LANES - 1] - cells[first] < INT32_MAX / 2;
        int32_t own[THR_LANES] = {0};
#pragma GCC unroll 1
        for (int lane = 0; fits_lanes && lane < THR_LANES; lane++)
            own[lane] = (int32_t)(cells[first + lane] - cells[first]);
        for (int strip = 0; strip < THR_STRIPS; strip++) {
            sweep_t sweep = {cells, (strip - 1) * width, grid->run_begin[strip],
                             grid->run_end[strip]};
            if (fits_lanes)
                sweep_lanes(&sweep, first, vi_load(own));
            for (int32_t slot = first; !fits_lanes && slot < first + THR_LANES; slot++)
                sweep_one(&sweep, slot, cells[THR_MIN(slot, count - 1)]);
        }
    }
}

void THR_KERNEL(thr_sum_before)(int32_t *counts, size_t length)
{
    int32_t total = 0;
    size_t i = 0;
    for (; i + THR_LANES <= length; i += THR_LANES) {
        vi members = vi_load(counts + i);
        vi running = vi_running_sum(members);
        vi_store(counts + i, vi_add(vi_sub(running, members), vi_all(total)));
        total += vi_in_lane(&running, THR_LANES - 1);
    }
    for (; i < length; i++) {
        int32_t members = counts[i];
        counts[i] = total;
        total += members;
    }
}
