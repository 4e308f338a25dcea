/* Two ways to the same runs. A crowd that fills its bounding box is counted into a table of all
 * the cells. A scattered one is sorted by cell and swept, so that time and memory follow the number
 * of agents and never the area. */
#include "sim/grid/grid.h"

#include <string.h>

#include "sim/ecs/stream.h"
#include "sim/grid/grid_cells.h"

enum {
    FIRST_STREAM = 56,          /* past the usual columns */
    MOVES_PER_AGENT = 4,        /* what an insertion sort may take before a radix sort is faster */
    MOST_CELLS_PER_AGENT = 24,  /* beyond this, sorting is faster than counting */
    MOST_CELLS_PER_SIDE = 8192, /* keeps a float's rounding within CELL_MARGIN */
};
#define CELL_MARGIN 1.005

typedef struct {
    uint64_t cell;
    thr_row_t row;
} entry_t;

static void reserve(thr_grid_t *grid, size_t count)
{
    if (grid->row && count + THR_ROW_PADDING <= grid->capacity)
        return;
    thr_grid_free(grid);
    grid->capacity = count + count / 4 + 2 * (size_t)THR_ROW_PADDING;
    grid->row = thr_stream_resize(NULL, FIRST_STREAM + 0, 0, grid->capacity * sizeof *grid->row);
    grid->x = thr_stream_resize(NULL, FIRST_STREAM + 1, 0, grid->capacity * sizeof *grid->x);
    grid->y = thr_stream_resize(NULL, FIRST_STREAM + 2, 0, grid->capacity * sizeof *grid->y);
    grid->radius =
        thr_stream_resize(NULL, FIRST_STREAM + 3, 0, 3 * grid->capacity * sizeof *grid->radius);
    grid->cell = thr_stream_resize(NULL, FIRST_STREAM + 4, 0, grid->capacity * sizeof *grid->cell);
}

static inline void fill(const thr_grid_t *grid, const thr_agents_t *agents, int32_t slot,
                        thr_row_t row)
{
    grid->row[slot] = row;
    grid->x[slot] = (int32_t)(uint32_t)agents->x[row];
    grid->y[slot] = (int32_t)(uint32_t)agents->y[row];
    if (!grid->has_one_radius)
        grid->radius[slot] = agents->radius[row];
}

/* A radius that all share is written once, not in every step. */
static void fill_one_radius(thr_grid_t *grid, float radius)
{
    if (!grid->has_one_radius || (grid->alike && grid->radius[0] != radius))
        grid->alike = 0;
    while (grid->has_one_radius && grid->alike < grid->count + THR_ROW_PADDING)
        grid->radius[grid->alike++] = radius;
}

static inline __attribute__((always_inline)) void deal(thr_grid_t grid, thr_agents_t agents,
                                                       thr_rows_t rows, const int32_t *cells)
{
#pragma GCC unroll 2
    for (int32_t i = 0; i < rows.count; i++) {
        int32_t cell = cells[i];
        int32_t slot = grid.cell_start[cell + 1L]++;
        grid.cell[slot] = cell;
        fill(&grid, &agents, slot, rows.items ? rows.items[i] : i);
    }
}

static void count_into_cells(thr_grid_t *grid, const thr_agents_t *agents, thr_rows_t rows,
                             thr_cell_map_t map, size_t cell_count, thr_simd_t simd)
{
    THR_RESERVE(grid->work, (size_t)rows.count * sizeof(int32_t));
    int32_t *cells = (int32_t *)grid->work.items;
    THR_KERNEL_FOR(simd, thr_cells_of)(agents, rows, map, cells);
    grid->cell_start =
        thr_grow(grid->cell_start, &grid->cell_capacity, cell_count + 2, sizeof(int32_t));
    memset(grid->cell_start, 0, (cell_count + 2) * sizeof(int32_t));

    /* next[cell] is the cell's next free slot, and so ends as the start of the following cell. */
    int32_t *next = grid->cell_start + 1;
#pragma GCC unroll 4
    for (int32_t i = 0; i < rows.count; i++)
        next[cells[i]]++;
    THR_KERNEL_FOR(simd, thr_sum_before)(next, cell_count + 1);
    thr_grid_t out = *grid;
    if (!rows.items && out.has_one_radius) { /* with these as constants, the loop is shorter */
        out.has_one_radius = true;
        deal(out, *agents, (thr_rows_t){NULL, rows.count}, cells);
    } else {
        deal(out, *agents, rows, cells);
    }
}

