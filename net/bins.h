/* Sorts people into squares whose side is a power of two. */
#pragma once

#include "base/memory.h"

/** Compiles a loop a second time for AVX2, to be chosen as the program starts. */
#ifdef __x86_64__
#define THR_WIDE_LOOP __attribute__((target_clones("avx2", "default")))
#else
#define THR_WIDE_LOOP
#endif

typedef struct {
    int32_t min, max;
} thr_range_t;

/** Of at least one value. */
thr_range_t thr_range_of(const int32_t *values, int32_t count);

typedef struct {
    int32_t i, j; /* it starts at (i, j) times the side */
    int32_t count;
} thr_bin_t;

/** Some may be empty. Release with free(bins.items). */
typedef THR_ARRAY(thr_bin_t) thr_bins_t;

/** A square is 2^shift units wide. Writes each point's index in the result to `bin_of`. There must
 *  be at least one point. */
thr_bins_t thr_bins_fill(const int32_t *x, const int32_t *y, int32_t count, int shift,
                         int32_t *restrict bin_of);

/** Lists the points bin after bin. */
void thr_bins_order(thr_bins_t bins, const int32_t *bin_of, int32_t count, int32_t *restrict rows);
