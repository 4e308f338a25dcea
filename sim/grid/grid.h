/* A snapshot of agents, sorted so that each one's neighbours lie in three short runs.
 *
 * The plane is cut into strips as high as the reach, and the strips into cells. Slots are ordered
 * by strip, then cell. The runs hold everybody within the reach, the agent itself, and some who are
 * farther. Who those are, and the order within a cell, depend on the rank: test the distance, and
 * sum in integers or sort by (distance, id). */
#pragma once

#include "sim/ecs/agents.h"
#include "sim/simd/dispatch.h"

enum { THR_STRIPS = 3 };

/** Every array has one item per slot, and THR_ROW_PADDING more. */
typedef struct {
    int32_t count;
    float reach;
    thr_row_t *row;
    /** The low 32 bits of the position. Their wrapping difference is an exact offset. */
    int32_t *x, *y;
    float *radius;

    /* Private: use thr_grid_runs(), or sim/space/lanes.h in a kernel. */
    bool is_dense, has_one_radius, has_heights, has_marks;
    int32_t alike;       /* how many slots, from the first on, are known to hold one radius */
    int32_t *cell;       /* dense: per slot */
    int32_t *cell_start; /* dense: per cell */
    int32_t width, span; /* dense: cells per strip, and per reach */
    int32_t *run_begin[THR_STRIPS], *run_end[THR_STRIPS]; /* sparse: per slot */
    size_t capacity, cell_capacity;
    thr_bytes_t work;
} thr_grid_t;

/** An array of bytes per row, in the order of the slots. */
typedef struct {
    const uint8_t *by_row;
    uint8_t by_slot[];
} thr_grid_marks_t;

/* Built plug-ins depend on the grid's size, so these two arrays lie behind the radii. */

static inline float *thr_grid_heights(const thr_grid_t *grid)
{
    return grid->radius + grid->capacity;
}

static inline thr_grid_marks_t *thr_grid_marks(const thr_grid_t *grid)
{
    return (thr_grid_marks_t *)(void *)(grid->radius + 2 * grid->capacity);
}

typedef struct {
    int32_t begin[THR_STRIPS], end[THR_STRIPS];
} thr_runs_t;

/** Sorts `rows`, or with rows.items NULL the first rows.count of the table. A zeroed grid is ready,
 *  and a used one keeps its memory. */
void thr_grid_build(thr_grid_t *grid, const thr_agents_t *agents, thr_rows_t rows, float reach,
                    thr_simd_t simd);
/** Fills the heights, which saves kernels a gather per pair where people are on several storeys. */
void thr_grid_add_heights(thr_grid_t *grid, const thr_agents_t *agents);
/** Fills the marks from an array that is 1 in all rows but some of `few`, which saves kernels a
 * gather. For a grid of the table's first rows; a sparse one is left alone. */
void thr_grid_add_marks(thr_grid_t *grid, const uint8_t *by_row, thr_rows_t few);
void thr_grid_free(thr_grid_t *grid);

static inline thr_runs_t thr_grid_runs(const thr_grid_t *grid, int32_t slot)
{
    thr_runs_t runs;
    for (int strip = 0; strip < THR_STRIPS; strip++) {
        if (grid->is_dense) {
            int32_t middle = grid->cell[slot] + (strip - 1) * grid->width;
            runs.begin[strip] = grid->cell_start[middle - grid->span];
            runs.end[strip] = grid->cell_start[middle + grid->span + 1];
        } else {
            runs.begin[strip] = grid->run_begin[strip][slot];
            runs.end[strip] = grid->run_end[strip][slot];
        }
    }
    return runs;
}

/** Metres from one coordinate of the grid to another. */
static inline float thr_grid_offset(int32_t from, int32_t to)
{
    return (float)(int32_t)((uint32_t)to - (uint32_t)from) * (float)(1 / THR_FIXED_PER_METRE);
}
