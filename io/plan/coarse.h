/* Telling a plan in millimetres, centimetres or inches from one in metres. */
#pragma once

#include "sim/geometry/shape.h"

/** Zero is empty; free `edges.items`. */
typedef struct {
    THR_ARRAY(double) edges; /* their lengths */
    thr_box_t bounds;
    double breadth; /* of the broadest ground; 0 without any */
} thr_plan_measure_t;

void thr_plan_measure_add(thr_plan_measure_t *measure, const thr_shape_t *shape);
/** The same for a shape that people walk on. */
void thr_plan_measure_add_ground(thr_plan_measure_t *measure, const thr_shape_t *ground);

typedef struct {
    double metres; /* the likeliest unit; 0 if metres are likely enough */
    char cause[240];
} thr_unit_doubt_t;

/** A plan is in doubt if it is large, and most of its walls are longer than any building's,
 * unless it would be too narrow to walk in any other unit.
 *  Sorts the edges. */
thr_unit_doubt_t thr_plan_unit_doubt(thr_plan_measure_t *measure);
