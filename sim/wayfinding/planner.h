/* What the planners share. */
#pragma once

#include "sim/geometry/sight.h"
#include "sim/site/doors.h"

/** The scenario's walls and their gaps, made when first asked for. */
thr_sight_t *thr_world_sight(thr_world_t *world);

/** Changes whenever a stored plan is out of date: with the agent's state and goal, with the doors,
 *  and every second or so if the goal moves. Never 0. */
uint32_t thr_plan_purpose(const thr_world_t *world, thr_row_t row, thr_detours_t detours);

/** The walls that the agent's plan must respect. */
static inline thr_wall_filter_t thr_plan_filter(const thr_world_t *world, thr_row_t row,
                                                thr_detours_t detours)
{
    float z = world->scenario->stacked ? world->agents.z[row] : NAN;
    return (thr_wall_filter_t){world->agents.wall_mask[row], z, detours.shut, true};
}

/** The agent's goal. One that is its own point gets its shape in `point`, and the agent's storey.
 */
thr_goal_t thr_goal_of(const thr_world_t *world, thr_row_t row, thr_shape_t *point);

/** Whether the goal is one of the scenario's, and stays where it is. */
static inline bool thr_goal_is_fixed(const thr_scenario_t *scenario, int32_t goal)
{
    return goal >= 0 && THR_ITEM(scenario->goals, thr_goal_t, goal).path.count == 0;
}

/** True for each agent once in about so many seconds, for different agents in different steps. */
static inline bool thr_is_turn_of(const thr_world_t *world, thr_row_t row, double seconds)
{
    return (world->step + world->agents.id[row]) % (int64_t)fmax(seconds / world->dt, 1) == 0;
}

/** Sets the preferred velocity toward a point on the way, at full speed. */
static inline void thr_pass_by(thr_world_t *world, thr_row_t row, thr_vec_t point)
{
    thr_agents_t *agents = &world->agents;
    thr_agent_want(agents, row, thr_unit(thr_sub(point, thr_agent_position(agents, row))),
                   agents->speed[row]);
}

/** Refuses a planner that knows one plane only, if the scenario has floors. */
bool thr_planner_needs_one_floor(const thr_element_t *planner, const thr_scenario_t *scenario,
                                 thr_error_t *error);

/** Of the `goals` that have room, the one with the least (or greatest) finite `distance`; if there
 *  is none, the first that has room. */
thr_choice_t thr_choose_by(thr_world_t *world, thr_list_t goals, bool greatest,
                           double (*distance)(void *self, thr_world_t *world,
                                              const thr_chooser_t *who, int32_t goal),
                           void *self, const thr_chooser_t *who);
