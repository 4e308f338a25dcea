/* Looking at a choice of goal, and making it again. */
#pragma once

#include "sim/world/world.h"

thr_chooser_t thr_chooser_of(thr_world_t *world, thr_row_t row);

/** The selector that chose the agent's goal: its state's or, on a route, its stop's. May be NULL.
 */
const thr_element_t *thr_selector_of(thr_world_t *world, thr_row_t row);

/** Has that selector choose afresh, within the state and whatever was remembered. Where goals have
 *  a capacity, the agent gives up its place and asks for one. Call it in the events phase. */
void thr_choose_again(thr_world_t *world, thr_row_t row);
