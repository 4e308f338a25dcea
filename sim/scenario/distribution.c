#include "sim/scenario/distribution.h"

#include "base/maths.h"

enum { REDRAWS = 100 };

double thr_distribution_draw(const thr_distribution_t *distribution, thr_random_t *random)
{
    if (distribution->kind == THR_CONSTANT)
        return distribution->a;
    double value = 0;
    for (int i = 0; i < REDRAWS; i++) {
        value = thr_random_draw(random, distribution->kind, distribution->a, distribution->b,
                                distribution->values.items, (size_t)distribution->values.count);
        if (distribution->clamp || (value >= distribution->min && value <= distribution->max))
            break;
    }
    return thr_clamp(value, distribution->min, distribution->max);
}
