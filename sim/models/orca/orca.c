#include "sim/models/orca/orca.h"

#include "sim/behavior/unstick.h"

static bool attach_orca(void *self, const thr_element_t *element, thr_world_t *world,
                        thr_error_t *error)
{
    (void)element, (void)error;
    thr_orca_t *model = self;
    model->nearest = thr_nearest(world);
    thr_property_bind(world, "time_horizon", &model->time_horizon);
    thr_property_bind(world, "wall_horizon", &model->wall_horizon);
    return true;
}

static bool attach_pedvo(void *self, const thr_element_t *element, thr_world_t *world,
                         thr_error_t *error)
{
    thr_orca_t *model = self;
    model->is_pedvo = true;
    thr_property_bind(world, "priority", &model->priority);
    thr_property_bind(world, "turning_bias", &model->turning_bias);
    thr_property_bind(world, "stride_factor", &model->stride_factor);
    thr_property_bind(world, "stride_buffer", &model->stride_buffer);
    thr_property_bind(world, "density_aware", &model->density_aware);
    if (world->scenario->unstick)
        thr_unstick_bind(world, &model->stuck);
    return attach_orca(self, element, world, error);
}

THR_MODEL_OPS(orca, .dt = 0.1);

static const thr_element_type_t elements[] = {
    {"model", "orca", "Optimal reciprocal collision avoidance (van den Berg and others, 2011)",
     .record = {sizeof(thr_orca_t)}, .ops = &orca_ops, .attach = attach_orca},
    {"model", "pedvo", "ORCA with a speed that follows density, and right of way (Curtis, 2012)",
     .record = {sizeof(thr_orca_t)}, .ops = &orca_ops, .attach = attach_pedvo},
    {0},
};

static const thr_property_t properties[] = {
    {"time_horizon", "1.5", "s", "orca, pedvo: how far ahead collisions with people count", 1e-3,
     1e3},
    {"wall_horizon", "0.3", "s", "orca, pedvo: the same for walls", 1e-3, 1e3},
    {"turning_bias", "1", NULL, "pedvo: above 1, turning is preferred to slowing", 0.01, 100},
    {"stride_factor", "2.2", NULL, "pedvo: the higher, the faster in the same room", 0, 100},
    {"stride_buffer", "0.9", NULL, "pedvo: the room that is kept free, in strides", 0, 100},
    {"density_aware", "1", NULL, "pedvo: 1 to slow down in a crowd, 0 not to", 0, 1},
    {0},
};

const thr_module_t thr_module_orca = {"orca", elements, properties};
