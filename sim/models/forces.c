#include "sim/models/forces.h"

#define REACTION_TIME(owner, fallback)                                                             \
    {                                                                                              \
        THR_FIELD(owner, reaction_time, THR_FLOAT), fallback, "s",                                 \
            "Time to reach the preferred velocity", 1e-3, 1000                                     \
    }

#define STIFFNESS(owner)                                                                           \
    {                                                                                              \
        THR_FIELD(owner, stiffness, THR_FLOAT), "100", "1/s2",                                     \
            "Push per metre by which bodies overlap; 0 is the published model", 0, 1e6             \
    }

static const thr_param_t johansson_params[] = {
    {THR_FIELD(thr_johansson_t, strength, THR_FLOAT), "50", "m/s2", "Repulsion between people", 0,
     1e6},
    {THR_FIELD(thr_johansson_t, wall_strength, THR_FLOAT), "15", "m/s2", "The same for a wall", 0,
     1e6},
    {THR_FIELD(thr_johansson_t, falloff, THR_FLOAT), "0.17", "m",
     "Distance over which repulsion falls by the factor e", 1e-3, 100},
    {THR_FIELD(thr_johansson_t, stride_time, THR_FLOAT), "0.2", "s",
     "Others repel from all the way that they walk in this time", 0, 100},
    REACTION_TIME(thr_johansson_t, "0.5"),
    STIFFNESS(thr_johansson_t),
    {0},
};

static bool attach_johansson(void *self, const thr_element_t *element, thr_world_t *world,
                             thr_error_t *error)
{
    (void)element, (void)error;
    thr_johansson_t *model = self;
    model->nearest = thr_nearest(world);
    thr_property_bind(world, "rear_weight", &model->rear_weight);
    thr_facing_bind(world, &model->facing);
    return true;
}

static const thr_param_t karamouzas_params[] = {
    {THR_FIELD(thr_karamouzas_t, strength, THR_FLOAT), "3", "m/s2",
     "The evasive force between `near` and `middle`", 0, 1e6},
    {THR_FIELD(thr_karamouzas_t, near, THR_FLOAT), "0.15", "m",
     "The force rises for a collision that is nearer than this", 0, 1000},
    {THR_FIELD(thr_karamouzas_t, middle, THR_FLOAT), "2", "m", "It falls beyond this", 0, 1000},
    {THR_FIELD(thr_karamouzas_t, far, THR_FLOAT), "4", "m", "It ends here", 0, 1000},
    {THR_FIELD(thr_karamouzas_t, field_of_view, THR_FLOAT), "200", "degrees",
     "The whole angle in which collisions are foreseen", 0, 360},
    {THR_FIELD(thr_karamouzas_t, max_threats, THR_INT), "5", NULL,
     "How many of the earliest collisions count", 0, 1000},
    {THR_FIELD(thr_karamouzas_t, wall_distance, THR_FLOAT), "0.2", "m",
     "The gap that people like to keep from walls", 0, 100},
    {THR_FIELD(thr_karamouzas_t, wall_steepness, THR_FLOAT), "1", NULL,
     "The power of the gap by which a wall's force is divided", 0, 8},
    REACTION_TIME(thr_karamouzas_t, "0.4"),
    {0},
};

static bool attach_karamouzas(void *self, const thr_element_t *element, thr_world_t *world,
                              thr_error_t *error)
{
    thr_karamouzas_t *model = self;
    if (model->near > model->middle || model->middle > model->far)
        return thr_refuse(error, element->where,
                          "near, middle and far are %g, %g and %g; give them in rising order",
                          model->near, model->middle, model->far);
    model->nearest = thr_nearest(world);
    model->least_cosine = (float)thr_direction(model->field_of_view / 2 * THR_DEGREE).x;
    thr_property_bind(world, "personal_space", &model->personal_space);
    thr_property_bind(world, "anticipation", &model->anticipation);
    thr_facing_bind(world, &model->facing);
    return true;
}

static const thr_param_t zanlungo_params[] = {
    {THR_FIELD(thr_zanlungo_t, strength, THR_FLOAT), "100", "kg",
     "Repulsion between people, per unit of relative speed over time to collision", 0, 1e9},
    {THR_FIELD(thr_zanlungo_t, wall_strength, THR_FLOAT), "50", "kg", "The same for a wall", 0,
     1e9},
    {THR_FIELD(thr_zanlungo_t, falloff, THR_FLOAT), "0.2", "m",
     "Foreseen gap over which repulsion falls by the factor e", 1e-4, 100},
    REACTION_TIME(thr_zanlungo_t, "0.5"),
    STIFFNESS(thr_zanlungo_t),
    {0},
};

