/* Density over a level, smoothed: its mean over the whole time, and its highest in any period. */
#pragma once

#include "analysis/tracks/study.h"

/** Values on a grid, row by row from the south. */
typedef struct {
    thr_vec_t origin;
    double cell;
    int32_t columns, rows;
    float *values;
} thr_raster_t;

typedef struct {
    thr_raster_t mean, peak; /* persons/m2; release their values with free() */
    double period;           /* s, over which a peak is averaged */
    double smoothing;        /* m: the deviation of the Gaussian kernel */
} thr_density_field_t;

thr_density_field_t thr_density_field(const thr_study_t *study, const thr_study_level_t *level,
                                      thr_box_t box);

typedef struct {
    double value;
    thr_vec_t at;
} thr_summit_t;

/** The highest value, and the centre of its cell. */
thr_summit_t thr_raster_highest(const thr_raster_t *raster);
