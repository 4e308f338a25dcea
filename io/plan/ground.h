/* What can go wrong when the ground that people walk on is joined from several polygons. */
#pragma once

#include "io/plan/joiner.h"

/** Warns of figures that were probably not meant as ground: those that the file calls solid, those
 *  that vanish in another, and other storeys. The joiner has one part for each figure. */
void thr_ground_check_figures(thr_joiner_t *joiner, const thr_drawing_t *drawing);

/** The shape with its rounding gaps closed, which may be the shape itself. NULL on error. */
thr_shape_t *thr_ground_close_gaps(thr_arena_t *arena, thr_shape_t *shape, thr_notes_t *notes,
                                   thr_error_t *error);
