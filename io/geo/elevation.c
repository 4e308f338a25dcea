/* Resamples the rasters to the terrain's grid, and fills its voids. */
#include <cpl_string.h>
#include <gdal_alg.h>
#include <gdal_utils.h>
#include <gdalwarper.h>

#include "io/geo/raster.h"

/** m of terrain around the trails, for the view, as far as the rasters reach. */
#define SURROUNDINGS 3000.0
#define FINEST_USUAL_CELL 5.0
#define COARSEST_USUAL_CELL 500.0
#define MOST_USUAL_SAMPLES 4e6

typedef struct {
    thr_datasets_t parts;
    thr_box_t bounds; /* in the map's system */
    double cell;      /* m; the finest */
} sources_t;

static void measure(thr_map_data_t *map, GDALDatasetH part, sources_t *sources)
{
    GDALDatasetH warped =
        GDALAutoCreateWarpedVRT(part, NULL, map->wkt, GRA_NearestNeighbour, 0, NULL);
    double corner[6];
    /* A few samples of a coarse raster can reach beyond what the map's system can show. */
    thr_box_t box = thr_box_grown(map->bounds, SURROUNDINGS);
    if (warped && GDALGetGeoTransform(warped, corner) == CE_None) {
        box = (thr_box_t){{corner[0], corner[3] + corner[5] * GDALGetRasterYSize(warped)},
                          {corner[0] + corner[1] * GDALGetRasterXSize(warped), corner[3]}};
        sources->cell = THR_MIN(sources->cell, corner[1]);
    }
    sources->bounds = thr_box_with(thr_box_with(sources->bounds, box.min), box.max);
    if (warped)
        GDALClose(warped);
}

static bool add_source(thr_map_data_t *map, const char *path, double cell, sources_t *sources,
                       thr_error_t *error)
{
    size_t before = sources->parts.count;
    /* The terrain's last samples lie up to two cells beyond its box, and are smoothed over two. */
    thr_box_t box =
        thr_box_grown(map->bounds, SURROUNDINGS + 4 * THR_MAX(cell, 10 * FINEST_USUAL_CELL));
    if (!thr_raster_cut(map, path, box, &sources->parts, error))
        return false;
    for (size_t i = before; i < sources->parts.count; i++)
        measure(map, sources->parts.items[i], sources);
    return sources->parts.count > before ||
           thr_refuse(
               error, (thr_where_t){path},
               "this raster is not where the map is; give one that covers it, and if it is in "
               "metres without a .prj file, name its system with --crs");
}

static bool lay_out(thr_map_data_t *map, const sources_t *sources, double cell, thr_error_t *error)
{
    thr_box_t box = thr_box_grown(map->bounds, SURROUNDINGS),
              needed = thr_box_grown(map->bounds, 50);
    box.min = (thr_vec_t){THR_MAX(box.min.x, sources->bounds.min.x),
                          THR_MAX(box.min.y, sources->bounds.min.y)};
    box.max = (thr_vec_t){THR_MIN(box.max.x, sources->bounds.max.x),
                          THR_MIN(box.max.y, sources->bounds.max.y)};
    box = thr_box_with(thr_box_with(box, needed.min), needed.max);
    thr_vec_t size = thr_sub(box.max, box.min);
    if (cell == 0) /* twice as fine as the source, since resampling blunts the ridges */
        cell = ceil(THR_MAX(thr_clamp(sources->cell / 2, FINEST_USUAL_CELL, COARSEST_USUAL_CELL),
                            sqrt(size.x * size.y / MOST_USUAL_SAMPLES)));
    double columns = ceil(size.x / cell) + 2, rows = ceil(size.y / cell) + 2;
    if (columns * rows > THR_RASTER_LIMIT)
        return thr_misuse(
            error,
            "the terrain would have %.0f x %.0f samples, and the limit is %d; use a larger --cell",
            columns, rows, THR_RASTER_LIMIT);
    map->terrain = (thr_raster_t){{floor(box.min.x / cell) * cell, floor(box.min.y / cell) * cell},
                                  cell,
                                  (int32_t)columns,
                                  (int32_t)rows};
    return true;
}

