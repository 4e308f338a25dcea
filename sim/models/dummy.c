/* The model that avoids nobody: a base line, and a quick way to try a scenario's behaviour. */
#include "sim/scenario/model.h"
#include "sim/world/world.h"

#define LARGEST_DEVIATION 3

typedef struct {
    double noise;
    uint64_t purpose;
} dummy_t;

static thr_vec_t stumble(const dummy_t *model, const thr_world_t *world, thr_row_t row)
{
    thr_random_t random = thr_agent_random(world, row, model->purpose);
    double size = thr_clamp(thr_random_normal(&random), -LARGEST_DEVIATION, LARGEST_DEVIATION);
    thr_vec_t direction = thr_direction(2 * THR_PI * thr_random_uniform(&random));
    return thr_scale(direction, size * model->noise / world->dt);
}

static void steer(void *self, const thr_pass_t *pass, float reach)
{
    (void)reach;
    const dummy_t *model = self;
    thr_agents_t *agents = &pass->world->agents;
    for (int32_t i = 0; i < pass->visible.count; i++) {
        thr_row_t row = pass->visible.items ? pass->visible.items[i] : i;
        if (!thr_pass_is_active(pass, row))
            continue;
        float speed = agents->want_speed[row];
        thr_vec_t velocity = {agents->want_x[row] * speed, agents->want_y[row] * speed};
        if (model->noise > 0) {
            velocity = thr_add(velocity, stumble(model, pass->world, row));
            double most = THR_MAX(agents->max_speed[row], speed);
            velocity = thr_scale(thr_unit(velocity), THR_MIN(thr_length(velocity), most));
        }
        agents->next_vx[row] = (float)velocity.x;
        agents->next_vy[row] = (float)velocity.y;
    }
}

static float reach(void *self, const thr_world_t *world)
{
    (void)self, (void)world;
    return 0;
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    (void)world, (void)error;
    ((dummy_t *)self)->purpose = element->purpose;
    return true;
}

static const thr_param_t params[] = {
    {THR_FIELD(dummy_t, noise, THR_NUMBER), "0", "m", "Deviation of a random shift in each step", 0,
     100},
    {0},
};

static const thr_element_type_t elements[] = {
    {"model", "dummy", "People walk as they prefer, through each other but not through walls",
     .record = {sizeof(dummy_t), params},
     .ops = &(const thr_model_ops_t){.dt = 0.1, .reach = reach, .steer = steer}, .attach = attach},
    {0},
};

const thr_module_t thr_module_dummy = {"dummy", elements};
