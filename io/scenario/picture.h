/* A PNG or JPEG picture as a floor plan: dark is an obstacle, light or transparent is walkable. */
#pragma once

#include "sim/geometry/shape.h"

typedef struct {
    double scale, width; /* m per pixel, or m in all; the other is 0 */
    thr_vec_t origin;    /* of the lower left corner */
    double threshold;    /* of brightness, from 0 to 1 */
} thr_picture_layout_t;

/** Every pixel keeps its place, so a wall one pixel thick stays a wall. NULL on error. */
thr_shape_t *thr_shape_from_picture(thr_arena_t *arena, const char *path,
                                    const thr_picture_layout_t *layout, thr_where_t named_at,
                                    thr_error_t *error);
