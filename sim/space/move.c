#include "sim/space/move.h"

#include <inttypes.h>

#include "sim/space/nearby.h"

enum { SLIDES = 4 };
#define TOLERANCE 2e-6F /* m: two units of a position */
/* m: from here on a step must lead away, or rounding could creep across. */
#define TOO_CLOSE 0.005F

/* A wall lies wholly behind the line through its nearest point, so a step that stays in front of
 * that line cannot cross it. Returns whether the step had to be slid along the line. */
static bool slide(const thr_near_wall_t *wall, float margin, float *x, float *y)
{
    bool is_on_it = wall->distance < 1e-9F;
    float nx = is_on_it ? wall->by - wall->ay : -wall->near_x;
    float ny = is_on_it ? wall->ax - wall->bx : -wall->near_y;
    float length = is_on_it ? sqrtf(nx * nx + ny * ny) : wall->distance;
    nx /= length;
    ny /= length;
    float least = wall->distance < TOO_CLOSE ? 5 * TOLERANCE : THR_MIN(margin - wall->distance, 0);
    float shortfall = least - (*x * nx + *y * ny);
    if (shortfall <= TOLERANCE)
        return false;
    *x += shortfall * nx;
    *y += shortfall * ny;
    return true;
}

bool thr_guard_step(thr_world_t *world, thr_row_t row, float *x, float *y)
{
    float margin = THR_MAX(THR_WALL_MARGIN * world->agents.radius[row], TOO_CLOSE);
    thr_near_walls_t walls = thr_walls_near(world, row, sqrtf(*x * *x + *y * *y) + margin, true);
    for (int round = 0; round < SLIDES; round++) {
        bool slid = false;
        for (int32_t i = 0; i < walls.count; i++)
            slid |= slide(&walls.items[i], margin, x, y);
        if (!slid)
            return round > 0;
    }
    *x = *y = 0; /* wedged in a corner */
    return true;
}

void thr_move_refuse(thr_world_t *world, thr_row_t row)
{
    thr_error_set(&world->error, THR_FAILED, world->scenario->where,
                  "the velocity of person %" PRId64 " is not a number at %g s; check the model's "
                  "parameters, or use a shorter time step",
                  world->agents.id[row], thr_world_time(world));
}

float thr_column_max(const thr_world_t *world, const float *column)
{
    return THR_KERNEL_FOR(world->simd, thr_largest)(column, world->table.count);
}

static void move(void *self, thr_world_t *world)
{
    (void)self;
    THR_KERNEL_FOR(world->simd, thr_move)(world);
    world->step = ++world->progress->step;
}

static bool attach(thr_world_t *world, thr_error_t *error)
{
    (void)error;
    thr_world_add_system(world, (thr_system_t){"move", THR_PHASE_MOVE, move,
                                               .reads = "next_vx next_vy", .writes = "x y vx vy"});
    return true;
}

const thr_module_t thr_module_move = {"move", .attach = attach};
