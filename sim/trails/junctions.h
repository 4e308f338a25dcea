/* Turns trails as they are drawn into lines that have a common point wherever they meet. */
#pragma once

#include "sim/trails/trails.h"

typedef struct {
    const thr_trail_t *trail;
    size_t first, count; /* in `points` */
} thr_course_t;

typedef struct {
    THR_ARRAY(thr_course_t) courses;
    THR_ARRAY(thr_vec_t) points; /* on a 1 cm grid, so that equal places have equal bits */
} thr_courses_t;

thr_vec_t thr_on_centimetres(thr_vec_t p);

/** Trails meet where they share a point, where they cross on the ground, and where one ends on the
 *  other's surface. Each of `stops` is moved to the nearest point of a trail, which becomes one of
 *  its points. Free both arrays of the result. */
thr_courses_t thr_junctions_make(thr_list_t trails, thr_vec_t *stops, size_t stop_count);
