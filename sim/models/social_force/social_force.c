#include "sim/models/social_force/social_force.h"

#include "sim/behavior/unstick.h"
#include "sim/scenario/model.h"
#include "sim/world/world.h"

#define NEGLIGIBLE 0.001 /* m/s2 */

static const thr_param_t params[] = {
    {THR_FIELD(thr_social_force_t, agent_scale, THR_FLOAT), "2000", "N",
     "Repulsion between bodies that just touch (A)", 0, 1e9},
    {THR_FIELD(thr_social_force_t, obstacle_scale, THR_FLOAT), "2000", "N", "The same for a wall",
     0, 1e9},
    {THR_FIELD(thr_social_force_t, force_distance, THR_FLOAT), "0.08", "m",
     "Distance over which repulsion falls by the factor e (B)", 1e-4, 10},
    {THR_FIELD(thr_social_force_t, reaction_time, THR_FLOAT), "0.5", "s",
     "Time to reach the preferred velocity (tau)", 1e-3, 1000},
    {THR_FIELD(thr_social_force_t, body_force, THR_FLOAT), "120000", "N/m",
     "Stiffness of bodies (k)", 0, 1e9},
    {THR_FIELD(thr_social_force_t, friction, THR_FLOAT), "240000", "kg/(m s)",
     "Sliding friction (kappa)", 0, 1e9},
    {THR_FIELD(thr_social_force_t, limit_speed, THR_BOOL), "true", NULL,
     "Keep to max_speed, or to the preferred speed where that is higher"},
    {0},
};

static float gap_for(const thr_social_force_t *model, double scale, double mass)
{
    double ratio = THR_MAX(scale / (mass * NEGLIGIBLE), 1.0);
    return (float)(model->force_distance * thr_log(ratio));
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    (void)element, (void)error;
    thr_social_force_t *model = self;
    thr_property_bind(world, "mass", &model->mass);
    thr_property_bind(world, "priority", &model->priority);
    thr_property_bind(world, "neighbor_range", &model->neighbor_range);
    const char *const entries[] = {"contact_xx", "contact_xy", "contact_yy"};
    for (size_t i = 0; i < THR_COUNT(entries); i++)
        thr_table_bind(&world->table, (thr_component_t){entries[i], sizeof(int32_t), THR_SCRATCH},
                       &model->matrix[i]);
    if (world->scenario->unstick)
        thr_unstick_bind(world, &model->stuck);
    double lightest = thr_property_least(world->scenario, "mass");
    model->lightest = (float)lightest;
    model->agent_gap = gap_for(model, model->agent_scale, lightest);
    model->wall_gap = gap_for(model, model->obstacle_scale, lightest);
    return true;
}

static float reach(void *self, const thr_world_t *world)
{
    const thr_social_force_t *model = self;
    float radius = thr_column_max(world, world->agents.radius);
    return THR_MAX(2 * radius + model->agent_gap, radius + model->wall_gap) * 1.001F;
}

static void steer(void *self, const thr_pass_t *pass, float range)
{
    THR_KERNEL_FOR(pass->world->simd, thr_social_force_steer)(self, pass, range);
}

static const thr_element_type_t elements[] = {
    {"model", "social_force", "The social force of Helbing, Farkas and Vicsek (2000)",
     .record = {sizeof(thr_social_force_t), params},
     .ops = &(const thr_model_ops_t){.dt = 0.01, .reach = reach, .steer = steer}, .attach = attach},
    {0},
};

const thr_module_t thr_module_social_force = {"social_force", elements};
