#include "sim/states/straight.h"

#include "sim/simd/fixed.h"
#include "sim/states/stopping.h"

/* The way from each agent to its target, in units of position. */
THR_INLINE void find_ways(const thr_world_t *world, const thr_row_t *rows, int count, bool in_a_row,
                          float *restrict x, float *restrict y)
{
    const thr_agents_t *agents = &world->agents;
    if (in_a_row && !vm_any(vi_less(vi_all(-1), vi_load(agents->goal + rows[0])))) {
        vf_store(x, vf_differences(agents->goal_x + rows[0], agents->x + rows[0]));
        vf_store(y, vf_differences(agents->goal_y + rows[0], agents->y + rows[0]));
        return;
    }
    for (int lane = 0; lane < THR_LANES; lane++) {
        thr_row_t row = rows[THR_MIN(lane, count - 1)];
        thr_fixed_t to_x = agents->goal_x[row];
        thr_fixed_t to_y = agents->goal_y[row];
        if (agents->goal[row] >= 0 && lane < count) {
            thr_vec_t target = thr_goal_target(world, row);
            to_x = thr_to_fixed(target.x);
            to_y = thr_to_fixed(target.y);
        }
        x[lane] = (float)(to_x - agents->x[row]);
        y[lane] = (float)(to_y - agents->y[row]);
    }
}

THR_INLINE void put(float *column, vi row, vf value, bool in_a_row, thr_row_t first, vm real)
{
    if (in_a_row)
        vf_store(column + first, value);
    else
        vi_scatter(column, row, vf_bits(value), real);
}

void THR_KERNEL(thr_head_straight)(thr_world_t *world, thr_rows_t rows)
{
    const thr_agents_t *agents = &world->agents;
    const float per_step = (float)(1 / thr_stopping_time(world));
    for (int32_t i = 0; i < rows.count; i += THR_LANES) {
        int count = THR_MIN(rows.count - i, THR_LANES);
        thr_row_t first = rows.items[i];
        thr_row_t tail[THR_LANES] = {0};
        if (count < THR_LANES)
            memcpy(tail, rows.items + i, (size_t)count * sizeof *tail);
        vi row = vi_load(count < THR_LANES ? tail : rows.items + i);
        vm real = vi_less(vi_lane(), vi_all(count));
        bool in_a_row = !vm_any(vm_not(real & vi_equal(row, vi_add(vi_lane(), vi_all(first)))));

        float way_x[THR_LANES];
        float way_y[THR_LANES];
        find_ways(world, rows.items + i, count, in_a_row, way_x, way_y);
        vf x = vf_load(way_x) * (float)(1 / THR_FIXED_PER_METRE);
        vf y = vf_load(way_y) * (float)(1 / THR_FIXED_PER_METRE);
        vf distance = vf_sqrt(x * x + y * y);
        vm away = vf_less(vf_all((float)THR_CLOSE_ENOUGH), distance);
        vf inverse = 1.0F / vf_max(distance, vf_all((float)THR_CLOSE_ENOUGH));
        vf speed = in_a_row ? vf_load(agents->speed + first) : vf_gather(agents->speed, row);
        put(agents->want_x, row, vf_keep(away, x * inverse), in_a_row, first, real);
        put(agents->want_y, row, vf_keep(away, y * inverse), in_a_row, first, real);
        put(agents->want_speed, row, vf_keep(away, vf_min(speed, distance * per_step)), in_a_row,
            first, real);
    }
}

THR_INLINE bool all_far_along(const thr_fixed_t *at, const thr_fixed_t *goal, int32_t count,
                              thr_fixed_t range)
{
    int64_t near = 0;
    for (int64_t i = 0; i < count; i++)
        near |= thr_is_within(at[i], goal[i], range);
    return near == 0;
}

/* For consecutive rows, which the compiler can vectorise. Reading the columns is what takes the
 * time, and one axis usually settles it. */
bool THR_KERNEL(thr_all_far_from_points)(const thr_agents_t *agents, thr_rows_t rows,
                                         thr_fixed_t range)
{
    thr_row_t first = rows.count ? rows.items[0] : 0;
    if (rows.count == 0 || rows.items[rows.count - 1] - first != rows.count - 1 ||
        agents->goal[first] >= 0)
        return false;
    int32_t gaps = 0;
    int32_t signs = -1;
    for (int32_t i = 0; i < rows.count; i++) {
        gaps |= rows.items[i] ^ (first + i);
        signs &= agents->goal[first + i];
    }
    if (gaps != 0 || signs >= 0)
        return false;
    const thr_fixed_t *x = agents->x + first, *goal_x = agents->goal_x + first;
    const thr_fixed_t *y = agents->y + first, *goal_y = agents->goal_y + first;
    bool try_x = thr_is_within(*y, *goal_y, 8 * range); /* the rows of a strip differ little in y */
    if (all_far_along(try_x ? x : y, try_x ? goal_x : goal_y, rows.count, range))
        return true;
    int64_t near = 0;
    for (int64_t i = 0; i < rows.count; i++)
        near |= thr_is_within(x[i], goal_x[i], range) & thr_is_within(y[i], goal_y[i], range);
    return near == 0;
}
