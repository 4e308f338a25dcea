/* `throng import` checks the options, and then becomes this program:
 *
 *     throng-import-map OUT.yaml CRS CELL MAP [ELEVATION...]
 *
 * where CRS may be empty and CELL 0. */
#include <cpl_conv.h>

#include "base/files.h"
#include "io/geo/map.h"
#include "io/geo/warnings.h"

enum { OUTPUT = 1, CRS, CELL, MAP, ELEVATIONS };

static void report(const thr_map_data_t *map, const char *output)
{
    printf("%s: %.1f km of trails, %zu lifts, %zu places, %zu patches of land cover, in %s\n",
           output, map->kept_metres / 1000, map->lifts.count, map->places.count, map->patches.count,
           map->crs);
    if (map->terrain.heights)
        printf("Terrain: %d x %d samples %g m apart, of which %zu were voids and are filled\n",
               map->terrain.columns, map->terrain.rows, map->terrain.cell, map->filled_samples);
    else
        puts("The ground is level, since no elevation raster was given");
    if (map->dropped_metres > 0 || map->far_places || map->far_lifts)
        printf(
            "Left out: %.1f km of short trails that join no others, and %zu places and %zu lifts "
            "far from a trail\n",
            map->dropped_metres / 1000, map->far_places, map->far_lifts);
    printf("It has one hiker, from %s to %s\n", map->outing.from->name, map->outing.to->name);
    if (map->uncovered > 0.02)
        fprintf(stderr,
                "throng: warning: %.0f %% of the trails start on a void or beyond the rasters, so "
                "their heights are guessed\n",
                100 * map->uncovered);
}

static bool import(thr_map_data_t *map, int argc, char **argv, thr_error_t *error)
{
    THR_WATCH_FILES();
    for (int i = MAP; i < argc; i++)
        thr_files_note(argv[i]);
    if (!thr_osm_read(map, error) || !thr_map_project(map, *argv[CRS] ? argv[CRS] : NULL, error))
        return false;
    thr_map_connect(map);
    if (map->kept_metres < 1)
        return thr_refuse(error, (thr_where_t){map->path},
                          "the map's paths have no length; export them with all their nodes");
    if (argc > ELEVATIONS &&
        !thr_map_elevate(map, argv + ELEVATIONS, argc - ELEVATIONS, CPLAtof(argv[CELL]), error))
        return false;
    thr_map_choose_outing(map);
    return thr_map_write(map, argv[OUTPUT], error);
}

static void free_features(thr_features_t features)
{
    for (size_t i = 0; i < features.count; i++)
        OGR_G_DestroyGeometry(features.items[i].geometry);
    free(features.items);
}

int main(int argc, char **argv)
{
    if (argc <= MAP || !strchr(argv[OUTPUT], '.')) {
        fputs("This program is a part of `throng import`; use that.\n", stderr);
        return THR_BAD_INPUT;
    }
    CPLSetErrorHandler(CPLQuietErrorHandler);
    GDALAllRegister();
    thr_error_t error = {0};
    thr_map_data_t map = {argv[MAP]};
    if (import(&map, argc, argv, &error))
        report(&map, argv[OUTPUT]);
    else
        fprintf(stderr, "throng: %s\n", error.text);
    thr_map_flush_warnings(error.status == THR_OK);
    free_features(map.trails);
    free_features(map.lifts);
    free_features(map.places);
    free_features(map.patches);
    thr_arena_free(&map.arena);
    return (int)error.status;
}
