/* Routes: goals to visit in turn, waiting at each and leaving at the last.
 *
 * They run on five ordinary states that every scenario has after its own. Routes lie end to end in
 * one replicated list, and each agent has a place in that list. */
#pragma once

#include "sim/world/world.h"

typedef enum {
    THR_ROUTE_READY,
    THR_ROUTE_WALK,
    THR_ROUTE_WAIT,
    THR_ROUTE_DONE,
    THR_ROUTE_STAY
} thr_route_state_t;

/** Those five states, as the YAML that readers add to `states`. */
extern const char thr_route_states_yaml[];

/** The index of one of them. */
int32_t thr_route_state(const thr_scenario_t *scenario, thr_route_state_t which);

/** Adds a route unless it is there, and returns it. All ranks must add the same routes in the same
 *  order. */
int32_t thr_route_add(thr_world_t *world, const int32_t *goals, int32_t count);

/** Sets an owned agent walking along a route; as for thr_machine_enter(). */
void thr_route_follow(thr_world_t *world, thr_row_t row, int32_t route);

/** Puts a new agent at the start of a route, without entering a state. */
void thr_route_begin(thr_world_t *world, thr_row_t row, int32_t route);

/** The route of a crowd that has one. */
int32_t thr_route_of_crowd(thr_world_t *world, int32_t crowd);

/** Whether the agent's present stop is the last of its route. */
bool thr_route_is_last(thr_world_t *world, thr_row_t row);

/** The agent's entry in the list of routes, for thr_chooser_t. */
int32_t thr_route_stop(thr_world_t *world, thr_row_t row);

/** The selector at that entry, or NULL for a plain goal. Its hooks are not called. */
const thr_element_t *thr_route_selector(thr_world_t *world, int32_t position);

/** Sets off along the route that thr_route_begin() gave, after `delay` seconds. */
void thr_route_start(thr_world_t *world, thr_row_t row, float delay);
