/* Sorts people into squares whose side is a power of two. */
#pragma once

#include "base/memory.h"

typedef struct {
    int64_t i, j; /* it starts at (i, j) times the side */
    int32_t count;
} thr_bin_t;

/** Some may be empty. Release with free(bins.items). */
typedef THR_ARRAY(thr_bin_t) thr_bins_t;

/** A square is 2^shift units wide. Writes each point's index in the result to `bin_of`. */
thr_bins_t thr_bins_fill(const int64_t *x, const int64_t *y, int32_t count, int shift,
                         int32_t *bin_of);