static bool attach_zanlungo(void *self, const thr_element_t *element, thr_world_t *world,
                            thr_error_t *error)
{
    (void)element, (void)error;
    thr_zanlungo_t *model = self;
    model->nearest = thr_nearest(world);
    thr_property_bind(world, "mass", &model->mass);
    thr_property_bind(world, "priority", &model->priority);
    return true;
}

static const thr_param_t gcf_params[] = {
    {THR_FIELD(thr_gcf_t, strength, THR_FLOAT), "0.15", NULL,
     "The share of the preferred speed that repels even at rest", 0, 100},
    {THR_FIELD(thr_gcf_t, range, THR_FLOAT), "1", "m", "The gap at which repulsion ends", 0.1, 100},
    {THR_FIELD(thr_gcf_t, max_force, THR_FLOAT), "3", "1/m",
     "A third of the repulsion's factor at contact", 0.1, 1e4},
    {THR_FIELD(thr_gcf_t, smoothing, THR_FLOAT), "0.12", "m",
     "The width over which repulsion levels off, at contact and at `range`", 1e-3, 10},
    REACTION_TIME(thr_gcf_t, "0.5"),
    STIFFNESS(thr_gcf_t),
    {0},
};

static bool attach_gcf(void *self, const thr_element_t *element, thr_world_t *world,
                       thr_error_t *error)
{
    thr_gcf_t *model = self;
    if (model->smoothing < 1 / (3 * model->max_force)) /* repulsion would dip toward contact */
        model->smoothing = 1 / (2 * model->max_force);
    if (model->range < 2 * model->smoothing)
        return thr_refuse(error, element->where,
                          "range is %g m, too short for smoothing over %g m at both ends; raise "
                          "range or max_force, or lower smoothing",
                          model->range, model->smoothing);
    model->nearest = thr_nearest(world);
    thr_property_bind(world, "stand_depth", &model->stand_depth);
    thr_property_bind(world, "depth_growth", &model->depth_growth);
    thr_property_bind(world, "slow_width", &model->slow_width);
    thr_property_bind(world, "width_loss", &model->width_loss);
    thr_facing_bind(world, &model->facing);
    return true;
}

THR_MODEL_OPS(johansson, .dt = 0.05);
THR_MODEL_OPS(karamouzas, .dt = 0.05);
THR_MODEL_OPS(zanlungo, .dt = 0.05);
THR_MODEL_OPS(gcf, .dt = 0.02);

static const thr_element_type_t elements[] = {
    {"model", "johansson", "The elliptical social force of Johansson, Helbing and Shukla (2007)",
     .record = {sizeof(thr_johansson_t), johansson_params}, .ops = &johansson_ops,
     .attach = attach_johansson},
    {"model", "karamouzas", "The predictive evasive force of Karamouzas and others (2009)",
     .record = {sizeof(thr_karamouzas_t), karamouzas_params}, .ops = &karamouzas_ops,
     .attach = attach_karamouzas},
    {"model", "zanlungo",
     "The social force with collision prediction of Zanlungo and others (2011)",
     .record = {sizeof(thr_zanlungo_t), zanlungo_params}, .ops = &zanlungo_ops,
     .attach = attach_zanlungo},
    {"model", "gcf", "The generalised centrifugal force of Chraibi and others (2010)",
     .record = {sizeof(thr_gcf_t), gcf_params}, .ops = &gcf_ops, .attach = attach_gcf},
    {0},
};

static const thr_property_t properties[] = {
    {"rear_weight", "0.4", NULL, "johansson: how much those behind count, against those ahead", 0,
     1},
    {"personal_space", "0.3", "m", "karamouzas: from the centre; no other body may enter it", 0,
     100},
    {"anticipation", "3", "s", "karamouzas: how far ahead collisions count", 0, 1000},
    {"stand_depth", "0.18", "m", "gcf: half the body's depth at rest", 0.01, 10, true},
    {"depth_growth", "0.3", "s", "gcf: what it gains per m/s", 0, 10, true},
    {"slow_width", "0.25", "m", "gcf: half the body's width at rest", 0.01, 10, true},
    {"width_loss", "0.05", "m", "gcf: what it has lost at 1.3 m/s", 0, 10, true},
    {0},
};

const thr_module_t thr_module_forces = {"forces", elements, properties};
