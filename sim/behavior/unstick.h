/* People who make no headway grow impatient: they try other directions, and push a little harder.
 * This resolves symmetric stand-offs and arches in the models that do not do so themselves. */
#pragma once

#include "sim/world/world.h"

/** Binds the seconds for which each agent has made no headway. They stay 0 without `unstick`. */
void thr_unstick_bind(thr_world_t *world, float **stuck);
