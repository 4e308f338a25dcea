/* A number that is drawn per person: 1.3, {uniform: [1, 2]}, {normal: [1.34, 0.26], min: 0.5}. */
#pragma once

#include "base/random.h"
#include "sim/scenario/param.h"

typedef enum {
    THR_CONSTANT,    /* a */
    THR_UNIFORM,     /* from a to b */
    THR_INTEGERS,    /* whole numbers from a to b, both included */
    THR_NORMAL,      /* mean a, deviation b */
    THR_LOGNORMAL,   /* mean a, deviation b, of the value itself */
    THR_EXPONENTIAL, /* mean a */
    THR_ONE_OF,      /* any of `values`, with equal odds */
} thr_distribution_kind_t;

/** Zero is the constant 0. */
typedef struct {
    thr_distribution_kind_t kind;
    double a, b;
    thr_list_t values; /* of double */
    double min, max;   /* no draw lies outside; finite */
    bool clamp;        /* a draw outside becomes the limit, instead of being drawn again */
} thr_distribution_t;

double thr_distribution_draw(const thr_distribution_t *distribution, thr_random_t *random);
