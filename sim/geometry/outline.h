/* The outline of a shape as walls. */
#pragma once

#include "sim/geometry/walls.h"

typedef enum { THR_KEEP_IN, THR_KEEP_OUT } thr_keep_t;

/** A line becomes a fence, which has two sides. */
void thr_outline_add(thr_walls_t *walls, const thr_shape_t *shape, thr_keep_t keep,
                     thr_wall_style_t style);
