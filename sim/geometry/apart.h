/* Where an area falls apart. For messages: it takes no care to be quick. */
#pragma once

#include "sim/geometry/shape.h"

typedef struct {
    thr_vec_t at;
    double width;
} thr_gap_t;

/** False unless `from` and `to` are nearest to different parts of the area. Otherwise gives the
 *  narrowest gap between the first of them and any part that is nearer to `to`. */
bool thr_area_gap(const thr_shape_t *area, thr_vec_t from, thr_vec_t to, thr_gap_t *gap);
