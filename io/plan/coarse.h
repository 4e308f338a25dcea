/* Telling a plan in millimetres, centimetres or inches from one in metres. */
#pragma once

#include "sim/geometry/shape.h"

/** Zero is empty; free `edges.items`. */
typedef struct {
    THR_ARRAY(double) edges; /* their lengths */
    thr_box_t bounds;
} thr_plan_measure_t;

void thr_plan_measure_add(thr_plan_measure_t *measure, const thr_shape_t *shape);

typedef struct {
    double metres; /* the likeliest unit; 0 if metres are likely enough */
    char cause[240];
} thr_unit_doubt_t;

/** A plan is in doubt if it is large, and most of its walls are longer than any building's.
 *  Sorts the edges. */
thr_unit_doubt_t thr_plan_unit_doubt(thr_plan_measure_t *measure);
