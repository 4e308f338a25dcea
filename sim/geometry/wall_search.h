/* Going through the walls near a line or a triangle. A long diagonal meets far fewer walls than its
 * bounding box does. */
#pragma once

#include "sim/geometry/walls.h"

enum { THR_WALL_TREE_DEPTH = 64 };

typedef struct {
    const thr_walls_t *walls;
    thr_box_t box;
    /* The ground searched is that part of the box where no dot(normal, p - origin) is over its
     * limit. */
    thr_vec_t origin, normals[3];
    double limits[3];
    int sides, depth;
    int32_t at, end; /* in the present leaf */
    int32_t stack[THR_WALL_TREE_DEPTH];
} thr_wall_search_t;

void thr_wall_search_line(thr_wall_search_t *search, const thr_walls_t *walls, thr_vec_t a,
                          thr_vec_t b, double margin);
void thr_wall_search_triangle(thr_wall_search_t *search, const thr_walls_t *walls,
                              const thr_vec_t corners[3]);

/** Gives each wall that touches that ground, and some that are near, and then NULL. The order
 *  depends on the walls alone. */
const thr_wall_t *thr_wall_search_next(thr_wall_search_t *search);
