#include "sim/scenario/distribution.h"

#include "base/maths.h"

enum { REDRAWS = 100 };

static double draw_once(const thr_distribution_t *d, thr_random_t *random)
{
    switch (d->kind) {
    case THR_UNIFORM:
        return d->a + (d->b - d->a) * thr_random_uniform(random);
    case THR_INTEGERS:
        return d->a + floor((d->b - d->a + 1) * thr_random_uniform(random));
    case THR_NORMAL:
        return d->a + d->b * thr_random_normal(random);
    case THR_LOGNORMAL: {
        double variance = thr_log(1 + d->b * d->b / (d->a * d->a));
        return d->a * thr_exp(sqrt(variance) * thr_random_normal(random) - variance / 2);
    }
    case THR_EXPONENTIAL:
        return -d->a * thr_log(1 - thr_random_uniform(random));
    case THR_ONE_OF:
        return THR_ITEM(d->values, double, (int32_t)(d->values.count * thr_random_uniform(random)));
    default:
        return d->a;
    }
}

double thr_distribution_draw(const thr_distribution_t *distribution, thr_random_t *random)
{
    if (distribution->kind == THR_CONSTANT)
        return distribution->a;
    double value = 0;
    for (int i = 0; i < REDRAWS; i++) {
        value = draw_once(distribution, random);
        if (distribution->clamp || (value >= distribution->min && value <= distribution->max))
            break;
    }
    return thr_clamp(value, distribution->min, distribution->max);
}
