#include "sim/wayfinding/ways/min_plus.h"

#include "sim/simd/vector.h"

void THR_KERNEL(thr_min_plus)(thr_cost_t *out, int32_t count, const thr_cost_t *rows,
                              int32_t stride, const thr_cost_t *known, int32_t first, int32_t last)
{
    for (int32_t i = first; i < last; i++) {
        if (known[i] >= THR_NO_WAY)
            continue;
        const thr_cost_t *row = rows + (size_t)i * (size_t)stride;
        vi further = vi_all(known[i]);
        for (int32_t j = 0; j < count; j += THR_LANES)
            vi_store(out + j, vi_min(vi_load(out + j), vi_add(vi_load(row + j), further)));
    }
}
