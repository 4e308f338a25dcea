/* Draws from the laws that a scenario can name, for the engine and the minds alike. */
#pragma once

#include <stddef.h>

#include "base/random.h"

/** proto/mind.proto has the same numbers. */
typedef enum {
    THR_CONSTANT,    /* a */
    THR_UNIFORM,     /* from a to b */
    THR_INTEGERS,    /* whole numbers from a to b, both included */
    THR_NORMAL,      /* mean a, deviation b */
    THR_LOGNORMAL,   /* mean a, deviation b, of the value itself */
    THR_EXPONENTIAL, /* mean a */
    THR_ONE_OF,      /* any of `values`, with equal odds */
} thr_distribution_kind_t;

/** One draw, without limits. `values` are for THR_ONE_OF, which needs at least one. */
double thr_random_draw(thr_random_t *random, thr_distribution_kind_t kind, double a, double b,
                       const double *values, size_t count);
