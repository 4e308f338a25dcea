#include "decomp/core.h"

#include "sim/simd/vector.h"

enum { BUNCH = 16 };

/* A bit for each of the bunch. The last one runs into the padding. */
THR_INLINE uint64_t outside_of(thr_core_t core, const thr_fixed_t *x, const thr_fixed_t *y)
{
    uint64_t outside = 0;
#pragma GCC unroll 1
    for (uint64_t i = 0; i < BUNCH; i++)
        outside |= (uint64_t)!thr_core_holds(core, x[i], y[i]) << i;
    return outside;
}

thr_row_t THR_KERNEL(thr_skip_core)(const thr_core_t *cores, const thr_agents_t *agents,
                                    thr_row_t row, thr_row_t count)
{
    for (int latest = 0; row < count; row += BUNCH) {
        uint64_t outside = outside_of(cores[latest], agents->x + row, agents->y + row);
        for (int tried = 1; outside && tried < THR_CORES; tried++) {
            latest = (latest + 1) % THR_CORES;
            outside &= outside_of(cores[latest], agents->x + row, agents->y + row);
        }
        if (outside)
            return THR_MIN(row + __builtin_ctzll(outside), count);
    }
    return count;
}
