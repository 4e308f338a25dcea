/* The move: limit the acceleration, keep people on their side of the walls, and advance. */
#pragma once

#include "sim/world/world.h"

/** No centre comes nearer to a wall than this share of the body's radius. */
#define THR_WALL_MARGIN 0.5F

/** Shortens or turns the step (x, y), in metres, so that it respects that margin. Returns whether
 *  it had to. */
bool thr_guard_step(thr_world_t *world, thr_row_t row, float *x, float *y);

/** Ends the run, naming the agent whose velocity is no number. */
void thr_move_refuse(thr_world_t *world, thr_row_t row);

THR_KERNEL_DECLARE(void, thr_move, (thr_world_t * world));
THR_KERNEL_DECLARE(float, thr_largest, (const float *values, int32_t count));
