#include "sim/space/move.h"

#include "sim/simd/fixed.h"

#define FASTEST 100.0F /* m/s along each axis, so that a step fits 32 bits */
#define SLOWEST 1e-7F  /* m/s; below it lie denormal numbers, which are slow */

THR_INLINE vf tidy(vf speed)
{
    return vf_keep(vf_less(vf_all(SLOWEST), vf_abs(speed)), vf_clamp(speed, -FASTEST, FASTEST));
}

static void guard(thr_world_t *world, thr_row_t first, unsigned lanes, float *step_x, float *step_y)
{
    for (; lanes; lanes &= lanes - 1) {
        int lane = __builtin_ctz(lanes);
        if (thr_guard_step(world, first + lane, &step_x[lane], &step_y[lane])) {
            world->agents.vx[first + lane] = step_x[lane] / (float)world->dt;
            world->agents.vy[first + lane] = step_y[lane] / (float)world->dt;
        }
    }
}

/* The last batch runs into the padding, where no value matters. */
void THR_KERNEL(thr_move)(thr_world_t *world)
{
    const thr_agents_t agents = world->agents;
    const int32_t count = world->table.count;
    const float dt = (float)world->dt;
    const bool has_walls = world->scenario->walls.list.count > 0;
    for (thr_row_t row = 0; row < count; row += THR_LANES) {
        vm real = vi_less(vi_lane(), vi_all(count - row));
        vf vx = vf_load(agents.vx + row);
        vf vy = vf_load(agents.vy + row);
        vf next_x = vf_load(agents.next_vx + row);
        vf next_y = vf_load(agents.next_vy + row);
        vf change = vf_sqrt((next_x - vx) * (next_x - vx) + (next_y - vy) * (next_y - vy));
        unsigned broken = vm_bits(real & vm_not(vf_less(change, vf_all(INFINITY))));
        if (broken)
            thr_move_refuse(world, row + __builtin_ctz(broken));
        vf allowed = vf_load(agents.max_accel + row) * dt;
        vm limited = vf_less(allowed, change);
        vf share = allowed / vf_max(change, vf_all(SLOWEST));
        vx = tidy(vf_keep(real, vf_select(limited, vx + (next_x - vx) * share, next_x)));
        vy = tidy(vf_keep(real, vf_select(limited, vy + (next_y - vy) * share, next_y)));
        vf_store(agents.vx + row, vx);
        vf_store(agents.vy + row, vy);

        float step_x[THR_LANES];
        float step_y[THR_LANES];
        vf_store(step_x, vx * dt);
        vf_store(step_y, vy * dt);
        if (has_walls) {
            vf length = (vf_abs(vx) + vf_abs(vy)) * dt + 1e-4F;
            vf margin = THR_WALL_MARGIN * vf_load(agents.radius + row) + 0.01F;
            vm near = real & vf_at_most(vf_load(agents.clearance + row), length + margin);
            if (vm_any(near))
                guard(world, row, vm_bits(near), step_x, step_y);
            vf_store(agents.clearance + row, vf_load(agents.clearance + row) - length);
        }
        vi_advance(agents.x + row, vf_round(vf_load(step_x) * (float)THR_FIXED_PER_METRE));
        vi_advance(agents.y + row, vf_round(vf_load(step_y) * (float)THR_FIXED_PER_METRE));
    }
}

float THR_KERNEL(thr_largest)(const float *values, int32_t count)
{
    vf largest = vf_all(0);
    for (int32_t i = 0; i < count; i += THR_LANES) {
        vm real = vi_less(vi_lane(), vi_all(count - i));
        largest = vf_max(vf_keep(real, vf_load(values + i)), largest);
    }
    /* Floats that are not negative have the order of their bits. */
    int32_t bits = vi_largest(vf_bits(largest));
    float result = 0;
    memcpy(&result, &bits, sizeof result);
    return result;
}
