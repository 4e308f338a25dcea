/* throng-import-map: from OpenStreetMap data and elevation rasters to a scenario in metres.
 *
 * The steps, one file each: read the map, project it, keep what is connected, resample the
 * elevation, write. GDAL reads all formats, and PROJ converts the coordinates. */
#pragma once

#include <gdal.h>
#include <ogr_srs_api.h>

#include "sim/trails/terrain.h"

/** A trail, lift, place or patch of land cover. */
typedef struct {
    OGRGeometryH geometry; /* in degrees as read, and in metres once projected */
    const char *name;
    const char *kind;                                              /* of a place or patch */
    double width, height, capacity, speed, minutes, opens, closes; /* 0 where not known */
    int difficulty;
    bool one_way, bridge, tunnel;
    int32_t part; /* of a trail or place: equal for all that are connected */
} thr_feature_t;

typedef THR_ARRAY(thr_feature_t) thr_features_t;

typedef struct {
    const thr_feature_t *from, *to;
} thr_outing_t;

typedef struct {
    const char *path;
    thr_features_t trails, lifts, places, patches;
    const char *crs, *wkt; /* the system as the user names it, and in full */
    OGRSpatialReferenceH system;
    thr_box_t bounds;     /* of the trails, in metres */
    thr_raster_t terrain; /* heights is NULL if there is no elevation */

    thr_outing_t outing;

    /* For the report. */
    double kept_metres, dropped_metres;
    size_t far_places, far_lifts, filled_samples;
    double uncovered; /* the share of the trails that start where there was no elevation */
    thr_arena_t arena;
} thr_map_data_t;

/** The clock time, in seconds after midnight, that is time 0 of an imported scenario. */
enum { THR_DAY_BEGINS = 8 * 3600 };

/** Reads XML or PBF from map->path. */
bool thr_osm_read(thr_map_data_t *map, thr_error_t *error);

/** OSM XML as GDAL needs it: UTF-8, nodes before ways before relations, and nothing deleted. */
bool thr_osm_tidy(const char *path, thr_bytes_t *tidy, thr_error_t *error);

/** Converts all features to `crs`, or to the UTM zone of their middle if that is NULL. */
bool thr_map_project(thr_map_data_t *map, const char *crs, thr_error_t *error);

/** A coordinate system with x before y, or NULL. It lasts as long as the map. */
OGRSpatialReferenceH thr_map_system(thr_map_data_t *map, const char *definition);

/** Drops stray bits of trail and whatever is far from the rest, and moves places onto the trails.
 */
void thr_map_connect(thr_map_data_t *map);

/** Resamples the rasters around the trails, to `cell` metres or if that is 0 to a size that suits
 *  them, and fills the voids. */
bool thr_map_elevate(thr_map_data_t *map, char *const *paths, int count, double cell,
                     thr_error_t *error);

/** Chooses a first walk: to the highest peak, from the nearest village. Makes do with other places,
 *  and adds the two ends of the network if there are none. */
void thr_map_choose_outing(thr_map_data_t *map);

/** Writes the scenario, and its other files beside it. */
bool thr_map_write(thr_map_data_t *map, const char *path, thr_error_t *error);

static inline thr_vec_t thr_feature_point(const thr_feature_t *feature, int index)
{
    return (thr_vec_t){OGR_G_GetX(feature->geometry, index), OGR_G_GetY(feature->geometry, index)};
}

static inline thr_box_t thr_feature_bounds(const thr_feature_t *feature)
{
    OGREnvelope envelope;
    OGR_G_GetEnvelope(feature->geometry, &envelope);
    return (thr_box_t){{envelope.MinX, envelope.MinY}, {envelope.MaxX, envelope.MaxY}};
}
