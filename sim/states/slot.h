/* Per-agent memory for the elements of a state.
 *
 * An agent is in one state at a time, so elements of different states share columns. A machine of
 * a hundred states needs no more of them than its busiest state. */
#pragma once

#include "sim/world/world.h"

/** Binds a column like `component` that no other element of the same state has. Set the agent's
 *  value as it enters the state, and zero it as it leaves. */
void thr_slot_bind(thr_world_t *world, const thr_element_t *element, thr_component_t component,
                   void *pointer);