/* Returns whichever of the two arrays ends up sorted. */
static entry_t *radix_sort(entry_t *entries, entry_t *spare, int32_t count, uint64_t largest)
{
    enum { MOST_BITS = 11 };
    int bits = count > 2000 ? MOST_BITS : 8;
    uint64_t mask = (1U << bits) - 1;
    for (int shift = 0; shift < 64 && largest >> shift; shift += bits) {
        int32_t next[1 << MOST_BITS];
        memset(next, 0, (mask + 1) * sizeof *next);
        for (int32_t i = 0; i < count; i++)
            next[entries[i].cell >> shift & mask]++;
        int32_t total = 0;
        for (uint64_t digit = 0; digit <= mask; digit++) {
            int32_t members = next[digit];
            next[digit] = total;
            total += members;
        }
        for (int32_t i = 0; i < count; i++)
            spare[next[entries[i].cell >> shift & mask]++] = entries[i];
        entry_t *sorted = spare;
        spare = entries;
        entries = sorted;
    }
    return entries;
}

/* Rows are kept roughly in order, so few usually need to move. Gives up if many do. */
static bool insertion_sort(entry_t *entries, int32_t count)
{
    int64_t moves_left = (int64_t)count * MOVES_PER_AGENT;
    for (int32_t i = 1; i < count && moves_left > 0; i++) {
        entry_t entry = entries[i];
        int32_t at = i;
        for (; at > 0 && entries[at - 1].cell > entry.cell; at--)
            entries[at] = entries[at - 1];
        entries[at] = entry;
        moves_left -= i - at;
    }
    return moves_left > 0;
}

static void reserve_runs(thr_grid_t *grid)
{
    for (int strip = 0; strip < THR_STRIPS && !grid->run_begin[strip]; strip++) {
        grid->run_begin[strip] = thr_alloc(grid->capacity, sizeof(int32_t));
        grid->run_end[strip] = thr_alloc(grid->capacity, sizeof(int32_t));
    }
}

static void sort_by_cell(thr_grid_t *grid, const thr_agents_t *agents, thr_rows_t rows,
                         thr_extent_t extent, double side, thr_simd_t simd)
{
    size_t room = (size_t)rows.count + THR_ROW_PADDING;
    THR_RESERVE(grid->work, 2 * room * sizeof(entry_t));
    entry_t *entries = (entry_t *)grid->work.items;
    double per_unit = 1 / (side * THR_FIXED_PER_METRE);
    int64_t width = (int64_t)((double)(extent.max_x - extent.min_x) * per_unit) + 3;
    int64_t height = (int64_t)((double)(extent.max_y - extent.min_y) * per_unit) + 3;
    for (int32_t i = 0; i < rows.count; i++) {
        thr_row_t row = rows.items ? rows.items[i] : i;
        int64_t across = (int64_t)((double)(agents->x[row] - extent.min_x) * per_unit) + 1;
        int64_t up = (int64_t)((double)(agents->y[row] - extent.min_y) * per_unit) + 1;
        entries[i] = (entry_t){(uint64_t)(up * width + across), row};
    }
    entry_t *sorted = entries;
    if (!insertion_sort(entries, rows.count))
        sorted = radix_sort(entries, entries + room, rows.count, (uint64_t)(width * height));
    int64_t *cells = (int64_t *)(sorted == entries ? entries + room : entries);
    const thr_grid_t out = *grid;
    const thr_agents_t in = *agents;
    for (int32_t slot = 0; slot < rows.count; slot++) {
        fill(&out, &in, slot, sorted[slot].row);
        cells[slot] = (int64_t)sorted[slot].cell;
    }
    cells[rows.count] = INT64_MAX;
    reserve_runs(grid);
    THR_KERNEL_FOR(simd, thr_find_runs)(grid, cells, width);
}

