/* sim/simd/vector.h in AVX-512. */
#pragma once

#include <immintrin.h>

#define THR_KERNEL(name) name##_avx512
enum { THR_LANES = 16, THR_WINDOW = 32 };

typedef float vf __attribute__((vector_size(64)));
typedef int32_t vi __attribute__((vector_size(64)));
typedef __mmask16 vm;

THR_INLINE vf vf_all(float a)
{
    return _mm512_set1_ps(a);
}

THR_INLINE vi vi_all(int32_t a)
{
    return (vi)_mm512_set1_epi32(a);
}

THR_INLINE vi vi_lane(void)
{
    return (vi){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
}

THR_INLINE vf vf_sqrt(vf a)
{
    return _mm512_sqrt_ps(a);
}

THR_INLINE vf vf_min(vf a, vf b)
{
    return _mm512_min_ps(a, b);
}

THR_INLINE vf vf_max(vf a, vf b)
{
    return _mm512_max_ps(a, b);
}

THR_INLINE vm vf_less(vf a, vf b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}

THR_INLINE vm vf_at_most(vf a, vf b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ);
}

THR_INLINE vm vf_equal(vf a, vf b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_EQ_OQ);
}

THR_INLINE vm vi_less(vi a, vi b)
{
    return _mm512_cmplt_epi32_mask((__m512i)a, (__m512i)b);
}

THR_INLINE vm vi_equal(vi a, vi b)
{
    return _mm512_cmpeq_epi32_mask((__m512i)a, (__m512i)b);
}

THR_INLINE vm vm_not(vm mask)
{
    return (vm)~mask;
}

THR_INLINE unsigned vm_bits(vm mask)
{
    return mask;
}

THR_INLINE vi vi_select(vm mask, vi a, vi b)
{
    return (vi)_mm512_mask_blend_epi32(mask, (__m512i)b, (__m512i)a);
}

THR_INLINE vi vi_add(vi a, vi b)
{
    return (vi)_mm512_add_epi32((__m512i)a, (__m512i)b);
}

THR_INLINE vi vi_sub(vi a, vi b)
{
    return (vi)_mm512_sub_epi32((__m512i)a, (__m512i)b);
}

THR_INLINE vi vi_mul(vi a, vi b)
{
    return (vi)_mm512_mullo_epi32((__m512i)a, (__m512i)b);
}

THR_INLINE vi vi_min(vi a, vi b)
{
    return (vi)_mm512_min_epi32((__m512i)a, (__m512i)b);
}

THR_INLINE vi vi_max(vi a, vi b)
{
    return (vi)_mm512_max_epi32((__m512i)a, (__m512i)b);
}

THR_INLINE int32_t vi_largest(vi a)
{
    return _mm512_reduce_max_epi32((__m512i)a);
}

THR_INLINE vi vf_round(vf a)
{
    return (vi)_mm512_cvtps_epi32(a);
}

THR_INLINE vf vi_to_float(vi a)
{
    return _mm512_cvtepi32_ps((__m512i)a);
}

THR_INLINE vi vi_gather(const void *array, vi index)
{
    return (vi)_mm512_i32gather_epi32((__m512i)index, array, 4);
}

THR_INLINE vi vi_gather_bytes(const uint8_t *array, vi index)
{
    return (vi)_mm512_i32gather_epi32((__m512i)index, array, 1) & 0xff;
}

THR_INLINE vi vi_window(const void *array, vi index)
{
    const __m512i *halves = array;
    return (vi)_mm512_permutex2var_epi32(_mm512_loadu_si512(halves), (__m512i)index,
                                         _mm512_loadu_si512(halves + 1));
}

THR_INLINE void vi_scatter(void *array, vi index, vi value, vm mask)
{
    _mm512_mask_i32scatter_epi32(array, mask, (__m512i)index, (__m512i)value, 4);
}
