/* Stress shifts some properties in every step, from calm values that it keeps. Whatever else
 * changes a property goes through these two, or the change would be lost. */
#pragma once

#include "sim/world/world.h"

/** What the person's entry in a property's column would be without stress. */
float thr_calm_value(thr_world_t *world, const float *column, thr_row_t row);
/** Sets that. The column gets it with the present stress added. */
void thr_calm_value_set(thr_world_t *world, float *column, thr_row_t row, float value);
