/* Neighbours and walls for kernels. Consecutive slots of a grid take one lane each, and walk their
 * runs together:
 *
 *     for (int32_t first = 0; first < grid->count; first += THR_LANES) {
 *         thr_lanes_t lanes = thr_lanes_at(pass, grid, first);
 *         thr_walk_t walks[THR_STRIPS];
 *         thr_walk_strips(&lanes, walks);
 *         for (int strip = 0; strip < THR_STRIPS; strip++)
 *             for (thr_walk_t walk = walks[strip]; walk.left; thr_walk_on(&walk))
 *                 meet(thr_walk_pair(&lanes, &walk));
 *     }
 *
 * Two thirds of those pairs are out of range. If a pair costs much, use sim/space/sieve.h.
 */
#pragma once

#include "sim/simd/vector.h"
#include "sim/space/nearby.h"

typedef struct {
    thr_world_t *world;
    const thr_grid_t *grid;
    int32_t first;
    vm active;
    vi slot, row; /* lanes past the end repeat the last slot */
    vi x, y;
    vf radius;
    bool stacked;
    vf z; /* if stacked */
} thr_lanes_t;

/** The lanes' own values in a column of the table. */
THR_INLINE vf thr_lanes_get(const thr_lanes_t *lanes, const float *column)
{
    return vf_gather(column, lanes->row);
}

/** Writes the active lanes. */
THR_INLINE void thr_lanes_put(const thr_lanes_t *lanes, float *column, vf value)
{
    vi_scatter(column, lanes->row, vf_bits(value), lanes->active);
}

/** Whether the THR_LANES bytes from there on all have that value. */
THR_INLINE bool thr_bytes_are(const uint8_t *bytes, uint8_t value)
{
    uint8_t expected[THR_LANES];
    return memcmp(bytes, memset(expected, value, THR_LANES), THR_LANES) == 0;
}

THR_INLINE thr_lanes_t thr_lanes_at(const thr_pass_t *pass, const thr_grid_t *grid, int32_t first)
{
    vi slot = vi_add(vi_lane(), vi_all(first));
    thr_lanes_t lanes = {.world = pass->world,
                         .grid = grid,
                         .first = first,
                         .active = vi_less(slot, vi_all(grid->count)),
                         .slot = vi_min(slot, vi_all(grid->count - 1)),
                         .row = vi_load(grid->row + first),
                         .x = vi_load(grid->x + first),
                         .y = vi_load(grid->y + first),
                         .radius = vf_load(grid->radius + first),
                         .stacked = thr_has_storeys(pass->world)};
    bool are_all_active = grid->has_marks && thr_grid_marks(grid)->by_row == pass->active &&
                          thr_bytes_are(thr_grid_marks(grid)->by_slot + first, 1);
    if (pass->active && !are_all_active)
        lanes.active &= vi_less(vi_all(0), vi_gather_bytes(pass->active, lanes.row));
    if (lanes.stacked)
        lanes.z = thr_lanes_get(&lanes, pass->world->agents.z);
    return lanes;
}

typedef struct {
    int32_t left; /* rounds until the longest run is done */
    int32_t base; /* the first lane's slot, which no other lane's is below */
    vi ahead;     /* each lane's slot less that */
    vi slot, end;
    bool is_close; /* all of `ahead` is within a window */
} thr_walk_t;

/* In place: copying the struct would make the CPU wait for its small fields. */
THR_INLINE void thr_walk_begin(thr_walk_t *walk, vm active, int32_t base, vi begin, vi end)
{
    walk->base = base;
    walk->slot = begin;
    walk->end = vi_select(active, end, begin);
    walk->left = vi_largest(vi_sub(walk->end, begin));
    walk->ahead = vi_sub(begin, vi_all(base));
    walk->is_close = !vm_any(vi_less(vi_all(THR_WINDOW - 1), walk->ahead));
}

