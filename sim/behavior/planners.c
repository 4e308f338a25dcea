/* Planners that need no map, and the modifier that scales speed. */
#include "sim/states/straight.h"

static void straight(void *self, thr_world_t *world, thr_rows_t rows)
{
    (void)self;
    THR_KERNEL_FOR(world->simd, thr_head_straight)(world, rows);
}

typedef struct {
    thr_vec_t vector;
} steady_t;

static const thr_param_t velocity_params[] = {
    {THR_FIELD(steady_t, vector, THR_POINT), NULL, "m/s", "The velocity",
     .flags = THR_REQUIRED | THR_WHOLE},
    {0},
};

static const thr_param_t direction_params[] = {
    {THR_FIELD(steady_t, vector, THR_POINT), NULL, NULL, "The direction, of any length",
     .flags = THR_REQUIRED | THR_WHOLE},
    {0},
};

static void keep_velocity(void *self, thr_world_t *world, thr_rows_t rows)
{
    thr_vec_t velocity = ((const steady_t *)self)->vector;
    thr_vec_t direction = thr_unit(velocity);
    double speed = thr_length(velocity);
    for (int32_t i = 0; i < rows.count; i++)
        thr_agent_want(&world->agents, rows.items[i], direction, speed);
}

static void keep_direction(void *self, thr_world_t *world, thr_rows_t rows)
{
    thr_vec_t direction = thr_unit(((const steady_t *)self)->vector);
    bool moves = direction.x != 0 || direction.y != 0;
    for (int32_t i = 0; i < rows.count; i++) {
        thr_row_t row = rows.items[i];
        thr_agent_want(&world->agents, row, direction, moves ? world->agents.speed[row] : 0);
    }
}

typedef struct {
    float factor;
} scale_t;

static const thr_param_t scale_params[] = {
    {THR_FIELD(scale_t, factor, THR_FLOAT), NULL, NULL, "The factor", 0, 100, THR_REQUIRED},
    {0},
};

static void scale_speed(void *self, thr_world_t *world, thr_rows_t rows)
{
    float factor = ((const scale_t *)self)->factor;
    for (int32_t i = 0; i < rows.count; i++)
        world->agents.want_speed[rows.items[i]] *= factor;
}

static const thr_steering_ops_t velocity_ops = {.steer = keep_velocity};

static const thr_element_type_t elements[] = {
    {"planner", "straight", "Straight toward the goal, whatever is in the way",
     .ops = &(const thr_steering_ops_t){.steer = straight}},
    {"planner", "stand", "Stands still, unless pushed", .record = {sizeof(steady_t)},
     .ops = &velocity_ops},
    {"planner", "velocity", "Keeps one velocity", .record = {sizeof(steady_t), velocity_params},
     .ops = &velocity_ops},
    {"planner", "direction", "Keeps one direction, at the person's own speed",
     .record = {sizeof(steady_t), direction_params},
     .ops = &(const thr_steering_ops_t){.steer = keep_direction}},
    {"modifier", "scale_speed", "Multiplies the preferred speed",
     .record = {sizeof(scale_t), scale_params},
     .ops = &(const thr_steering_ops_t){.steer = scale_speed}},
    {0},
};

const thr_module_t thr_module_planners = {"planners", elements};
