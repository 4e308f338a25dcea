#include <cpl_vsi.h>
#include <string.h>

#include "io/geo/map.h"

/** Lengths on the map may differ by this share from those on the ground. */
#define GREATEST_DISTORTION 0.02
#define EQUATORIAL_RADIUS 6378137.0
#define ECCENTRICITY_SQUARED 6.69438e-3

static void release_system(void *system)
{
    OSRRelease(system);
}

OGRSpatialReferenceH thr_map_system(thr_map_data_t *map, const char *definition)
{
    OGRSpatialReferenceH system = OSRNewSpatialReference(NULL);
    thr_arena_defer(&map->arena, release_system, system);
    OSRSetAxisMappingStrategy(system, OAMS_TRADITIONAL_GIS_ORDER);
    /* GDAL would fetch a definition that is a URL or a remote path. */
    bool is_known =
        !strchr(definition, '/') && OSRSetFromUserInput(system, definition) == OGRERR_NONE;
    return is_known ? system : NULL;
}

static thr_box_t bounds_of(thr_features_t features)
{
    thr_box_t bounds = THR_EMPTY_BOX;
    for (size_t i = 0; i < features.count; i++) {
        thr_box_t box = thr_feature_bounds(&features.items[i]);
        bounds = thr_box_with(thr_box_with(bounds, box.min), box.max);
    }
    return bounds;
}

static const char *utm_zone(thr_arena_t *arena, thr_vec_t degrees)
{
    int zone = (int)thr_clamp(floor((degrees.x + 180) / 6) + 1, 1, 60);
    return thr_arena_print(arena, "EPSG:%d", (degrees.y < 0 ? 32700 : 32600) + zone);
}

/** Metres per degree of longitude and of latitude, on the WGS 84 ellipsoid. */
static thr_vec_t degree_lengths(double latitude)
{
    thr_vec_t up = thr_direction(latitude * THR_DEGREE);
    double flattened = 1 - ECCENTRICITY_SQUARED * up.y * up.y;
    double across = THR_DEGREE * EQUATORIAL_RADIUS / sqrt(flattened);
    return (thr_vec_t){across * up.x, across * (1 - ECCENTRICITY_SQUARED) / flattened};
}

/* A small circle becomes an ellipse, whose axes are the greatest and least scale in any direction.
 * They need not point east and north: a system can keep both of those true, and shear. */
static bool keeps_lengths_at(OGRCoordinateTransformationH transform, thr_vec_t degrees)
{
    thr_vec_t step = {degrees.x > 0 ? -1e-4 : 1e-4, degrees.y > 0 ? -1e-4 : 1e-4};
    double x[] = {degrees.x, degrees.x + step.x, degrees.x};
    double y[] = {degrees.y, degrees.y, degrees.y + step.y};
    if (!OCTTransform(transform, 3, x, y, NULL))
        return false;
    thr_vec_t metres = degree_lengths(degrees.y);
    thr_vec_t east = thr_scale((thr_vec_t){x[1] - x[0], y[1] - y[0]}, 1 / (step.x * metres.x));
    thr_vec_t north = thr_scale((thr_vec_t){x[2] - x[0], y[2] - y[0]}, 1 / (step.y * metres.y));
    double turning = thr_length((thr_vec_t){east.x + north.y, east.y - north.x}) / 2;
    double mirroring = thr_length((thr_vec_t){east.x - north.y, east.y + north.x}) / 2;
    return turning + mirroring < 1 + GREATEST_DISTORTION &&
           fabs(turning - mirroring) > 1 - GREATEST_DISTORTION;
}

static bool keeps_lengths(OGRCoordinateTransformationH transform, thr_box_t degrees)
{
    thr_vec_t half = thr_scale(thr_sub(degrees.max, degrees.min), 0.5);
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 3; column++)
            if (!keeps_lengths_at(transform,
                                  thr_add(degrees.min, (thr_vec_t){column * half.x, row * half.y})))
                return false;
    return true;
}

static bool transform_all(thr_features_t features, OGRCoordinateTransformationH transform)
{
    for (size_t i = 0; i < features.count; i++)
        if (OGR_G_Transform(features.items[i].geometry, transform) != OGRERR_NONE)
            return false;
    return true;
}

bool thr_map_project(thr_map_data_t *map, const char *crs, thr_error_t *error)
{
    thr_box_t degrees = bounds_of(map->trails);
    map->crs = crs ? crs : utm_zone(&map->arena, thr_scale(thr_add(degrees.min, degrees.max), 0.5));
    map->system = thr_map_system(map, map->crs);
    if (!map->system || !OSRIsProjected(map->system) || OSRGetLinearUnits(map->system, NULL) != 1)
        return thr_misuse(error,
                          "--crs %s is not a known coordinate system in metres; give one such as "
                          "EPSG:2056, or leave it out for UTM",
                          map->crs);
    char *wkt = NULL;
    OSRExportToWkt(map->system, &wkt);
    thr_arena_defer(&map->arena, VSIFree, wkt);
    map->wkt = wkt;
    OGRCoordinateTransformationH transform =
        OCTNewCoordinateTransformation(thr_map_system(map, "EPSG:4326"), map->system);
    bool fine = transform && keeps_lengths(transform, degrees) &&
                transform_all(map->trails, transform) && transform_all(map->lifts, transform) &&
                transform_all(map->places, transform) && transform_all(map->patches, transform);
    if (transform)
        OCTDestroyCoordinateTransformation(transform);
    return fine ||
           thr_refuse(error, (thr_where_t){map->path},
                      "%s does not keep lengths true from %.2f, %.2f to %.2f, %.2f degrees; %s",
                      map->crs, degrees.min.x, degrees.min.y, degrees.max.x, degrees.max.y,
                      crs ? "leave out --crs to get UTM" : "cut out a smaller area");
}