/** The walks of all three strips. */
THR_INLINE void thr_walk_strips(const thr_lanes_t *lanes, thr_walk_t walks[THR_STRIPS])
{
    const thr_grid_t *grid = lanes->grid;
    if (!grid->is_dense) {
        for (int strip = 0; strip < THR_STRIPS; strip++) {
            const int32_t *begins = grid->run_begin[strip] + lanes->first;
            thr_walk_begin(&walks[strip], lanes->active, *begins, vi_load(begins),
                           vi_load(grid->run_end[strip] + lanes->first));
        }
        return;
    }
    const int32_t *cells = grid->cell + lanes->first;
    vi cell = vi_sub(vi_load(cells), vi_all(cells[0]));
    bool fits_window =
        THR_LANES > 1 && cells[THR_LANES - 1] - cells[0] < THR_WINDOW &&
        (size_t)cells[0] + (size_t)(grid->width + grid->span + THR_WINDOW) < grid->cell_capacity;
    const int32_t *begins = grid->cell_start + cells[0] - grid->width - grid->span;
    for (int strip = 0; strip < THR_STRIPS; strip++, begins += grid->width) {
        const int32_t *ends = begins + 2 * grid->span + 1;
        thr_walk_begin(&walks[strip], lanes->active, *begins,
                       fits_window ? vi_window(begins, cell) : vi_gather(begins, cell),
                       fits_window ? vi_window(ends, cell) : vi_gather(ends, cell));
    }
}

THR_INLINE thr_walk_t thr_walk_strip(const thr_lanes_t *lanes, int strip)
{
    thr_walk_t walks[THR_STRIPS];
    thr_walk_strips(lanes, walks);
    return walks[strip];
}

THR_INLINE void thr_walk_on(thr_walk_t *walk)
{
    walk->left--;
    walk->base++;
    walk->slot = vi_add(walk->slot, vi_all(1));
}

/** Each lane's current neighbour's item in an array that is ordered by slot, and padded. */
THR_INLINE vi thr_walk_fetch(const thr_walk_t *walk, const void *array)
{
    if (__builtin_expect(walk->is_close, 1))
        return vi_window((const int32_t *)array + walk->base, walk->ahead);
    return vi_gather(array, vi_min(walk->slot, walk->end));
}

/** The current neighbours' values in a ghosted column of the table. This is a gather. */
THR_INLINE vf thr_walk_get(const thr_lanes_t *lanes, const thr_walk_t *walk, const float *column)
{
    return vf_gather(column, thr_walk_fetch(walk, lanes->grid->row));
}

typedef struct {
    vm real; /* an active lane, and somebody else on its storey; may be beyond the reach */
    vf x, y; /* the offset from the agent to the neighbour */
    vf distance_squared;
    vf radius; /* the neighbour's */
} thr_pair_t;

/** Metres from one coordinate of the grid to another. */
THR_INLINE vf thr_lanes_offset(vi from, vi to)
{
    return vi_to_float(vi_sub(to, from)) * (float)(1 / THR_FIXED_PER_METRE);
}

THR_INLINE thr_pair_t thr_walk_pair(const thr_lanes_t *lanes, const thr_walk_t *walk)
{
    const thr_grid_t *grid = lanes->grid;
    thr_pair_t pair;
    pair.real = vi_less(walk->slot, walk->end) & vm_not(vi_equal(walk->slot, lanes->slot));
    pair.x = thr_lanes_offset(lanes->x, thr_walk_fetch(walk, grid->x));
    pair.y = thr_lanes_offset(lanes->y, thr_walk_fetch(walk, grid->y));
    pair.distance_squared = pair.x * pair.x + pair.y * pair.y;
    pair.radius = vf_from_bits(thr_walk_fetch(walk, grid->radius));
    if (__builtin_expect(lanes->stacked, 0)) {
        vf z = grid->has_heights ? vf_from_bits(thr_walk_fetch(walk, thr_grid_heights(grid)))
                                 : thr_walk_get(lanes, walk, lanes->world->agents.z);
        pair.real &= vf_at_most(vf_abs(z - lanes->z), vf_all(THR_STOREY_GAP));
    }
    return pair;
}

