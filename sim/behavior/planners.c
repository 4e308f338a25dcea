/* Planners that need no map. */
#include "sim/behavior/straight.h"

static void straight(void *self, thr_world_t *world, thr_rows_t rows)
{
    (void)self;
    THR_KERNEL_FOR(world->simd, thr_head_straight)(world, rows);
}

static void stand(void *self, thr_world_t *world, thr_rows_t rows)
{
    (void)self;
    for (int32_t i = 0; i < rows.count; i++)
        thr_agent_want(&world->agents, rows.items[i], (thr_vec_t){0, 0}, 0);
}

static const thr_element_type_t elements[] = {
    {"planner", "straight", "Straight toward the goal, whatever is in the way",
     .ops = &(const thr_steering_ops_t){.steer = straight}},
    {"planner", "stand", "Stand still", .ops = &(const thr_steering_ops_t){.steer = stand}},
    {0},
};

const thr_module_t thr_module_planners = {"planners", elements};
