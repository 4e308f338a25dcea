/* A number that is drawn per person: 1.3, {uniform: [1, 2]}, {normal: [1.34, 0.26], min: 0.5}. */
#pragma once

#include "base/distribution.h"
#include "sim/scenario/param.h"

/** Zero is the constant 0. */
typedef struct {
    thr_distribution_kind_t kind;
    double a, b;
    thr_list_t values; /* of double */
    double min, max;   /* no draw lies outside; finite */
    bool clamp;        /* a draw outside becomes the limit, instead of being drawn again */
} thr_distribution_t;

double thr_distribution_draw(const thr_distribution_t *distribution, thr_random_t *random);
