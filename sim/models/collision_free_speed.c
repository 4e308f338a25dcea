#include "sim/models/collision_free_speed.h"

#include "sim/behavior/unstick.h"

typedef thr_collision_free_speed_t model_t;

static const thr_param_t params[] = {
    {THR_FIELD(model_t, time_gap, THR_FLOAT), "0.6", "s", "How far people keep behind each other",
     0.01, 100},
    {THR_FIELD(model_t, strength, THR_FLOAT), "3", NULL,
     "How much somebody who touches turns a person; the goal counts 1", 0, 1e4},
    {THR_FIELD(model_t, falloff, THR_FLOAT), "0.2", "m",
     "Gap over which that falls by the factor e", 1e-3, 10},
    {THR_FIELD(model_t, wall_strength, THR_FLOAT), "5", NULL, "As strength, for a wall", 0, 1e4},
    {THR_FIELD(model_t, wall_falloff, THR_FLOAT), "0.02", "m", "As falloff, for a wall", 1e-3, 10},
    {0},
};

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    (void)element, (void)error;
    model_t *model = self;
    model->nearest = thr_nearest(world);
    if (world->scenario->unstick)
        thr_unstick_bind(world, &model->stuck);
    return true;
}

THR_MODEL_OPS(collision_free_speed, .dt = 0.05, .first_order = true);

static const thr_element_type_t elements[] = {
    {"model", "collision_free_speed", "The first-order model of Tordeux and others (2016)",
     .record = {sizeof(model_t), params}, .ops = &collision_free_speed_ops, .attach = attach},
    {0},
};

const thr_module_t thr_module_collision_free_speed = {"collision_free_speed", elements};
