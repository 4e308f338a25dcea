/* The state machine at run time. */
#pragma once

#include "sim/world/world.h"

/** Takes an owned agent out of its state, if it has one, and into `state`. Call it up to the behave
 *  phase, or between steps. */
void thr_machine_enter(thr_world_t *world, thr_row_t row, int32_t state);

/** For `enter` hooks: the state that the agent was in before this step's transitions, or -1. */
int32_t thr_machine_origin(const thr_world_t *world);

/** Makes an owned agent leave the world in the next settle phase. */
void thr_machine_dismiss(thr_world_t *world, thr_row_t row);

/** Gives an owned agent another goal within its state, whatever that goal's capacity. */
void thr_machine_set_goal(thr_world_t *world, thr_row_t row, thr_choice_t choice);

/** The agent's goal, which must be one of the scenario's. */
static inline const thr_goal_t *thr_scenario_goal_of(const thr_world_t *world, thr_row_t row)
{
    return &THR_ITEM(world->scenario->goals, thr_goal_t, world->agents.goal[row]);
}

bool thr_goal_has_room(const thr_world_t *world, int32_t goal);

/** Calls `visit` with the owned agents in batches that share a value of the column `keys`, whose
 *  values lie in [0, key_count). */
void thr_for_batches(thr_world_t *world, const int32_t *keys, int32_t key_count,
                     void (*visit)(void *self, thr_world_t *world, int32_t key, thr_rows_t rows),
                     void *self);
