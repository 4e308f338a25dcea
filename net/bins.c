#include "net/bins.h"

#include "base/hash.h"

static thr_bins_t fill_sparse(const int64_t *x, const int64_t *y, int32_t count, int shift,
                              int32_t *bin_of)
{
    thr_bins_t bins = {0};
    thr_map_t known = {0};
    for (int32_t row = 0; row < count; row++) {
        int64_t i = x[row] >> shift, j = y[row] >> shift;
        uint64_t *number = thr_map_put(&known, thr_cell_key(i, j));
        if (!*number) {
            THR_PUSH(bins, (thr_bin_t){i, j, 0});
            *number = bins.count;
        }
        bin_of[row] = (int32_t)*number - 1;
    }
    thr_map_free(&known);
    return bins;
}

static void find_range(const int64_t *values, int32_t count, int shift, int64_t *low, int64_t *size)
{
    int64_t min = values[0], max = values[0];
    for (int32_t row = 1; row < count; row++) {
        min = THR_MIN(min, values[row]);
        max = THR_MAX(max, values[row]);
    }
    *low = min >> shift;
    *size = (max >> shift) - *low + 1;
}

thr_bins_t thr_bins_fill(const int64_t *x, const int64_t *y, int32_t count, int shift,
                         int32_t *bin_of)
{
    thr_bins_t bins = {0};
    if (!count)
        return bins;
    int64_t left = 0, bottom = 0, width = 0, height = 0;
    find_range(x, count, shift, &left, &width);
    find_range(y, count, shift, &bottom, &height);
    if ((double)width * (double)height > count + 64.0) {
        bins = fill_sparse(x, y, count, shift, bin_of);
    } else {
        THR_RESERVE(bins, (size_t)(width * height));
        for (int64_t j = 0; j < height; j++)
            for (int64_t i = 0; i < width; i++)
                bins.items[bins.count++] = (thr_bin_t){left + i, bottom + j, 0};
        for (int32_t row = 0; row < count; row++)
            bin_of[row] =
                (int32_t)(((y[row] >> shift) - bottom) * width + (x[row] >> shift) - left);
    }
    for (int32_t row = 0; row < count; row++)
        bins.items[bin_of[row]].count++;
    return bins;
}
