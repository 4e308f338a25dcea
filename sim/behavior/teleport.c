/* The action and effect that put people somewhere else. */
#include "sim/behavior/events.h"
#include "sim/behavior/random_point.h"
#include "sim/people/create.h"

enum { TRIES = 200 };

typedef struct {
    const thr_shape_t *to;
    uint64_t purpose;
    thr_vec_t fallback; /* a place that is known to be walkable */
} teleport_t;

static const thr_param_t params[] = {
    {THR_FIELD(teleport_t, to, THR_SHAPE), NULL, "m", "A point, or a shape to land anywhere in",
     .flags = THR_REQUIRED | THR_WHOLE},
    {0},
};

static bool find_landing(const teleport_t *teleport, const thr_scenario_t *scenario, double radius,
                         thr_random_t *random, thr_vec_t *at)
{
    for (int i = 0; i < TRIES; i++) {
        *at = thr_random_point(teleport->to, random);
        if (!scenario->area || thr_has_room(scenario, NULL, *at, radius))
            return true;
    }
    return false;
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    teleport_t *teleport = self;
    teleport->purpose = element->purpose;
    thr_random_t random = thr_random(0, element->purpose, 0, 0);
    if (!find_landing(teleport, world->scenario, 0.01, &random, &teleport->fallback))
        return thr_refuse(error, element->where,
                          "this teleport ends outside the walkable area; move it inside");
    return true;
}

static void jump(void *self, thr_world_t *world, thr_row_t row)
{
    const teleport_t *teleport = self;
    thr_random_t random = thr_agent_random(world, row, teleport->purpose);
    thr_vec_t at;
    if (!find_landing(teleport, world->scenario, world->agents.radius[row], &random, &at))
        at = teleport->fallback;
    thr_agent_place(&world->agents, row, at);
}

static void apply(void *self, thr_world_t *world, thr_rows_t rows)
{
    for (int32_t i = 0; i < rows.count; i++)
        jump(self, world, rows.items[i]);
}

static const char help[] = "Moves the person at once, keeping the velocity";

static const thr_element_type_t elements[] = {
    {"action", "teleport", help, .record = {sizeof(teleport_t), params},
     .ops = &(const thr_action_ops_t){.enter = jump}, .attach = attach},
    {"effect", "teleport", help, .record = {sizeof(teleport_t), params},
     .ops = &(const thr_effect_ops_t){apply, true}, .attach = attach},
    {0},
};

const thr_module_t thr_module_teleport = {"teleport", elements};
