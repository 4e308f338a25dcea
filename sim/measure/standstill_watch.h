/* Between standstill_watch.c, which follows each person, and standstill.c, which finds places. */
#pragma once

#include "sim/measure/standstill.h"

/** Whether the agent stands because the scenario says so. */
bool thr_waits_by_design(const thr_world_t *world, thr_row_t row);

/** The time, in s, since which the agent has wanted to get on and has not. */
double thr_standstill_since(thr_world_t *world, thr_row_t row);

/** Whether anybody has left the world in about the last so many seconds, up to 30. Collective. */
bool thr_any_left_lately(thr_world_t *world, double seconds);
