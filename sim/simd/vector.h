/* The vector wrapper that kernels are written in. Include it from *.simd.c files only.
 *
 *   vf  THR_LANES floats, with + - * / and unary minus; a float constant may be either operand
 *   vi  THR_LANES int32_t, with & | ^ << >>; add, subtract and multiply with vi_add() and so on
 *   vm  one truth value per lane, with & | ^ and vm_not()
 *
 * Every operation gives the same bits on every instruction set. Write constants as 0.5F: in the
 * scalar build a double would change the arithmetic. Keep NaN out of the lanes that are used.
 *
 * Each instruction set supplies:
 *   vf_all, vi_all, vi_lane        one value in every lane; 0, 1, 2, ...
 *   vf_sqrt, vf_min, vf_max        min(a, b) is a < b ? a : b, and max(a, b) is a > b ? a : b
 *   vf_less, vf_at_most, vf_equal, vi_less, vi_equal, vm_not, vm_bits
 *   vi_select(m, a, b)             a where m holds, else b
 *   vi_add, vi_sub, vi_mul         wrapping
 *   vi_min, vi_max, vi_largest     the last is over the lanes
 *   vf_round, vi_to_float          to the nearest integer, ties to even; clamp first
 *   vi_gather(array, index)        of any 4-byte type; vi_gather_bytes reads 3 bytes further
 *   vi_window(array, index)        the same for indices below THR_WINDOW, and much faster
 *   vi_scatter(array, index, value, mask) */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define THR_INLINE static inline __attribute__((always_inline))

#if defined(THR_BUILD_AVX512)
#include "sim/simd/avx512.h"
#elif defined(THR_BUILD_AVX2)
#include "sim/simd/avx2.h"
#elif defined(THR_BUILD_NEON)
#include "sim/simd/neon.h"
#else
#include "sim/simd/scalar.h"
#endif

THR_INLINE vi vf_bits(vf a)
{
    vi bits;
    memcpy(&bits, &a, sizeof bits);
    return bits;
}

THR_INLINE vf vf_from_bits(vi bits)
{
    vf a;
    memcpy(&a, &bits, sizeof a);
    return a;
}

THR_INLINE vi vi_load(const void *from)
{
    vi a;
    memcpy(&a, from, sizeof a);
    return a;
}

THR_INLINE void vi_store(void *to, vi a)
{
    memcpy(to, &a, sizeof a);
}

THR_INLINE vf vf_load(const float *from)
{
    return vf_from_bits(vi_load(from));
}

THR_INLINE void vf_store(float *to, vf a)
{
    memcpy(to, &a, sizeof a);
}

THR_INLINE vf vf_gather(const float *array, vi index)
{
    return vf_from_bits(vi_gather(array, index));
}

THR_INLINE vf vf_select(vm mask, vf a, vf b)
{
    return vf_from_bits(vi_select(mask, vf_bits(a), vf_bits(b)));
}

/** `a` where the mask holds, else 0. */
THR_INLINE vf vf_keep(vm mask, vf a)
{
    return vf_select(mask, a, vf_all(0));
}

THR_INLINE vm vm_none(void)
{
    return vi_less(vi_all(0), vi_all(0));
}

THR_INLINE bool vm_any(vm mask)
{
    return vm_bits(mask) != 0;
}

THR_INLINE vf vf_abs(vf a)
{
    return vf_from_bits(vf_bits(a) & INT32_MAX);
}

THR_INLINE vf vf_clamp(vf a, float low, float high)
{
    return vf_min(vf_max(a, vf_all(low)), vf_all(high));
}

/** 2 to the power of x, within 3 parts in a million. x is clamped to [-60, 60]. */
THR_INLINE vf vf_exp2(vf x)
{
    x = vf_clamp(x, -60, 60);
    vi whole = vf_round(x);
    vf f = x - vi_to_float(whole);
    vf square = f * f;
    vf power = (0.99999926F + 0.69312181F * f) +
               square * ((0.24024745F + 0.05591786F * f) + 0.00957010F * square);
    return power * vf_from_bits(vi_add(whole, vi_all(127)) << 23);
}

THR_INLINE vf vf_exp(vf x)
{
    return vf_exp2(x * 1.44269504F);
}

/* Single lanes of a vf or vi, for the parts of a kernel that are scalar. */

THR_INLINE void thr_lane_set(void *vector, int lane, const void *value)
{
    memcpy((int32_t *)vector + lane, value, sizeof(int32_t));
}

THR_INLINE void vf_set_lane(vf *vector, int lane, float value)
{
    thr_lane_set(vector, lane, &value);
}

THR_INLINE float vf_in_lane(const vf *vector, int lane)
{
    float value = 0;
    memcpy(&value, (const int32_t *)(const void *)vector + lane, sizeof value);
    return value;
}

THR_INLINE int32_t thr_lane_get(const void *vector, int lane)
{
    int32_t value = 0;
    memcpy(&value, (const int32_t *)vector + lane, sizeof value);
    return value;
}

THR_INLINE int32_t vi_in_lane(const vi *vector, int lane)
{
    return thr_lane_get(vector, lane);
}

/** Loops over the lanes in which `mask` holds. */
#define THR_EACH_LANE(lane, mask)                                                                  \
    for (unsigned left_ = vm_bits(mask), lane; /* NOLINT(bugprone-macro-parentheses) */            \
         left_ && ((lane) = (unsigned)__builtin_ctz(left_), true); left_ &= left_ - 1)
