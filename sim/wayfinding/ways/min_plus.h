/* Shortest distances as matrix arithmetic, with min for plus and plus for times. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "sim/simd/dispatch.h"

/** The cost of a way: its length, weighted. Integers give the same sum in any order. */
typedef int32_t thr_cost_t;

enum {
    THR_COST_PER_METRE = 256,
    /** A shut door is not cut out but costs more than any detour, so that those who have no other
     *  way walk up to it. */
    THR_COST_OF_DOOR = 1 << 24,
    THR_NO_WAY = (1 << 30) - 1,
};

/** Rows of costs are padded to this length with THR_NO_WAY. */
static inline int32_t thr_padded(int32_t count)
{
    return (count + 15) & ~15;
}

/** For each i in [first, last), lowers out[j] to rows[i * stride + j] + known[i]. `known` may be
 *  `out` where the rows already hold the best ways, and `out` one of the rows. Writes up to
 * thr_padded(count) entries. */
THR_KERNEL_DECLARE(void, thr_min_plus,
                   (thr_cost_t * out, int32_t count, const thr_cost_t *rows, int32_t stride,
                    const thr_cost_t *known, int32_t first, int32_t last));
