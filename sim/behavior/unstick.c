#include "sim/behavior/unstick.h"

#include "base/hash.h"
#include "sim/scenario/model.h"
#include "sim/states/steered.h"

#define NO_HEADWAY 0.05F     /* m/s */
#define PATIENCE 1.0F        /* s before anything changes */
#define GROWTH 3.0F          /* s more until impatience is full */
#define MEMORY 8.0F          /* s: the most that is counted */
#define WHIM 1.0             /* s for which one direction is tried */
#define WIDEST_TURN 75.0     /* degrees to either side */
#define KEEP_RIGHT 15.0      /* degrees */
#define IMPATIENT_SPEED 2.0F /* m/s */

void thr_unstick_bind(thr_world_t *world, float **stuck)
{
    thr_table_bind(&world->table, (thr_component_t){"stuck", sizeof(float), THR_MIGRATED}, stuck);
}

typedef struct {
    float *stuck;
    uint64_t purpose;
} unstick_t;

static bool needs_help(const thr_element_t *model)
{
    return !((const thr_model_ops_t *)model->type->ops)->resolves_stand_offs;
}

static void fidget(const unstick_t *self, thr_world_t *world, thr_row_t row)
{
    thr_agents_t *agents = &world->agents;
    double impatience = THR_MIN((self->stuck[row] - PATIENCE) / GROWTH, 1.0F);
    /* People change their minds at different moments. */
    double phase = (double)(thr_mix((uint64_t)agents->id[row]) & 0xff) / 256;
    thr_random_t random =
        thr_random((uint64_t)world->scenario->seed, self->purpose, agents->id[row],
                   (int64_t)(thr_world_time(world) / WHIM + phase));
    double degrees = WIDEST_TURN * (2 * thr_random_uniform(&random) - 1) - KEEP_RIGHT;
    thr_vec_t want = {agents->want_x[row], agents->want_y[row]};
    double speed = agents->want_speed[row];
    double extra = THR_MAX(IMPATIENT_SPEED - speed, 0.0) * thr_random_uniform(&random);
    thr_agent_want(agents, row, thr_rotate(want, thr_direction(impatience * degrees * THR_DEGREE)),
                   speed + impatience * extra);
}

static void unstick(void *data, thr_world_t *world)
{
    const unstick_t *self = data;
    const thr_agents_t agents = world->agents;
    const float dt = (float)world->dt;
    float *stuck = self->stuck;
    const thr_given_velocity_t *steered = thr_steered(world);

    for (thr_row_t row = 0, count = world->table.count; row < count; row++) {
        float headway = agents.vx[row] * agents.want_x[row] + agents.vy[row] * agents.want_y[row];
        if (headway >= NO_HEADWAY && stuck[row] == 0)
            continue;
        bool wants = agents.want_speed[row] > 2 * NO_HEADWAY && !thr_is_steered(steered, row);
        /* A shuffle forward takes off a little, and walking on soon takes off all. A step back adds
         * as much, so that rocking to and fro counts as being stuck. */
        float change = headway < NO_HEADWAY ? dt * (1 - 6 * THR_MIN(headway, 0.0F))
                                            : -dt * THR_MAX(6 * headway, 0.5F);
        stuck[row] = wants ? THR_MIN(THR_MAX(stuck[row] + change, 0.0F), MEMORY) : 0;
        if (stuck[row] > PATIENCE && needs_help(world->models.items[agents.model[row]]))
            fidget(self, world, row);
    }
}

static bool attach(thr_world_t *world, thr_error_t *error)
{
    (void)error;
    bool is_needed = false;
    for (size_t i = 0; i < world->models.count; i++)
        is_needed |= needs_help(world->models.items[i]);
    if (!world->scenario->unstick || !is_needed)
        return true;
    unstick_t *self = thr_world_service(world, "unstick", sizeof *self, NULL, NULL);
    self->purpose = thr_hash_text("unstick");
    thr_unstick_bind(world, &self->stuck);
    thr_world_add_system(world, (thr_system_t){"unstick", THR_PHASE_PLAN, unstick, self, "vx vy",
                                               "want_x want_y want_speed stuck", .after = "plan"});
    return true;
}

const thr_module_t thr_module_unstick = {"unstick", .attach = attach};
