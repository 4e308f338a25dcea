#include "base/distribution.h"

#include "base/maths.h"

double thr_random_draw(thr_random_t *random, thr_distribution_kind_t kind, double a, double b,
                       const double *values, size_t count)
{
    switch (kind) {
    case THR_UNIFORM:
        return a + (b - a) * thr_random_uniform(random);
    case THR_INTEGERS:
        return a + floor((b - a + 1) * thr_random_uniform(random));
    case THR_NORMAL:
        return a + b * thr_random_normal(random);
    case THR_LOGNORMAL: {
        double variance = thr_log(1 + b * b / (a * a));
        return a * thr_exp(sqrt(variance) * thr_random_normal(random) - variance / 2);
    }
    case THR_EXPONENTIAL:
        return -a * thr_log(1 - thr_random_uniform(random));
    case THR_ONE_OF:
        return values[(size_t)((double)count * thr_random_uniform(random))];
    default:
        return a;
    }
}
