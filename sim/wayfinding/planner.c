#include "sim/wayfinding/planner.h"

#include "base/hash.h"
#include "sim/site/floors.h"
#include "sim/states/machine.h"

#define CHASE_SECONDS 1.0 /* between plans toward a goal that moves */

static void release_sight(void *sight)
{
    thr_sight_free(sight);
}

thr_sight_t *thr_world_sight(thr_world_t *world)
{
    bool is_new;
    thr_sight_t *sight = thr_world_service(world, "sight", sizeof *sight, release_sight, &is_new);
    if (is_new)
        thr_sight_init(sight, &world->scenario->walls);
    return sight;
}

uint32_t thr_plan_purpose(const thr_world_t *world, thr_row_t row, thr_detours_t detours)
{
    const thr_agents_t *agents = &world->agents;
    uint64_t hash = thr_mix(detours.key + thr_cell_key(agents->goal[row], agents->state[row]));
    hash = thr_mix(hash + thr_cell_key(agents->goal_x[row], agents->goal_y[row]));
    hash += (uint64_t)agents->entered[row];
    if (agents->goal[row] >= 0 && !thr_goal_is_fixed(world->scenario, agents->goal[row]))
        hash = thr_mix(hash) + (uint64_t)(thr_world_time(world) / CHASE_SECONDS);
    return (uint32_t)thr_mix(hash) | 1;
}

thr_goal_t thr_goal_of(const thr_world_t *world, thr_row_t row, thr_shape_t *point)
{
    if (world->agents.goal[row] >= 0)
        return THR_ITEM(world->scenario->goals, thr_goal_t, world->agents.goal[row]);
    thr_vec_t at = thr_goal_centre(world, row);
    *point = (thr_shape_t){THR_SHAPE_POINT, {at, at}, at};
    return (thr_goal_t){.entry.name = "own point",
                        .shape = point,
                        .z = world->scenario->stacked ? world->agents.z[row] : NAN};
}

bool thr_planner_needs_one_floor(const thr_element_t *planner, const thr_scenario_t *scenario,
                                 thr_error_t *error)
{
    return thr_floors(scenario).count <= 1 ||
           thr_refuse(error, planner->where,
                      "the planner %s does not find its way between 'floors'; use flow_field",
                      planner->type->name);
}

thr_choice_t thr_choose_by(thr_world_t *world, thr_list_t goals, bool greatest,
                           double (*distance)(void *self, thr_world_t *world,
                                              const thr_chooser_t *who, int32_t goal),
                           void *self, const thr_chooser_t *who)
{
    thr_choice_t choice = {THR_NO_GOAL_FREE};
    double best = INFINITY;
    for (int32_t i = 0; i < goals.count; i++) {
        int32_t goal = THR_ITEM(goals, int32_t, i);
        if (!thr_goal_has_room(world, goal))
            continue;
        double score = distance(self, world, who, goal);
        score = greatest && isfinite(score) ? -score : score;
        if (score < best || choice.goal < 0) {
            best = score;
            choice.goal = goal;
        }
    }
    return choice;
}
