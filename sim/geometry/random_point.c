#include "sim/geometry/random_point.h"

enum { TRIES = 1000 };

/** Goes `*distance` along the lines. If they end first, takes their length off it. */
static thr_vec_t walk_along(const thr_shape_t *shape, double *distance)
{
    thr_vec_t at = shape->centre;
    for (int32_t c = 0; c < shape->chain_count; c++) {
        const thr_chain_t *chain = &shape->chains[c];
        for (int32_t i = 1; i < chain->count; i++) {
            thr_vec_t side = thr_sub(chain->points[i], chain->points[i - 1]);
            double length = thr_length(side);
            if (*distance >= 0 && *distance < length)
                return thr_add(chain->points[i - 1], thr_scale(side, *distance / length));
            *distance -= length;
            at = chain->points[i];
        }
    }
    return at;
}

static thr_vec_t on_line(const thr_shape_t *shape, thr_random_t *random)
{
    double beyond = -1;
    walk_along(shape, &beyond);
    double distance = (-1 - beyond) * thr_random_uniform(random);
    return walk_along(shape, &distance);
}

static thr_vec_t in_box(thr_box_t box, thr_random_t *random)
{
    thr_vec_t at;
    at.x = box.min.x + (box.max.x - box.min.x) * thr_random_uniform(random);
    at.y = box.min.y + (box.max.y - box.min.y) * thr_random_uniform(random);
    return at;
}

thr_vec_t thr_random_point(const thr_shape_t *shape, thr_random_t *random)
{
    if (shape->kind == THR_SHAPE_POINT)
        return shape->centre;
    if (shape->kind == THR_SHAPE_LINE)
        return on_line(shape, random);
    thr_vec_t at = in_box(shape->bounds, random);
    for (int i = 0; i < TRIES && !thr_shape_contains(shape, at); i++)
        at = in_box(shape->bounds, random);
    return thr_shape_nearest(shape, at);
}