static GDALDatasetH warp(thr_map_data_t *map, sources_t *sources)
{
    thr_box_t box = thr_box_grown(thr_raster_bounds(&map->terrain), map->terrain.cell / 2);
    char **words = CSLTokenizeString(thr_arena_print(
        &map->arena,
        "-of MEM -ot Float32 -r cubic -dstnodata %g -te %.3f %.3f %.3f %.3f -ts %d %d -t_srs",
        THR_VOID, box.min.x, box.min.y, box.max.x, box.max.y, map->terrain.columns,
        map->terrain.rows));
    words = CSLAddString(words, map->wkt);
    GDALWarpAppOptions *options = GDALWarpAppOptionsNew(words, NULL);
    GDALDatasetH result =
        GDALWarp("", NULL, (int)sources->parts.count, sources->parts.items, options, NULL);
    GDALWarpAppOptionsFree(options);
    CSLDestroy(words);
    return result;
}

/** Copies between the band, which starts in the north, and the terrain's rows. */
static bool transfer(const thr_raster_t *terrain, float *heights, GDALRasterBandH band,
                     GDALRWFlag flag)
{
    int columns = terrain->columns, rows = terrain->rows;
    return GDALRasterIO(band, flag, 0, 0, columns, rows, heights + (size_t)(rows - 1) * columns,
                        columns, rows, GDT_Float32, 0, -columns * (int)sizeof(float)) == CE_None;
}

static size_t mark_voids(const thr_raster_t *terrain, float *heights)
{
    size_t count = 0;
    for (size_t i = 0; i < (size_t)terrain->columns * (size_t)terrain->rows; i++)
        if (!(heights[i] > THR_LOWEST_LAND && heights[i] < THR_HIGHEST_LAND)) {
            heights[i] = THR_VOID;
            count++;
        }
    return count;
}

static double uncovered_share(const thr_map_data_t *map)
{
    double uncovered = 0;
    for (size_t i = 0; i < map->trails.count; i++)
        uncovered += thr_raster_height(&map->terrain, thr_feature_point(&map->trails.items[i], 0)) <
                     THR_LOWEST_LAND;
    return uncovered / (double)map->trails.count;
}

static bool fill_voids(thr_map_data_t *map, GDALRasterBandH band, const char *path,
                       thr_error_t *error)
{
    thr_raster_t *terrain = &map->terrain;
    float *heights = thr_arena_alloc(&map->arena, (size_t)terrain->columns * (size_t)terrain->rows,
                                     sizeof(float));
    terrain->heights = heights;
    bool fine = transfer(terrain, heights, band, GF_Read);
    size_t voids = map->filled_samples = mark_voids(terrain, heights);
    map->uncovered = uncovered_share(map);
    char *options[] = {"TEMP_FILE_DRIVER=MEM", NULL};
    for (int round = 0; fine && voids && map->uncovered < 1 && round < 4; round++) {
        fine = transfer(terrain, heights, band, GF_Write) &&
               GDALFillNodata(band, NULL, 0, 0, 0, options, NULL, NULL) == CE_None &&
               transfer(terrain, heights, band, GF_Read);
        voids = mark_voids(terrain, heights);
    }
    return (fine && !voids) || thr_refuse(error, (thr_where_t){path},
                                          "there are no heights under the trails; give a raster in "
                                          "metres that covers the map");
}

bool thr_map_elevate(thr_map_data_t *map, char *const *paths, int count, double cell,
                     thr_error_t *error)
{
    sources_t sources = {.bounds = THR_EMPTY_BOX, .cell = INFINITY};
    bool fine = true;
    for (int i = 0; fine && i < count; i++)
        fine = add_source(map, paths[i], cell, &sources, error);
    fine = fine && lay_out(map, &sources, cell, error);
    CPLErrorReset();
    GDALDatasetH warped = fine ? thr_map_keep(map, warp(map, &sources)) : NULL;
    free(sources.parts.items);
    if (fine && !warped)
        return thr_refuse(error, (thr_where_t){count == 1 ? paths[0] : NULL},
                          "the heights cannot be read (%s); download the raster again",
                          CPLGetLastErrorMsg());
    return fine && fill_voids(map, GDALGetRasterBand(warped, 1), paths[0], error);
}
