#include "sim/models/nearest.h"

#include <string.h>

/* Rough costs in CPU cycles. A search of reach r meets about 7 r^2 candidates per unit of density.
 */
#define VECTOR_CANDIDATE 1.5F
#define SCALAR_CANDIDATE 8.0F
#define SCALAR_SEARCH 800.0F
#define SECOND_GRID 6.0F /* per agent in the world */
#define AREA_PER_REACH_SQUARED 7.0F
#define SHORTEST_REACH 0.1F

enum { TILES = 256 }; /* along each axis of the map of wanted tiles, which wraps round */

static void release(void *data)
{
    thr_nearest_t *nearest = data;
    free(nearest->bodies.items);
    free(nearest->wide_rows.items);
    thr_grid_free(&nearest->wide_grid);
}

thr_nearest_t *thr_nearest(thr_world_t *world)
{
    bool is_new = false;
    thr_nearest_t *nearest = thr_world_service(world, "nearest", sizeof *nearest, release, &is_new);
    if (is_new) {
        thr_property_bind(world, "neighbor_range", &nearest->range);
        thr_property_bind(world, "max_neighbors", &nearest->most);
        nearest->tuned_at = -1;
    }
    return nearest;
}

float thr_nearest_reach(void *self, const thr_world_t *world)
{
    const thr_nearest_t *nearest = *(thr_nearest_t **)self;
    return thr_column_max(world, nearest->range);
}

void thr_nearest_sample(thr_nearest_t *nearest, int32_t count, float distance)
{
    distance = THR_MAX(distance, SHORTEST_REACH);
    int bin = (int)(distance / nearest->full_reach * THR_REACH_BINS);
    thr_reach_bin_t *sampled = &nearest->bins[THR_MIN(bin, THR_REACH_BINS - 1)];
    sampled->agents++;
    sampled->density += (float)(count + 1) / ((float)THR_PI * distance * distance);
}

/* The share of the full reach at which the sampled searches would have been cheapest. */
static float cheapest_share(const thr_nearest_t *nearest)
{
    thr_reach_bin_t all = {0};
    for (int bin = 0; bin < THR_REACH_BINS; bin++) {
        all.agents += nearest->bins[bin].agents;
        all.density += nearest->bins[bin].density;
    }
    float area = AREA_PER_REACH_SQUARED * nearest->full_reach * nearest->full_reach;
    float best = 1;
    float least = VECTOR_CANDIDATE * area * all.density;
    float misses = SECOND_GRID * all.agents;
    for (int bin = THR_REACH_BINS - 1; bin > 0; bin--) {
        misses += SCALAR_SEARCH * nearest->bins[bin].agents +
                  SCALAR_CANDIDATE * area * nearest->bins[bin].density;
        float share = (float)bin / THR_REACH_BINS;
        float cost = VECTOR_CANDIDATE * area * share * share * all.density + misses;
        if (cost < least) {
            least = cost;
            best = share;
        }
    }
    return best;
}

static void tune(thr_nearest_t *nearest, const thr_world_t *world)
{
    if (nearest->tuned_at == world->step)
        return;
    float share = cheapest_share(nearest);
    nearest->tuned_at = world->step;
    nearest->full_reach = fmaxf(thr_column_max(world, nearest->range), SHORTEST_REACH);
    nearest->short_reach = share * nearest->full_reach;
    memset(nearest->bins, 0, sizeof nearest->bins);
}

const thr_grid_t *thr_nearest_short_grid(thr_nearest_t *nearest, const thr_pass_t *pass)
{
    tune(nearest, pass->world);
    const thr_grid_t *grid = thr_pass_grid(pass, nearest->short_reach);
    THR_RESERVE(nearest->bodies, (size_t)grid->count + 1);
    thr_body_t *restrict bodies = nearest->bodies.items;
    const thr_grid_t in = *grid;
    const float *vx = pass->world->agents.vx;
    const float *vy = pass->world->agents.vy;
    for (int32_t slot = 0; slot <= in.count; slot++) {
        thr_row_t row = in.row[slot];
        bodies[slot] = (thr_body_t){in.x[slot], in.y[slot], vx[row], vy[row], in.radius[slot], row};
    }
    return grid;
}

const thr_grid_t *thr_nearest_wide_grid(thr_nearest_t *nearest, const thr_world_t *world,
                                        const thr_grid_t *short_grid, const thr_indices_t *slots)
{
    int shift = THR_FIXED_BITS;
    while (ldexp(1, shift - THR_FIXED_BITS) < nearest->full_reach)
        shift++;
    /* A grid's coordinates wrap round too, so that large tiles are fewer. */
    uint32_t mask = (TILES - 1) & UINT32_MAX >> shift;
    uint64_t wanted[TILES][TILES / 64] = {0};
    for (size_t i = 0; i < slots->count; i++)
        for (uint32_t around = 0; around < 9; around++) {
            uint32_t x =
                (((uint32_t)short_grid->x[slots->items[i]] >> shift) + around % 3 - 1) & mask;
            uint32_t y =
                (((uint32_t)short_grid->y[slots->items[i]] >> shift) + around / 3 - 1) & mask;
            wanted[y][x / 64] |= (uint64_t)1 << x % 64;
        }
    THR_RESERVE(nearest->wide_rows, (size_t)short_grid->count);
    thr_row_t *restrict rows = nearest->wide_rows.items;
    int32_t count = 0;
    for (int32_t slot = 0; slot < short_grid->count; slot++) {
        uint32_t x = (uint32_t)short_grid->x[slot] >> shift & mask;
        uint32_t y = (uint32_t)short_grid->y[slot] >> shift & mask;
        if (wanted[y][x / 64] >> x % 64 & 1)
            rows[count++] = short_grid->row[slot];
    }
    thr_grid_build(&nearest->wide_grid, &world->agents, (thr_rows_t){rows, count},
                   nearest->full_reach, world->simd);
    return &nearest->wide_grid;
}
