/* From the numbers in a raster's band to heights: scale, offset, unit and voids. */
#pragma once

#include "io/geo/raster.h"

/** A rectangle of a raster's samples. */
typedef struct {
    int x, y, columns, rows;
} thr_window_t;

/** The window in metres, row by row, with THR_VOID where there is no height; NULL on error. Each
 *  height is the mean of `stride` x `stride` samples, and the window's sides are multiples of that.
 *  `spacing` is the distance between samples in metres. Release it with free(). */
float *thr_heights_read(GDALDatasetH source, const char *path, thr_window_t window, int stride,
                        double spacing, thr_error_t *error);
