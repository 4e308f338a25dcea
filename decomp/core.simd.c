#include "decomp/core.h"

#include "sim/simd/vector.h"

enum { BUNCH = 16 };

thr_row_t THR_KERNEL(thr_skip_core)(thr_core_t core, const thr_agents_t *agents, thr_row_t row,
                                    thr_row_t count)
{
    for (; row < count; row += BUNCH) {
        const thr_fixed_t *x = agents->x + row; /* the last bunch runs into the padding */
        const thr_fixed_t *y = agents->y + row;
        uint64_t outside = 0;
#pragma GCC unroll 1
        for (uint64_t i = 0; i < BUNCH; i++)
            outside |= (uint64_t)!thr_core_holds(core, x[i], y[i]) << i;
        if (outside)
            return THR_MIN(row + __builtin_ctzll(outside), count);
    }
    return count;
}
