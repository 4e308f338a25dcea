/* In release 0.1, a crowd's `density` was per m2 of its whole area, walkable or not. A checkpoint
 * of such a run goes on with the people, and the ids, that it began with. */
#pragma once

#include "sim/scenario/scenario.h"

/** A replicated resource of every run whose counts differ from those of that rule. */
#define THR_NET_COUNT_RESOURCE "walkable_density"

/** A sealed crowd's count by that rule. */
int64_t thr_gross_count(const thr_scenario_t *scenario, const thr_crowd_t *crowd);

bool thr_gross_counts_differ(const thr_scenario_t *scenario);

/** Gives all crowds those counts, with a warning. Call it before a world is made. */
void thr_gross_counts_restore(thr_scenario_t *scenario);

/** How many of `count` people a source has time to release; all who are due if it is negative. */
double thr_crowd_due(const thr_scenario_t *scenario, const thr_crowd_t *crowd, double count);
