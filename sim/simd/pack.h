/* Packing the lanes of a mask together, and spreading them out again. With these a kernel does its
 * costly work only for the pairs that are in range.
 *
 *   vi_pack(mask, a)    the lanes where the mask holds, first; the others have any of a's values
 *   vi_spread(mask, a)  the inverse, with 0 where the mask does not hold
 *   vi_running_sum(a)   each lane plus all before it */
#pragma once

#include "sim/simd/vector.h"

#if defined(THR_BUILD_AVX512)

THR_INLINE vi vi_pack(vm mask, vi a)
{
    return (vi)_mm512_maskz_compress_epi32(mask, (__m512i)a);
}

THR_INLINE vi vi_spread(vm mask, vi a)
{
    return (vi)_mm512_maskz_expand_epi32(mask, (__m512i)a);
}

THR_INLINE vi vi_running_sum(vi a)
{
    const __m512i zero = _mm512_setzero_si512();
    a += (vi)_mm512_alignr_epi32((__m512i)a, zero, 15);
    a += (vi)_mm512_alignr_epi32((__m512i)a, zero, 14);
    a += (vi)_mm512_alignr_epi32((__m512i)a, zero, 12);
    return a + (vi)_mm512_alignr_epi32((__m512i)a, zero, 8);
}

#elif defined(THR_BUILD_AVX2)

/* Per mask, eight lane numbers of four bits each. A lane's rank is how many below it are set. */
#define RANK(mask, lane) __builtin_popcount((mask) & ((1 << (lane)) - 1))
#define PACKED(mask, lane) ((unsigned)((mask) >> (lane)&1) * (lane) << 4 * RANK(mask, lane))
#define SPREAD(mask, lane) ((unsigned)RANK(mask, lane) << 4 * (lane))
#define ENTRY(f, m) (f(m, 0) | f(m, 1) | f(m, 2) | f(m, 3) | f(m, 4) | f(m, 5) | f(m, 6) | f(m, 7))
#define ENTRIES_4(f, m) ENTRY(f, m), ENTRY(f, (m) + 1), ENTRY(f, (m) + 2), ENTRY(f, (m) + 3)
#define ENTRIES_16(f, m)                                                                           \
    ENTRIES_4(f, m), ENTRIES_4(f, (m) + 4), ENTRIES_4(f, (m) + 8), ENTRIES_4(f, (m) + 12)
#define ENTRIES_64(f, m)                                                                           \
    ENTRIES_16(f, m), ENTRIES_16(f, (m) + 16), ENTRIES_16(f, (m) + 32), ENTRIES_16(f, (m) + 48)
#define ENTRIES_256(f) ENTRIES_64(f, 0), ENTRIES_64(f, 64), ENTRIES_64(f, 128), ENTRIES_64(f, 192)

static const uint32_t thr_packed_lanes[] = {ENTRIES_256(PACKED)};
static const uint32_t thr_spread_lanes[] = {ENTRIES_256(SPREAD)};

THR_INLINE vi vi_permute(vi a, uint32_t lanes)
{
    return (vi)_mm256_permutevar8x32_epi32((__m256i)a,
                                           (__m256i)(vi_all((int32_t)lanes) >> (vi_lane() << 2)));
}

THR_INLINE vi vi_pack(vm mask, vi a)
{
    return vi_permute(a, thr_packed_lanes[vm_bits(mask)]);
}

THR_INLINE vi vi_spread(vm mask, vi a)
{
    return vi_permute(a, thr_spread_lanes[vm_bits(mask)]) & mask;
}

THR_INLINE vi vi_running_sum(vi a)
{
    a += (vi)_mm256_slli_si256((__m256i)a, 4); /* within each half */
    a += (vi)_mm256_slli_si256((__m256i)a, 8);
    return a + __builtin_shufflevector(a, vi_all(0), 8, 8, 8, 8, 3, 3, 3, 3);
}

#elif defined(THR_BUILD_NEON)

THR_INLINE vi vi_running_sum(vi a)
{
    a += vextq_s32(vi_all(0), a, 3);
    return a + vextq_s32(vi_all(0), a, 2);
}

THR_INLINE vi vi_pack(vm mask, vi a)
{
    vi packed = a;
    for (int lane = 0, rank = 0; lane < THR_LANES; rank -= mask[lane++])
        packed[rank] = a[lane];
    return packed;
}

THR_INLINE vi vi_spread(vm mask, vi a)
{
    vi spread = a;
    for (int lane = 0, rank = 0; lane < THR_LANES; rank -= mask[lane++])
        spread[lane] = a[rank];
    return spread & mask;
}

#else

THR_INLINE vi vi_running_sum(vi a)
{
    return a;
}

THR_INLINE vi vi_pack(vm mask, vi a)
{
    (void)mask;
    return a;
}

THR_INLINE vi vi_spread(vm mask, vi a)
{
    return mask ? a : 0;
}

#endif

THR_INLINE int vm_count(vm mask)
{
    return THR_LANES == 1 ? (int)vm_bits(mask) : __builtin_popcount(vm_bits(mask));
}
