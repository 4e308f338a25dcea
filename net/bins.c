#include "net/bins.h"

#include "base/hash.h"

THR_WIDE_LOOP static void number_densely(const int32_t *x, const int32_t *y, int32_t count,
                                         int shift, thr_bin_t first, int32_t columns,
                                         int32_t *restrict bin_of)
{
    for (int32_t row = 0; row < count; row++)
        bin_of[row] = ((y[row] >> shift) - first.j) * columns + ((x[row] >> shift) - first.i);
}

static thr_bins_t fill_sparse(const int32_t *x, const int32_t *y, int32_t count, int shift,
                              int32_t *bin_of)
{
    thr_bins_t bins = {0};
    thr_map_t known = {0};
    for (int32_t row = 0; row < count; row++) {
        int32_t i = x[row] >> shift, j = y[row] >> shift;
        uint64_t *number = thr_map_put(&known, thr_cell_key(i, j));
        if (!*number || !bins.items) {
            THR_PUSH(bins, (thr_bin_t){i, j, 0});
            *number = bins.count;
        }
        bin_of[row] = (int32_t)*number - 1;
        bins.items[*number - 1].count++;
    }
    thr_map_free(&known);
    return bins;
}

thr_bins_t thr_bins_fill(const thr_points_t *points, int shift, int32_t *restrict bin_of)
{
    const int32_t *x = points->x, *y = points->y, count = points->count;
    thr_range_t across = points->across, up = points->up;
    int32_t left = across.min >> shift, bottom = up.min >> shift;
    int64_t columns = (int64_t)(across.max >> shift) - left + 1;
    int64_t rows = (int64_t)(up.max >> shift) - bottom + 1;
    if ((double)columns * (double)rows > count + 64.0)
        return fill_sparse(x, y, count, shift, bin_of);
    thr_bins_t bins = {0};
    THR_RESERVE(bins, (size_t)(columns * rows));
    for (int32_t j = 0; j < rows; j++)
        for (int32_t i = 0; i < columns; i++)
            bins.items[bins.count++] = (thr_bin_t){left + i, bottom + j, 0};
    number_densely(x, y, count, shift, (thr_bin_t){left, bottom}, (int32_t)columns, bin_of);
    for (int32_t row = 0; row < count; row++)
        bins.items[bin_of[row]].count++;
    return bins;
}

void thr_bins_order(thr_bins_t bins, const int32_t *bin_of, int32_t count, int32_t *restrict order)
{
    int32_t *next = thr_alloc(bins.count + 1, sizeof *next);
    for (size_t bin = 0; bin < bins.count; bin++)
        next[bin + 1] = next[bin] + bins.items[bin].count;
    for (int32_t point = 0; point < count; point++)
        order[next[bin_of[point]]++] = point;
    free(next);
}