/** Where the id in `row` is below that in `other`, in their low 32 bits: a tie-break. */
THR_INLINE vm thr_rows_are_elder(const thr_agents_t *agents, vi row, vi other)
{
    return vi_less(vi_gather(agents->id, row << 1), vi_gather(agents->id, other << 1));
}

THR_INLINE vm thr_walk_is_elder(const thr_lanes_t *lanes, const thr_walk_t *walk)
{
    return thr_rows_are_elder(&lanes->world->agents, lanes->row,
                              thr_walk_fetch(walk, lanes->grid->row));
}

/** One wall per lane, as in thr_near_wall_t. All is zero in a lane that has no more walls. */
typedef struct {
    float ax[THR_LANES], ay[THR_LANES], bx[THR_LANES], by[THR_LANES];
    float near_x[THR_LANES], near_y[THR_LANES], distance[THR_LANES];
    float pushes[THR_LANES]; /* 1 or 0 */
} thr_wall_layer_t;

/** Zero it, use it for batch after batch, and free `items`. */
typedef THR_ARRAY(thr_wall_layer_t) thr_lane_walls_t;

static inline void thr_lane_walls_add(thr_lane_walls_t *layers, int lane, thr_near_walls_t walls)
{
    for (int32_t k = 0; k < walls.count; k++) {
        if ((size_t)k == layers->count)
            THR_PUSH(*layers, (thr_wall_layer_t){0});
        thr_wall_layer_t *layer = &layers->items[k];
        const thr_near_wall_t *wall = &walls.items[k];
        layer->ax[lane] = wall->ax;
        layer->ay[lane] = wall->ay;
        layer->bx[lane] = wall->bx;
        layer->by[lane] = wall->by;
        layer->near_x[lane] = wall->near_x;
        layer->near_y[lane] = wall->near_y;
        layer->distance[lane] = wall->distance;
        layer->pushes[lane] = wall->pushes;
    }
}

/** Finds the walls within `range` of each active lane. */
THR_INLINE void thr_lanes_walls(const thr_lanes_t *lanes, float range, thr_lane_walls_t *layers)
{
    layers->count = 0;
    if (lanes->world->scenario->walls.list.count == 0)
        return;
    vf clearance = thr_lanes_get(lanes, lanes->world->agents.clearance);
    unsigned near = vm_bits(lanes->active & vf_at_most(clearance, vf_all(range)));
    for (; near; near &= near - 1) {
        int lane = __builtin_ctz(near);
        thr_row_t row = lanes->grid->row[lanes->first + lane];
        thr_lane_walls_add(layers, lane, thr_walls_near(lanes->world, row, range, false));
    }
}

/** The lanes in which a wall stands between the agent and the offset (x, y). Models ask only if
 *  scenario->walls_hide. */
THR_INLINE vm thr_lanes_hidden(const thr_lane_walls_t *layers, vf x, vf y)
{
    vm hidden = vm_none();
    for (size_t k = 0; k < layers->count; k++) {
        const thr_wall_layer_t *wall = &layers->items[k];
        vf ax = vf_load(wall->ax);
        vf ay = vf_load(wall->ay);
        vf bx = vf_load(wall->bx);
        vf by = vf_load(wall->by);
        vm behind = vf_less((by - ay) * (x - ax), (bx - ax) * (y - ay));
        hidden |= behind & vf_at_most(ax * y, ay * x) & vf_at_most(x * by, y * bx);
    }
    return hidden;
}

/** Adds a term to an integer sum, in which order cannot matter. `term` is in the sum's units, and
 *  must be within 2^30 or so in every lane where `mask` holds. */
THR_INLINE vi thr_sum_add(vi sum, vm mask, vf term)
{
    return vi_add(sum, vf_round(vf_keep(mask, term)));
}
