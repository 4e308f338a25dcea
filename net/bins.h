/* Sorts points into squares whose side is a power of two. */
#pragma once

#include "base/memory.h"

/** Compiles a loop a second time for AVX2, to be chosen as the program starts. */
#ifdef __x86_64__
#define THR_WIDE_LOOP __attribute__((target_clones("avx2", "default")))
#else
#define THR_WIDE_LOOP
#endif

/** From `min` to `max`, both included. */
typedef struct {
    int32_t min, max;
} thr_range_t;

#define THR_EMPTY_RANGE ((thr_range_t){INT32_MAX, INT32_MIN})

static inline thr_range_t thr_range_with(thr_range_t range, int32_t value)
{
    return (thr_range_t){THR_MIN(range.min, value), THR_MAX(range.max, value)};
}

/** At least one point, and ranges that hold them all. */
typedef struct {
    const int32_t *x, *y;
    int32_t count;
    thr_range_t across, up;
} thr_points_t;

typedef struct {
    int32_t i, j; /* it starts at (i, j) times the side */
    int32_t count;
} thr_bin_t;

/** Some may be empty. Release with free(bins.items). */
typedef THR_ARRAY(thr_bin_t) thr_bins_t;

/** A square is 2^shift units wide. Writes each point's index in the result to `bin_of`. */
thr_bins_t thr_bins_fill(const thr_points_t *points, int shift, int32_t *restrict bin_of);

/** Lists the points bin after bin. */
void thr_bins_order(thr_bins_t bins, const int32_t *bin_of, int32_t count, int32_t *restrict order);
