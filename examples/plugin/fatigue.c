/* A worked plug-in: people who tire as they walk, and give tired people more room.
 *
 * It adds a property (stamina), a component (fatigue), a system (tire) and a model (courteous).
 * The flags of the component are all it takes to run on any number of ranks and to be checkpointed.
 */
#include "sim/plugin.h"

#define MOST_NEIGHBOURS 8

/* The parameters, then what attach() binds. */
typedef struct {
    double range, berth;
    float *stamina; /* m */
    float *fatigue; /* from 0, fresh, toward 1, spent */
} courteous_t;

/* The system. It sees one rank's agents, and computes each from that agent's columns alone. */
static void tire(void *self, thr_world_t *world)
{
    const courteous_t *model = self;
    const thr_agents_t *agents = &world->agents;
    for (thr_row_t row = 0; row < world->table.count; row++) {
        double walked = thr_length((thr_vec_t){agents->vx[row], agents->vy[row]}) * world->dt;
        double vigour = (1 - model->fatigue[row]) * thr_exp(-walked / model->stamina[row]);
        model->fatigue[row] = (float)(1 - vigour);
    }
}

/* Neighbours come in the same order on any number of ranks, so they may be summed as they are. */
static thr_vec_t choose_velocity(const courteous_t *model, const thr_agents_t *agents,
                                 thr_row_t row, const thr_neighbours_t *others)
{
    thr_vec_t want = {agents->want_x[row], agents->want_y[row]};
    thr_vec_t velocity = thr_scale(want, agents->want_speed[row] * (1 - model->fatigue[row] / 2));
    for (size_t i = 0; i < others->count; i++) {
        const thr_neighbour_t *other = &others->items[i]; /* may be a ghost from another rank */
        double room = agents->radius[row] + agents->radius[other->row] + 0.3 +
                      model->berth * model->fatigue[other->row];
        double intrusion = 1 - sqrtf(other->distance_squared) / room;
        thr_vec_t away = thr_unit((thr_vec_t){-other->x, -other->y});
        thr_vec_t back_and_right = thr_rotate(away, (thr_vec_t){0.8, 0.6});
        if (intrusion > 0)
            velocity = thr_add(velocity, thr_scale(back_and_right, 4 * intrusion));
    }
    double speed = THR_MIN(thr_length(velocity), agents->max_speed[row]);
    return thr_scale(thr_unit(velocity), speed);
}

/* The model. Throng moves people afterwards, and keeps them from crossing walls. */
static void steer(void *self, const thr_pass_t *pass, float reach)
{
    (void)reach;
    const courteous_t *model = self;
    thr_agents_t *agents = &pass->world->agents;
    const thr_grid_t *grid = thr_pass_grid(pass, (float)model->range);
    thr_neighbours_t others = {0};
    for (int32_t slot = 0; slot < grid->count; slot++) {
        thr_row_t row = grid->row[slot];
        if (!thr_pass_is_active(pass, row))
            continue;
        thr_neighbours(pass->world, grid, slot, (float)model->range, MOST_NEIGHBOURS, &others);
        thr_vec_t velocity = choose_velocity(model, agents, row, &others);
        agents->next_vx[row] = (float)velocity.x;
        agents->next_vy[row] = (float)velocity.y;
    }
    free(others.items);
}

static float reach(void *self, const thr_world_t *world)
{
    (void)world;
    return (float)((const courteous_t *)self)->range;
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    (void)element;
    (void)error;
    courteous_t *model = self;
    bool is_first = !thr_table_column(&world->table, "fatigue");
    thr_component_t fatigue = {"fatigue", sizeof(float), THR_MIGRATED | THR_GHOSTED};
    thr_table_bind(&world->table, fatigue, &model->fatigue);
    thr_property_bind(world, "stamina", &model->stamina);
    if (is_first) /* several crowds may each name the model, but people tire only once */
        thr_world_add_system(
            world, (thr_system_t){"tire", THR_PHASE_OBSERVE, tire, model, .writes = "fatigue"});
    return true;
}

static const thr_param_t params[] = {
    {THR_FIELD(courteous_t, berth, THR_NUMBER), "0.4", "m", "Extra room for the spent", 0, 2},
    {THR_FIELD(courteous_t, range, THR_NUMBER), "1.5", "m", "How far people look", 0.5, 10},
    {0},
};

static const thr_model_ops_t ops = {.dt = 0.05, .reach = reach, .steer = steer};

static const thr_element_type_t elements[] = {
    {"model", "courteous", "People tire, and give tired people more room",
     .record = {sizeof(courteous_t), params}, .ops = &ops, .attach = attach},
    {0},
};

static const thr_property_t properties[] = {
    {"stamina", "200", "m", "The walk that takes 63 % of a person's vigour", 1, 1e6},
    {0},
};

THR_PLUGIN({.name = "fatigue", .elements = elements, .properties = properties});
