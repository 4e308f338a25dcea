#include "sim/models/steering.h"

#include <inttypes.h>

#define CATCH_UP_TIME 1.0 /* s */

#define WEIGHT(field, fallback, help)                                                              \
    {                                                                                              \
        THR_FIELD(thr_steering_t, field, THR_FLOAT), fallback, NULL, "Weight of " help, 0, 1000    \
    }

static const thr_param_t params[] = {
    WEIGHT(seek, "1", "heading for the goal, along the planner's way"),
    WEIGHT(flee, "0", "heading straight away from the goal"),
    WEIGHT(arrive, "0", "seeking, but slowing down near the goal"),
    WEIGHT(separation, "4", "keeping a gap to people and walls"),
    WEIGHT(avoidance, "1", "side-stepping those on a collision course"),
    WEIGHT(alignment, "0", "walking like the neighbours of the same crowd"),
    WEIGHT(cohesion, "0", "heading for their centre"),
    WEIGHT(follow, "1", "following the leader, which replaces seek, flee and arrive"),
    {THR_FIELD(thr_steering_t, leader, THR_LONG), "-1", NULL,
     "The id of the person to follow, or -1", -1, 9e15},
    {THR_FIELD(thr_steering_t, behind, THR_FLOAT), "1", "m", "How far followers keep behind", 0,
     100},
    {THR_FIELD(thr_steering_t, slowing_distance, THR_FLOAT), "3", "m", "Where arriving begins",
     0.01, 1000},
    {THR_FIELD(thr_steering_t, spacing, THR_FLOAT), "0.3", "m",
     "The gap at which separation begins", 0.01, 100},
    {THR_FIELD(thr_steering_t, look_ahead, THR_FLOAT), "2", "s", "How far ahead avoidance looks",
     0.01, 100},
    {THR_FIELD(thr_steering_t, reaction_time, THR_FLOAT), "0.5", "s",
     "Time in which a weight of 1 has its way", 1e-3, 1000},
    {0},
};

/* One rank holds the leader, so a sum tells all of them. */
static void find_leader(void *self, thr_world_t *world)
{
    thr_steering_t *model = self;
    const thr_agents_t *agents = &world->agents;
    enum { PRESENT, X, Y, Z, VX, VY, FIELDS };
    int64_t news[FIELDS] = {0};
    for (thr_row_t row = 0; row < world->table.count; row++)
        if (agents->id[row] == model->leader) {
            news[PRESENT] = 1;
            news[X] = agents->x[row];
            news[Y] = agents->y[row];
            news[Z] = thr_to_fixed(agents->z[row]);
            news[VX] = thr_to_fixed(agents->vx[row]);
            news[VY] = thr_to_fixed(agents->vy[row]);
        }
    world->team->sum(world->team, news, FIELDS);
    model->leader_now = (thr_leader_t){news[PRESENT],
                                       {thr_to_metres(news[X]), thr_to_metres(news[Y])},
                                       {thr_to_metres(news[VX]), thr_to_metres(news[VY])},
                                       thr_to_metres(news[Z])};
}

bool thr_steering_follow(const thr_steering_t *model, thr_world_t *world, thr_row_t row,
                         thr_vec_t *velocity)
{
    const thr_leader_t *leader = &model->leader_now;
    const thr_agents_t *agents = &world->agents;
    thr_vec_t position = thr_agent_position(agents, row);
    thr_wall_filter_t filter = thr_wall_filter(world, row);
    if (agents->id[row] == model->leader ||
        (world->scenario->stacked && fabs(agents->z[row] - leader->z) > THR_STOREY_GAP) ||
        thr_walls_block(&world->scenario->walls, position, leader->position, &filter))
        return false;
    thr_vec_t from_leader = thr_sub(position, leader->position);
    bool leader_stands = thr_length(leader->velocity) < 0.1;
    thr_vec_t back =
        leader_stands ? thr_unit(from_leader) : thr_scale(thr_unit(leader->velocity), -1);
    thr_vec_t way = thr_sub(thr_scale(back, model->behind), from_leader);
    /* Somebody in the leader's path steps out of it rather than walking back into the leader. */
    double aside = thr_cross(back, from_leader);
    if (thr_dot(back, from_leader) < 0 && fabs(aside) < model->behind)
        way =
            thr_add(way, thr_rotate(back, (thr_vec_t){0, copysign(model->behind, aside) + aside}));
    *velocity = thr_add(leader->velocity, thr_scale(way, 1 / CATCH_UP_TIME));
    return true;
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    thr_steering_t *model = self;
    if (model->leader >= world->scenario->people)
        return thr_refuse(error, element->where,
                          "the leader is person %" PRId64 ", but the crowds have %" PRId64
                          " people; give an id, counting from 0",
                          model->leader, world->scenario->people);
    model->nearest = thr_nearest(world);
    if (model->leader >= 0)
        thr_world_add_system(world, (thr_system_t){"leader", THR_PHASE_PLAN, find_leader, model});
    return true;
}

THR_MODEL_OPS(steering, .dt = 0.05);

static const thr_element_type_t elements[] = {
    {"model", "steering", "Reynolds' steering behaviours, mixed by weight",
     .record = {sizeof(thr_steering_t), params}, .ops = &steering_ops, .attach = attach},
    {0},
};

const thr_module_t thr_module_steering = {"steering", elements};
