/* Choosing a goal again when a door changes, for selectors that compare ways. */
#pragma once

#include "sim/world/world.h"

/** What the way to a goal costs, as thr_choose_by() takes it. */
typedef double thr_way_cost_t(void *self, thr_world_t *world, const thr_chooser_t *who,
                              int32_t goal);

/** For a selector's `attach`. Whenever a door changes, however that comes about, those whose goal
 *  it chose choose again if another of its candidates now costs less by more than `loyalty`. A
 *  remembered goal is given up only at a cost of `cut_off` or more. */
void thr_choose_again_at_doors(thr_world_t *world, const thr_element_t *selector,
                               thr_way_cost_t *cost, double loyalty, double cut_off);