static void pad(thr_grid_t *grid, const thr_agents_t *agents)
{
    for (int32_t slot = grid->count; slot < grid->count + THR_ROW_PADDING; slot++) {
        fill(grid, agents, slot, grid->row[grid->count - 1]);
        grid->cell[slot] = grid->cell[grid->count - 1];
    }
}

void thr_grid_build(thr_grid_t *grid, const thr_agents_t *agents, thr_rows_t rows, float reach,
                    thr_simd_t simd)
{
    reserve(grid, (size_t)rows.count);
    grid->count = rows.count;
    grid->reach = reach;
    grid->has_heights = grid->has_marks = false;
    if (rows.count == 0)
        return;
    grid->has_one_radius = thr_rows_agree(agents->radius, rows);
    fill_one_radius(grid, agents->radius[rows.items ? rows.items[0] : 0]);
    thr_extent_t extent = THR_KERNEL_FOR(simd, thr_extent_of)(agents, rows);
    double side = THR_MAX(reach, 0.05) * CELL_MARGIN + 0.002;
    double across = thr_to_metres(extent.max_x - extent.min_x) / side + 4;
    double up = thr_to_metres(extent.max_y - extent.min_y) / side + 4;
    double crowding = rows.count / (across * up);
    grid->is_dense = THR_MAX(across, up) < MOST_CELLS_PER_SIDE &&
                     across * up < MOST_CELLS_PER_AGENT * (double)rows.count + 256;
    if (grid->is_dense) {
        /* Narrower cells make shorter runs, and are worth their table where people are many. */
        grid->span = crowding > 4 ? 4 : crowding > 0.7 ? 2 : 1;
        grid->width = (int32_t)(across * grid->span);
        float per_unit = (float)((1 << THR_CELL_SHIFT) / (side * THR_FIXED_PER_METRE));
        thr_cell_map_t map = {extent.min_x, extent.min_y, per_unit * (float)grid->span,
                              per_unit,     grid->width,  grid->width + grid->span};
        count_into_cells(grid, agents, rows, map, (size_t)grid->width * (size_t)up, simd);
    } else {
        sort_by_cell(grid, agents, rows, extent, side, simd);
    }
    pad(grid, agents);
}

void thr_grid_add_heights(thr_grid_t *grid, const thr_agents_t *agents)
{
    float *z = thr_grid_heights(grid);
    for (int32_t slot = 0; grid->count && slot < grid->count + THR_ROW_PADDING; slot++)
        z[slot] = agents->z[grid->row[slot]];
    grid->has_heights = true;
}

void thr_grid_add_marks(thr_grid_t *grid, const uint8_t *by_row, thr_rows_t few)
{
    if (!grid->is_dense)
        return;
    thr_grid_marks_t *marks = thr_grid_marks(grid);
    marks->by_row = by_row;
    memset(marks->by_slot, 1, (size_t)grid->count + THR_ROW_PADDING);
    const int32_t *cells = (const int32_t *)grid->work.items; /* by row, from count_into_cells() */
    for (int32_t i = 0; i < few.count; i++) {
        int32_t slot = grid->cell_start[cells[few.items[i]]];
        while (grid->row[slot] != few.items[i])
            slot++;
        marks->by_slot[slot] = by_row[few.items[i]];
    }
    grid->has_marks = true;
}

void thr_grid_free(thr_grid_t *grid)
{
    thr_stream_free(grid->row);
    thr_stream_free(grid->x);
    thr_stream_free(grid->y);
    thr_stream_free(grid->radius);
    thr_stream_free(grid->cell);
    free(grid->cell_start);
    free(grid->work.items);
    for (int strip = 0; strip < THR_STRIPS; strip++) {
        free(grid->run_begin[strip]);
        free(grid->run_end[strip]);
    }
    memset(grid, 0, sizeof *grid);
}
