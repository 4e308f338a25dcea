#include "sim/geometry/outline.h"

/* A shape's inside is on the right of its rings, and so is the side from which a wall exists. */
void thr_outline_add(thr_walls_t *walls, const thr_shape_t *shape, thr_keep_t keep,
                     thr_wall_style_t style)
{
    for (int32_t c = 0; c < shape->chain_count; c++) {
        const thr_chain_t *chain = &shape->chains[c];
        thr_vec_t *points = thr_alloc((size_t)chain->count, sizeof *points);
        for (int32_t i = 0; i < chain->count; i++)
            points[i] = chain->points[keep == THR_KEEP_OUT ? chain->count - 1 - i : i];
        thr_walls_add(walls, points, chain->count,
                      shape->kind == THR_SHAPE_LINE ? THR_CHAIN_FENCE : THR_CHAIN_RING, style);
        free(points);
    }
}
