#include "sim/models/headway.h"

#include "sim/models/model.h"
#include "sim/world.h"

#define FIELD(name) THR_FIELD(thr_headway_t, name, THR_FLOAT)

static const thr_param_t params[] = {
    {FIELD(time_gap), "0.85", "s", "Kept to the person ahead, when nobody is behind", 0.05, 10},
    {FIELD(urgency), "0.2", "m4", "How much the density behind shortens the time gap", 0, 100},
    {FIELD(squeeze), "0.75", NULL, "Distance at which a follower stops, over the sum of the radii",
     0.1, 2},
    {FIELD(lane), "1", NULL, "Sideways distance within which one follows, over the same sum", 0.1,
     3},
    {FIELD(crowd_speed), "0.9", "m/s", "Speed limit at a felt density of 2 per m2", 0.01, 100},
    {FIELD(own_density), "0.4", "1/m2", "What one's own body adds to the felt density", 0.01, 5},
    {FIELD(pressure), "0.75", NULL, "How much a denser crowd behind lowers the felt density", 0,
     10},
    {FIELD(confinement), "0.55", NULL, "How much walls at the sides raise the felt density", 0, 10},
    {FIELD(caution), "0.1", NULL, "Share of speed given up among oncoming people", 0, 0.9},
    {FIELD(personal_space), "0.55", "m", "Gap between bodies below which people swerve apart", 0.01,
     1.2},
    {FIELD(keep_apart), "1.4", NULL, "Swerve away from a body at one's side", 0, 10},
    {FIELD(keep_off_walls), "0.3", NULL, "Swerve away from a wall at one's side", 0, 10},
    {FIELD(overtake), "0.25", NULL, "Swerve round somebody slower", 0, 10},
    {FIELD(dodge), "0.9", NULL, "Swerve round somebody who stands, crosses or opposes", 0, 10},
    {FIELD(spread), "1.3", NULL, "Swerve toward the thinner side of a crowd", 0, 10},
    {FIELD(wall_spread), "1.1", NULL, "How far a wall counts as a crowd in that", 0, 10},
    {FIELD(follow), "0.8", NULL, "Share of their swerve that is copied from those nearby", 0, 0.95},
    {0},
};

static void bind(thr_world_t *world, const char *name, const float *initial, float **column)
{
    thr_table_bind(&world->table, (thr_component_t){name, sizeof(float), THR_MIGRATED, initial},
                   column);
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    (void)element, (void)error;
    static const float unknown = -1;
    thr_headway_t *model = self;
    bind(world, "headway.swerve", NULL, &model->swerve);
    bind(world, "headway.behind", &unknown, &model->behind);
    bind(world, "headway.stall", NULL, &model->stall);
    return true;
}

static float reach(void *self, const thr_world_t *world)
{
    (void)self;
    float widest = 2 * thr_column_max(world, world->agents.radius);
    return THR_MAX(THR_HEADWAY_SIGHT, widest + THR_HEADWAY_LEAST_GAP) * 1.001F;
}

static void steer(void *self, const thr_pass_t *pass, float range)
{
    THR_KERNEL_FOR(pass->world->simd, thr_headway_steer)(self, pass, range);
}

static const thr_element_type_t elements[] = {
    {"model", "headway",
     "The default: speed from headway and density, fitted to laboratory measurements",
     .record = {sizeof(thr_headway_t), params},
     .ops = &(const thr_model_ops_t){.dt = 0.05,
                                     .reach = reach,
                                     .steer = steer,
                                     .first_order = true,
                                     .resolves_stand_offs = true},
     .attach = attach},
    {0},
};

const thr_module_t thr_module_headway = {"headway", elements};
