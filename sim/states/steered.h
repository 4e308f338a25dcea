/* People who are steered from outside. Their preferred velocity is given, in place of what their
 * planner and modifiers say, and only the site (stairs, shut doors) still slows them.
 *
 * The column exists from the first such order on, so a run without one pays nothing. */
#pragma once

#include "sim/world/world.h"

#define THR_STEERED_COLUMN "given_velocity"

typedef struct {
    float x, y, speed; /* as want_x, want_y and want_speed */
    int32_t is_given;
} thr_given_velocity_t;

/** Adds the column unless it is there, and returns it. On all ranks alike, between steps. */
thr_given_velocity_t *thr_steered_bind(thr_world_t *world);

/** The column, or NULL. It lasts until rows are added or moved. */
thr_given_velocity_t *thr_steered(const thr_world_t *world);

static inline bool thr_is_steered(const thr_given_velocity_t *column, thr_row_t row)
{
    return column && column[row].is_given;
}

thr_given_velocity_t thr_given_velocity(thr_vec_t velocity);

/** Overwrites their preferred velocities. */
void thr_steered_plan(thr_world_t *world);
