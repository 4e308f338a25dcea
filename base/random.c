#include "base/random.h"

#include <Random123/philox.h>

#include "base/hash.h"
#include "base/maths.h"

enum { DRAW_BITS = 20 };

thr_random_t thr_random(uint64_t seed, uint64_t purpose, int64_t id, int64_t step)
{
    return (thr_random_t){thr_mix(seed) ^ purpose, (uint64_t)id, (uint64_t)step << DRAW_BITS};
}

uint64_t thr_random_bits(thr_random_t *random)
{
    philox2x64_ctr_t counter = {{random->id, random->counter++}};
    philox2x64_key_t key = {{random->key}};
    return philox2x64(counter, key).v[0];
}

double thr_random_uniform(thr_random_t *random)
{
    return (double)(thr_random_bits(random) >> 11) * 0x1p-53;
}

double thr_random_normal(thr_random_t *random)
{
    double radius = sqrt(-2 * thr_log(1 - thr_random_uniform(random)));
    return radius * thr_direction(2 * THR_PI * thr_random_uniform(random)).x;
}
