/* Values on a square grid, row by row from the lowest y. */
#pragma once

#include "sim/scenario/scenario.h"

/** What the asset readers "vector_field" and "height_picture" make. */
typedef struct {
    int32_t columns, rows, channels;
    const float *values;
    thr_vec_t origin; /* where the first value lies */
    double cell;      /* m */
} thr_raster_t;

/** The heights of the scenario's elevation `height_field`, or NULL. */
const thr_raster_t *thr_ground_raster(const thr_scenario_t *scenario);

/** Places outside get the nearest value. */
static inline float thr_raster_at(const thr_raster_t *raster, double column, double row,
                                  int channel)
{
    size_t x = (size_t)thr_clamp(column, 0, raster->columns - 1);
    size_t y = (size_t)thr_clamp(row, 0, raster->rows - 1);
    return raster->values[(y * (size_t)raster->columns + x) * (size_t)raster->channels + channel];
}

/** A point in columns and rows. */
static inline thr_vec_t thr_raster_place(const thr_raster_t *raster, thr_vec_t p)
{
    return thr_scale(thr_sub(p, raster->origin), 1 / raster->cell);
}

static inline double thr_raster_bilinear(const thr_raster_t *raster, thr_vec_t place, int channel)
{
    double x = floor(place.x), y = floor(place.y), right = place.x - x, up = place.y - y;
    return (1 - up) * ((1 - right) * thr_raster_at(raster, x, y, channel) +
                       right * thr_raster_at(raster, x + 1, y, channel)) +
           up * ((1 - right) * thr_raster_at(raster, x, y + 1, channel) +
                 right * thr_raster_at(raster, x + 1, y + 1, channel));
}
