/* The conditions `always` and `reached`. */
#include <string.h>

#include "sim/world/world.h"

static void always(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    (void)self, (void)world;
    memset(holds, true, (size_t)rows.count);
}

static const thr_param_t reached_params[] = {
    {"distance", THR_NUMBER, 0, "0", "m", "How near the person's centre must be", 0, 1e9},
    {0},
};

static void reached(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    thr_goals_within(world, rows, *(const double *)self, holds);
}

static const thr_element_type_t elements[] = {
    {"condition", "always", "Always holds", .ops = &(const thr_condition_ops_t){.test = always}},
    {"condition", "reached", "The person is within a distance of the goal",
     .record = {sizeof(double), reached_params},
     .ops = &(const thr_condition_ops_t){.test = reached}},
    {0},
};

const thr_module_t thr_module_conditions = {"conditions", elements};
