/* Joining the people who already wait at a goal, and making room for those who come later.
 *
 * Most models come to a stand behind them, which `stuck` shows. One that resolves stand-offs would
 * squeeze on to the goal itself, and pack the crowd beyond what bodies allow. */
#pragma once

#include "sim/world/world.h"

/** Metres from its goal that a gathering may reach. */
#define THR_LARGEST_GATHERING 15.0

/** Binds the seconds for which each person has been up against somebody who waits at their own
 *  goal. Leaves `*jostled` alone if no model or goal calls for it. */
void thr_gathering_bind(thr_world_t *world, float **jostled);
