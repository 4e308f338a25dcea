#include "io/plan/coarse.h"

#include <stdio.h>

/* All in the plan's own unit. */
#define SMALLEST_ROOM 400     /* 4 m in centimetres */
#define LONGEST_USUAL_WALL 40 /* a door in inches is about as wide */
#define NARROWEST_WAY 30      /* in inches */
#define LARGEST_SITE 15000    /* larger plans are in doubt, however fine their curves are */
#define ON_A_MAP 1e5          /* a map's coordinates are this far from its origin */

void thr_plan_measure_add(thr_plan_measure_t *measure, const thr_shape_t *shape)
{
    if (measure->edges.count == 0)
        measure->bounds = shape->bounds;
    measure->bounds =
        thr_box_with(thr_box_with(measure->bounds, shape->bounds.min), shape->bounds.max);
    if (shape->kind == THR_SHAPE_CIRCLE) {
        for (int side = 0; side < 4; side++)
            THR_PUSH(measure->edges, 2 * shape->radius);
        return;
    }
    for (int32_t c = 0; c < shape->chain_count; c++) {
        const thr_chain_t *chain = &shape->chains[c];
        for (int32_t i = shape->kind == THR_SHAPE_LINE; i < chain->count; i++)
            THR_PUSH(measure->edges,
                     thr_distance(chain->points[i], chain->points[(i ? i : chain->count) - 1]));
    }
}

void thr_plan_measure_add_ground(thr_plan_measure_t *measure, const thr_shape_t *ground)
{
    size_t first = measure->edges.count;
    double outline = 0;
    thr_plan_measure_add(measure, ground);
    for (size_t i = first; i < measure->edges.count; i++)
        outline += measure->edges.items[i];
    if (outline > 0)
        measure->breadth = fmax(measure->breadth, 2 * ground->size / outline);
}

static int by_length(const void *a, const void *b)
{
    return THR_ORDER(*(const double *)a, *(const double *)b);
}

thr_unit_doubt_t thr_plan_unit_doubt(thr_plan_measure_t *measure)
{
    thr_unit_doubt_t doubt = {0};
    thr_vec_t size = thr_sub(measure->bounds.max, measure->bounds.min);
    double extent = fmax(size.x, size.y);
    size_t count = measure->edges.count;
    if (count == 0 || extent < SMALLEST_ROOM ||
        (measure->breadth > 0 && measure->breadth < NARROWEST_WAY))
        return doubt;
    qsort(measure->edges.items, count, sizeof(double), by_length);
    double median = measure->edges.items[count / 2], shortest = measure->edges.items[count / 10];
    bool is_on_a_map = thr_length(measure->bounds.min) > fmax(ON_A_MAP, 10 * extent);
    bool is_coarse = median >= LONGEST_USUAL_WALL * (is_on_a_map ? 10 : 1);
    if (!is_coarse && (extent < LARGEST_SITE || is_on_a_map))
        return doubt;
    bool is_in_mm = extent >= 4 * LARGEST_SITE || (extent >= LARGEST_SITE && median >= 300) ||
                    (extent >= 10 * SMALLEST_ROOM && shortest >= 600);
    doubt.metres = is_in_mm ? 0.001 : 0.01;
    snprintf(doubt.cause, sizeof doubt.cause,
             "the plan is %.0f x %.0f m with walls of typically %.0f m, so it is probably in %s "
             "(%.4g x %.4g m)%s",
             size.x, size.y, median, is_in_mm ? "millimetres" : "centimetres",
             size.x * doubt.metres, size.y * doubt.metres,
             !is_in_mm ? ", or else in inches or millimetres" : ", or else in centimetres");
    return doubt;
}
