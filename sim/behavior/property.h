/* Changing people's properties while a simulation runs. */
#pragma once

#include "sim/world/world.h"

typedef enum { THR_CHANGE_SET, THR_CHANGE_ADD, THR_CHANGE_SCALE } thr_change_t;

/** `old` set to, raised by or multiplied by `operand`, and kept within the property's range. */
float thr_property_changed(const thr_property_t *property, float old, thr_change_t change,
                           double operand);

/** Sets a property of owned agents by its name; with no rows it only checks. Refuses, as bad usage
 *  and alike on all ranks, an unknown name, a value out of range, and a property that nothing in
 *  this world uses. Call it up to the behave phase, or between steps. */
bool thr_property_set(thr_world_t *world, const char *name, thr_rows_t rows, double value,
                      thr_error_t *error);
