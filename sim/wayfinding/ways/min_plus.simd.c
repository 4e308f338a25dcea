#include "sim/wayfinding/ways/min_plus.h"

#include "sim/simd/vector.h"

/* Keeps that many vectors of `out` in registers while it goes down the rows. */
THR_INLINE void lower_columns(thr_cost_t *out, int vectors, const thr_cost_t *rows, size_t stride,
                              const thr_cost_t *known, int32_t first, int32_t last)
{
    vi least[4];
    for (ptrdiff_t k = 0; k < vectors; k++)
        least[k] = vi_load(out + k * THR_LANES);
    for (int32_t i = first; i < last; i++) {
        const thr_cost_t *row = rows + (size_t)i * stride;
        vi further = vi_all(known[i]);
        for (ptrdiff_t k = 0; k < vectors; k++)
            least[k] = vi_min(least[k], vi_add(vi_load(row + k * THR_LANES), further));
    }
    for (ptrdiff_t k = 0; k < vectors; k++)
        vi_store(out + k * THR_LANES, least[k]);
}

/* A few rows at a time, so that each is still read from left to right. */
void THR_KERNEL(thr_min_plus)(thr_cost_t *out, int32_t count, const thr_cost_t *rows,
                              int32_t stride, const thr_cost_t *known, int32_t first, int32_t last)
{
    enum { BAND = 16 };
    for (int32_t top = first; top < last; top += BAND) {
        int32_t bottom = last - top < BAND ? last : top + BAND, j = 0;
        for (; j + 3 * THR_LANES < count; j += 4 * THR_LANES)
            lower_columns(out + j, 4, rows + j, (size_t)stride, known, top, bottom);
        for (; j < count; j += THR_LANES)
            lower_columns(out + j, 1, rows + j, (size_t)stride, known, top, bottom);
    }
}
