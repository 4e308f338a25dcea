/* The action and effect that put people somewhere else. */
#include "sim/geometry/random_point.h"
#include "sim/people/create.h"
#include "sim/site/floors.h"
#include "sim/states/events.h"

enum { TRIES = 200 };

typedef struct {
    thr_vec_t at;
    int32_t floor; /* -1 in a scenario without floors */
} landing_t;

typedef struct {
    const thr_shape_t *to;
    uint64_t purpose;
    landing_t fallback; /* a place that is known to be walkable */
} teleport_t;

static const thr_param_t params[] = {
    {THR_FIELD(teleport_t, to, THR_SHAPE), NULL, "m", "A point, or a shape to land anywhere in",
     .flags = THR_REQUIRED | THR_WHOLE},
    {0},
};

/** `floor` is one of the scenario's, or -1 if it has none. */
static bool is_walkable(const thr_scenario_t *scenario, int32_t floor, thr_vec_t p, double radius)
{
    if (floor >= 0)
        return thr_floor_has_room(scenario, floor, p, radius);
    if (scenario->area)
        return thr_has_room(scenario, NULL, p, radius);
    /* On the open plane, bodies may land on walls, as they do in Menge. */
    return thr_has_room(scenario, NULL, p, 0);
}

static bool find_landing(const teleport_t *teleport, const thr_scenario_t *scenario, double radius,
                         thr_random_t *random, landing_t *landing)
{
    for (int i = 0; i < TRIES; i++) {
        landing->at = thr_random_point(teleport->to, random);
        if (is_walkable(scenario, landing->floor, landing->at, radius))
            return true;
    }
    return false;
}

/** Tries the floors at the height `z`, and then the others in their order. */
static bool find_floor(const teleport_t *teleport, const thr_scenario_t *scenario, double radius,
                       float z, thr_random_t *random, landing_t *landing)
{
    thr_list_t floors = thr_floors(scenario);
    for (int is_level = 1; is_level >= 0; is_level--)
        for (landing->floor = 0; landing->floor < floors.count; landing->floor++)
            if (((float)THR_ITEM(floors, thr_floor_t, landing->floor).height == z) == is_level &&
                find_landing(teleport, scenario, radius, random, landing))
                return true;
    landing->floor = -1;
    return floors.count == 0 && find_landing(teleport, scenario, radius, random, landing);
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    teleport_t *teleport = self;
    teleport->purpose = element->purpose;
    thr_random_t random = thr_random(0, element->purpose, 0, 0);
    if (!find_floor(teleport, world->scenario, 0.01, NAN, &random, &teleport->fallback))
        return thr_refuse(error, element->where,
                          "this teleport ends outside the walkable area; move it inside");
    return true;
}

static void jump(void *self, thr_world_t *world, thr_row_t row)
{
    const teleport_t *teleport = self;
    thr_agents_t *agents = &world->agents;
    thr_random_t random = thr_agent_random(world, row, teleport->purpose);
    landing_t landing;
    if (!find_floor(teleport, world->scenario, agents->radius[row], agents->z[row], &random,
                    &landing))
        landing = teleport->fallback;
    thr_agent_place(agents, row, landing.at);
    if (landing.floor >= 0)
        agents->z[row] =
            (float)THR_ITEM(thr_floors(world->scenario), thr_floor_t, landing.floor).height;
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
