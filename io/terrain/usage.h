/* The tables in which a result keeps the trails, and how much each was used. */
#pragma once

#include <stdint.h>

#include "io/output/layout.h"

/** In the order of the links' numbers. */
typedef struct {
    const char *name;
    int32_t from, to;
    double length, width, ascent, descent;
    int32_t difficulty, lift;
    int64_t along, against;
    int32_t points;
} thr_link_row_t;

/** The links' points, one link after the other. */
typedef struct {
    double x, y;
    float z;
} thr_link_point_row_t;

extern const thr_layout_t thr_link_layout, thr_link_point_layout;
