/* A person's approach to their goal: what arriving and all planners must agree on. */
#pragma once

#include "sim/geometry/entrance.h"
#include "sim/wayfinding/planner.h"

/** Whether somebody at the height `z` is on the storey at `place_z`. NAN is any storey. */
static inline bool thr_is_on_storey(const thr_scenario_t *scenario, float z, float place_z)
{
    return !scenario->stacked || !(fabsf(z - place_z) > 1);
}

/** The agent's approach to a shape that stays where it is. `sight` is thr_world_sight(). Planners
 *  give the gates of thr_detours(), and whatever judges an arrival gives world->gate_shut. */
thr_approach_t thr_approach_to(thr_sight_t *sight, const thr_world_t *world, thr_row_t row,
                               const thr_shape_t *shape, const uint8_t *gate_shut);

/** The same for its goal. One that is its own point gets its shape in `point`. */
thr_approach_t thr_goal_approach(thr_sight_t *sight, const thr_world_t *world, thr_row_t row,
                                 const uint8_t *gate_shut, thr_shape_t *point);

/** Whether the agent is on its goal's storey and can now walk straight into the goal within `range`
 *  metres; if so, `*entry` is where. `*sight` is NULL at first, and set when it is needed. */
bool thr_goal_is_at_hand(thr_sight_t **sight, thr_world_t *world, thr_row_t row, double range,
                         thr_vec_t *entry);

/** Sets the preferred velocity for the last, straight leg to the goal. */
void thr_head_into_goal(thr_sight_t *sight, thr_world_t *world, thr_row_t row,
                        thr_detours_t detours);

/** What a way to the goal must reach, and which stays in place: the goal's shape or, if that moves,
 *  the track of its centre. It lasts as long as the world. */
const thr_shape_t *thr_goal_haunt(thr_world_t *world, int32_t goal);
