/* sim/simd/vector.h in AVX2. */
#pragma once

#include <immintrin.h>

#define THR_KERNEL(name) name##_avx2
enum { THR_LANES = 8, THR_WINDOW = 16 };

typedef float vf __attribute__((vector_size(32)));
typedef int32_t vi __attribute__((vector_size(32)));
typedef vi vm;

THR_INLINE vf vf_all(float a)
{
    return _mm256_set1_ps(a);
}

THR_INLINE vi vi_all(int32_t a)
{
    return (vi)_mm256_set1_epi32(a);
}

THR_INLINE vi vi_lane(void)
{
    return (vi){0, 1, 2, 3, 4, 5, 6, 7};
}

THR_INLINE vf vf_sqrt(vf a)
{
    return _mm256_sqrt_ps(a);
}

THR_INLINE vf vf_min(vf a, vf b)
{
    return _mm256_min_ps(a, b);
}

THR_INLINE vf vf_max(vf a, vf b)
{
    return _mm256_max_ps(a, b);
}

THR_INLINE vm vf_less(vf a, vf b)
{
    return a < b;
}

THR_INLINE vm vf_at_most(vf a, vf b)
{
    return a <= b;
}

THR_INLINE vm vf_equal(vf a, vf b)
{
    return a == b;
}

THR_INLINE vm vi_less(vi a, vi b)
{
    return a < b;
}

THR_INLINE vm vi_equal(vi a, vi b)
{
    return a == b;
}

THR_INLINE vm vm_not(vm mask)
{
    return ~mask;
}

THR_INLINE unsigned vm_bits(vm mask)
{
    return (unsigned)_mm256_movemask_ps((__m256)mask);
}

THR_INLINE vi vi_select(vm mask, vi a, vi b)
{
    return (vi)_mm256_blendv_ps((__m256)b, (__m256)a, (__m256)mask);
}

THR_INLINE vi vi_add(vi a, vi b)
{
    return (vi)_mm256_add_epi32((__m256i)a, (__m256i)b);
}

THR_INLINE vi vi_sub(vi a, vi b)
{
    return (vi)_mm256_sub_epi32((__m256i)a, (__m256i)b);
}

THR_INLINE vi vi_mul(vi a, vi b)
{
    return (vi)_mm256_mullo_epi32((__m256i)a, (__m256i)b);
}

THR_INLINE vi vi_min(vi a, vi b)
{
    return (vi)_mm256_min_epi32((__m256i)a, (__m256i)b);
}

THR_INLINE vi vi_max(vi a, vi b)
{
    return (vi)_mm256_max_epi32((__m256i)a, (__m256i)b);
}

THR_INLINE int32_t vi_largest(vi a)
{
    a = vi_max(a, __builtin_shufflevector(a, a, 4, 5, 6, 7, 0, 1, 2, 3));
    a = vi_max(a, __builtin_shufflevector(a, a, 2, 3, 0, 1, 6, 7, 4, 5));
    return a[0] > a[1] ? a[0] : a[1];
}

THR_INLINE vi vf_round(vf a)
{
    return (vi)_mm256_cvtps_epi32(a);
}

THR_INLINE vf vi_to_float(vi a)
{
    return _mm256_cvtepi32_ps((__m256i)a);
}

THR_INLINE vi vi_gather(const void *array, vi index)
{
    return (vi)_mm256_i32gather_epi32(array, (__m256i)index, 4);
}

THR_INLINE vi vi_gather_bytes(const uint8_t *array, vi index)
{
    return (vi)_mm256_i32gather_epi32((const void *)array, (__m256i)index, 1) & 0xff;
}

THR_INLINE vi vi_window(const void *array, vi index)
{
    const __m256i_u *halves = array;
    vi low = (vi)_mm256_permutevar8x32_epi32(_mm256_loadu_si256(halves), (__m256i)index);
    vi high = (vi)_mm256_permutevar8x32_epi32(_mm256_loadu_si256(halves + 1), (__m256i)index);
    return vi_select(index > 7, high, low);
}

THR_INLINE void vi_scatter(void *array, vi index, vi value, vm mask)
{
    for (int lane = 0; lane < THR_LANES; lane++)
        if (mask[lane])
            memcpy((int32_t *)array + index[lane], &(int32_t){value[lane]}, sizeof(int32_t));
}
