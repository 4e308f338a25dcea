/* A plane vector per lane, for kernels. */
#pragma once

#include "sim/simd/vector.h"

/** Keeps divisors away from zero. */
#define THR_TINY 1e-6F
/** The time of something that does not happen, in seconds. */
#define THR_NEVER 1e6F

typedef struct {
    vf x, y;
} v2;

THR_INLINE v2 v2_zero(void)
{
    return (v2){vf_all(0), vf_all(0)};
}

THR_INLINE v2 v2_add(v2 a, v2 b)
{
    return (v2){a.x + b.x, a.y + b.y};
}

THR_INLINE v2 v2_sub(v2 a, v2 b)
{
    return (v2){a.x - b.x, a.y - b.y};
}

THR_INLINE v2 v2_scale(v2 a, vf factor)
{
    return (v2){a.x * factor, a.y * factor};
}

/** a + factor b. */
THR_INLINE v2 v2_along(v2 a, vf factor, v2 b)
{
    return v2_add(a, v2_scale(b, factor));
}

THR_INLINE v2 v2_opposite(v2 a)
{
    return (v2){-a.x, -a.y};
}

/** Turned a quarter anticlockwise. */
THR_INLINE v2 v2_left(v2 a)
{
    return (v2){-a.y, a.x};
}

THR_INLINE vf v2_dot(v2 a, v2 b)
{
    return a.x * b.x + a.y * b.y;
}

/** Positive when b points to the left of a. */
THR_INLINE vf v2_cross(v2 a, v2 b)
{
    return a.x * b.y - a.y * b.x;
}

THR_INLINE vf v2_length(v2 a)
{
    return vf_sqrt(v2_dot(a, a));
}

THR_INLINE vf vf_inverse(vf positive)
{
    return 1.0F / vf_max(positive, vf_all(THR_TINY));
}

THR_INLINE vm vf_is_positive(vf a)
{
    return vf_less(vf_all(0), a);
}

/** Zero for a zero vector. */
THR_INLINE v2 v2_unit(v2 a)
{
    return v2_scale(a, vf_inverse(v2_length(a)));
}

THR_INLINE v2 v2_select(vm mask, v2 a, v2 b)
{
    return (v2){vf_select(mask, a.x, b.x), vf_select(mask, a.y, b.y)};
}

/** Adds factor b to the sum where the mask holds. */
THR_INLINE void v2_accumulate(v2 *sum, vm mask, vf factor, v2 b)
{
    *sum = v2_select(mask, v2_along(*sum, factor, b), *sum);
}

/** Shortened to `most` if it is longer. */
THR_INLINE v2 v2_limit(v2 a, vf most)
{
    vf length = v2_length(a);
    return v2_select(vf_less(most, length), v2_scale(a, most * vf_inverse(length)), a);
}

THR_INLINE v2 v2_gather(const float *x, const float *y, vi row)
{
    return (v2){vf_gather(x, row), vf_gather(y, row)};
}

/** When a point that leaves the origin at `velocity` meets a disc: 0 from inside, or THR_NEVER. */
THR_INLINE vf thr_time_to_disc(v2 velocity, v2 centre, vf radius)
{
    vf outside = v2_dot(centre, centre) - radius * radius;
    vf closing = v2_dot(velocity, centre);
    vf square = closing * closing - v2_dot(velocity, velocity) * outside;
    vf time = outside * vf_inverse(closing + vf_sqrt(vf_max(square, vf_all(0))));
    vm meets = vf_is_positive(closing) & vf_is_positive(square);
    return vf_keep(vf_is_positive(outside), vf_select(meets, time, vf_all(THR_NEVER)));
}
