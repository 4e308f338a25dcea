/* Gathering four neighbouring fields of a record at once. One wide load per lane and a transpose
 * cost about a third of four gathers. */
#pragma once

#include "sim/simd/vector.h"

typedef struct {
    vi a, b, c, d;
} thr_quad_t;

/** The first four 4-byte fields of records that lie `size` bytes apart. `index` has an int32_t per
 *  lane; a CPU is slow to read them back from a vector that it has only just stored. */
THR_INLINE thr_quad_t thr_gather_records(const void *records, size_t size, const void *index);

/** Items index[lane] to index[lane] + 3 of an array of any 4-byte type. */
THR_INLINE thr_quad_t thr_gather_quad(const void *array, const uint32_t *index)
{
    return thr_gather_records(array, sizeof(int32_t), index);
}

#if defined(THR_BUILD_AVX512) || defined(THR_BUILD_AVX2)

/* The records of lanes `lane`, `lane` + 4, ... side by side. */
THR_INLINE vi thr_quad_rows(const char *records, size_t size, const void *index, int lane)
{
#define THR_QUAD_OF(which)                                                                         \
    _mm_loadu_si128((const __m128i_u *)(records + size * (uint32_t)thr_lane_get(index, which)))
#if defined(THR_BUILD_AVX512)
    __m512i rows = _mm512_castsi128_si512(THR_QUAD_OF(lane));
    rows = _mm512_inserti32x4(rows, THR_QUAD_OF(lane + 4), 1);
    rows = _mm512_inserti32x4(rows, THR_QUAD_OF(lane + 8), 2);
    return (vi)_mm512_inserti32x4(rows, THR_QUAD_OF(lane + 12), 3);
#define THR_INTERLEAVE(half, bits, a, b)                                                           \
    (vi) _mm512_unpack##half##_epi##bits((__m512i)(a), (__m512i)(b))
#else
    return (vi)_mm256_set_m128i(THR_QUAD_OF(lane + 4), THR_QUAD_OF(lane));
#define THR_INTERLEAVE(half, bits, a, b)                                                           \
    (vi) _mm256_unpack##half##_epi##bits((__m256i)(a), (__m256i)(b))
#endif
}

THR_INLINE thr_quad_t thr_gather_records(const void *records, size_t size, const void *index)
{
    vi rows[4];
#pragma GCC unroll 4
    for (int lane = 0; lane < 4; lane++)
        rows[lane] = thr_quad_rows(records, size, index, lane);
    vi ab01 = THR_INTERLEAVE(lo, 32, rows[0], rows[1]);
    vi ab23 = THR_INTERLEAVE(lo, 32, rows[2], rows[3]);
    vi cd01 = THR_INTERLEAVE(hi, 32, rows[0], rows[1]);
    vi cd23 = THR_INTERLEAVE(hi, 32, rows[2], rows[3]);
    return (thr_quad_t){THR_INTERLEAVE(lo, 64, ab01, ab23), THR_INTERLEAVE(hi, 64, ab01, ab23),
                        THR_INTERLEAVE(lo, 64, cd01, cd23), THR_INTERLEAVE(hi, 64, cd01, cd23)};
}

#else

THR_INLINE thr_quad_t thr_gather_records(const void *records, size_t size, const void *index)
{
    const int32_t *items = records;
    vi at = vi_mul(vi_load(index), vi_all((int32_t)(size / sizeof *items)));
    return (thr_quad_t){vi_gather(items, at), vi_gather(items + 1, at), vi_gather(items + 2, at),
                        vi_gather(items + 3, at)};
}

#endif
