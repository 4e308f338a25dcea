/* The ground: its height, and what covers it. The sections `terrain` and `land_cover`. */
#pragma once

#include "sim/scenario/scenario.h"

/** No raster may have more samples. */
enum { THR_RASTER_LIMIT = 1 << 26 };

/** Heights at origin + (i, j) * cell, row by row from the south. At least 2 x 2, without voids. */
typedef struct {
    thr_vec_t origin;
    double cell;
    int32_t columns, rows;
    const float *heights;
} thr_raster_t;

/** Bilinear. Beyond the rim, the rim's height goes on. A NULL raster is level at 0. */
static inline double thr_raster_height(const thr_raster_t *raster, thr_vec_t p)
{
    if (!raster)
        return 0;
    double u = thr_clamp((p.x - raster->origin.x) / raster->cell, 0, raster->columns - 1);
    double v = thr_clamp((p.y - raster->origin.y) / raster->cell, 0, raster->rows - 1);
    int32_t i = THR_MIN((int32_t)u, raster->columns - 2);
    int32_t j = THR_MIN((int32_t)v, raster->rows - 2);
    const float *south = raster->heights + (size_t)j * (size_t)raster->columns + i;
    const float *north = south + raster->columns;
    double low = south[0] + (u - i) * (south[1] - south[0]);
    double high = north[0] + (u - i) * (north[1] - north[0]);
    return low + (v - j) * (high - low);
}

thr_box_t thr_raster_bounds(const thr_raster_t *raster);

/** NULL if the scenario has no terrain. */
const thr_raster_t *thr_terrain_of(const thr_scenario_t *scenario);

/** In the order of THR_COVER_WORDS. Ground that no patch covers is pasture. */
typedef enum {
    THR_COVER_PASTURE,
    THR_COVER_FOREST,
    THR_COVER_WATER,
    THR_COVER_BUILDING,
    THR_COVER_ROCK,
    THR_COVER_KIND_COUNT
} thr_cover_kind_t;

#define THR_COVER_WORDS "pasture forest water building rock"

extern const char *const thr_cover_names[THR_COVER_KIND_COUNT];

typedef struct {
    thr_entry_t entry;
    const thr_shape_t *area;
    int32_t kind;
    double height;          /* m above the ground; as read, negative for the kind's own */
    const thr_list_t *file; /* of thr_patch_t, instead of all the above */
} thr_patch_t;

/** Of thr_patch_t, with files expanded. Later patches lie on top. */
thr_list_t thr_land_cover_of(const thr_scenario_t *scenario);

/** Samples the land cover where `grid` has its samples, whose heights it does not use. The arrays
 *  start as zero, and get a thr_cover_kind_t and whole metres. `heights` may be NULL. */
void thr_land_cover_sample(thr_list_t patches, const thr_raster_t *grid, uint8_t *kinds,
                           uint8_t *heights);
