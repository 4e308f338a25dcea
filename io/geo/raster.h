/* One elevation raster, made ready for resampling. */
#pragma once

#include "io/geo/map.h"

#define THR_VOID (-32768.0F)
/** m. Heights that no land has are voids, declared or not. */
#define THR_LOWEST_LAND (-500.0F)
#define THR_HIGHEST_LAND 9000.0F

typedef THR_ARRAY(GDALDatasetH) thr_datasets_t;

/** Adds the part of the raster that lies in `box`, which is in the map's system; two parts where
 *  the box straddles the seam of a raster of the globe, and none if it is elsewhere. They last as
 *  long as the map, are in metres, and have THR_VOID wherever there is no height. */
bool thr_raster_cut(thr_map_data_t *map, const char *path, thr_box_t box, thr_datasets_t *parts,
                    thr_error_t *error);

/** Closes the dataset, which may be NULL, when the map is freed. Returns it. */
GDALDatasetH thr_map_keep(thr_map_data_t *map, GDALDatasetH dataset);
