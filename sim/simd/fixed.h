/* 64-bit positions of consecutive rows, to and from lanes. */
#pragma once

#include "sim/ecs/agents.h"
#include "sim/simd/vector.h"

#if defined(THR_BUILD_AVX512)

/** Each of to - from, rounded to a float. */
THR_INLINE vf vf_differences(const thr_fixed_t *to, const thr_fixed_t *from)
{
    __m256 halves[2];
    for (int i = 0; i < 2; i++)
        halves[i] = _mm512_cvtepi64_ps(
            _mm512_sub_epi64(_mm512_loadu_si512(to + 8 * i), _mm512_loadu_si512(from + 8 * i)));
    return _mm512_insertf32x8(_mm512_castps256_ps512(halves[0]), halves[1], 1);
}

THR_INLINE void vi_advance(thr_fixed_t *positions, vi steps)
{
    __m256i halves[] = {_mm512_castsi512_si256((__m512i)steps),
                        _mm512_extracti64x4_epi64((__m512i)steps, 1)};
    for (int i = 0; i < 2; i++)
        _mm512_storeu_si512(positions + 8 * i,
                            _mm512_add_epi64(_mm512_loadu_si512(positions + 8 * i),
                                             _mm512_cvtepi32_epi64(halves[i])));
}

#else

THR_INLINE vf vf_differences(const thr_fixed_t *to, const thr_fixed_t *from)
{
    int32_t low[THR_LANES];
    uint64_t excess = 0;
#pragma GCC unroll 1
    for (int lane = 0; lane < THR_LANES; lane++) {
        low[lane] = (int32_t)(to[lane] - from[lane]);
        excess |= (uint64_t)(to[lane] - from[lane] - INT32_MIN) >> 32;
    }
    if (!excess) /* within 2 km; these instruction sets convert only 32 bits in lanes */
        return vi_to_float(vi_load(low));
    float wide[THR_LANES];
    for (int lane = 0; lane < THR_LANES; lane++)
        wide[lane] = (float)(to[lane] - from[lane]);
    return vf_load(wide);
}

THR_INLINE void vi_advance(thr_fixed_t *restrict positions, vi steps)
{
    int32_t units[THR_LANES];
    vi_store(units, steps);
#pragma GCC unroll 1
    for (int lane = 0; lane < THR_LANES; lane++)
        positions[lane] += units[lane];
}

#endif
