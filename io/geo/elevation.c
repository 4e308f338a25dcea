#include <cpl_conv.h>
#include <cpl_string.h>
#include <cpl_vsi.h>
#include <errno.h>
#include <gdal_alg.h>
#include <gdal_utils.h>
#include <gdalwarper.h>
#include <string.h>
#include <unistd.h>

#include "io/geo/map.h"
#include "io/text/text.h"

#define VOID (-32768.0F)
/** m of terrain around the trails, for the view, as far as the rasters reach. */
#define SURROUNDINGS 3000.0
#define FINEST_USUAL_CELL 5.0
#define MOST_USUAL_SAMPLES 4e6

typedef struct {
    GDALDatasetH *items;
    int count;
    thr_box_t bounds; /* in the map's system */
    double cell;      /* m; the finest */
} sources_t;

/** Gives GDAL a clean copy of a grid in text, however it was saved. */
static const char *decoded(thr_map_data_t *map, const char *path, int index, thr_error_t *error)
{
    char *text = thr_text_read(path, (thr_where_t){0}, error);
    if (!text)
        return NULL;
    const char *copy = thr_arena_print(&map->arena, "/vsimem/%d.asc", index);
    char *start = text + strspn(text, " \t\n");
    VSIFCloseL(VSIFileFromMemBuffer(copy, (GByte *)start, strlen(start), false));
    thr_arena_defer(&map->arena, free, text);
    CPLCopyFile(thr_arena_print(&map->arena, "/vsimem/%d.prj", index),
                CPLResetExtension(path, "prj"));
    return copy;
}

/** A raster that names no system is in degrees if it can be, and else in the map's system. */
static GDALDatasetH with_system(thr_map_data_t *map, GDALDatasetH source, const double *corner)
{
    GDALDatasetH view =
        GDALCreateCopy(GDALGetDriverByName("VRT"), "", source, false, NULL, NULL, NULL);
    if (!GDALGetSpatialRef(source)) {
        bool in_degrees = fabs(corner[0]) <= 360 && fabs(corner[3]) <= 91 && fabs(corner[1]) < 0.1;
        GDALSetSpatialRef(view, in_degrees ? thr_map_system(map, "EPSG:4326") : map->system);
    }
    int has_voids;
    GDALGetRasterNoDataValue(GDALGetRasterBand(view, 1), &has_voids);
    if (!has_voids)
        GDALSetRasterNoDataValue(GDALGetRasterBand(view, 1), VOID);
    return view;
}

static void close_dataset(void *dataset)
{
    GDALClose(dataset);
}

static GDALDatasetH open_raster(thr_map_data_t *map, const char *path, int index,
                                thr_error_t *error)
{
    static const char *const drivers[] = {"AAIGrid", "SRTMHGT", "GTiff", NULL};
    if (access(path, R_OK) != 0) {
        thr_error_set(error, THR_BAD_INPUT, (thr_where_t){0}, "cannot read %s: %s; check the path",
                      path, strerror(errno));
        return NULL;
    }
    const char *name =
        thr_path_has_extension(path, ".asc") ? decoded(map, path, index, error) : path;
    GDALDatasetH source = name ? GDALOpenEx(name, GDAL_OF_RASTER, drivers, NULL, NULL) : NULL;
    if (source)
        thr_arena_defer(&map->arena, close_dataset, source);
    double corner[6];
    if (!source || GDALGetRasterCount(source) != 1 ||
        GDALGetGeoTransform(source, corner) != CE_None) {
        thr_error_set(error, THR_BAD_INPUT, (thr_where_t){path}, "%s",
                      thr_path_has_extension(path, ".hgt")
                          ? "this is no whole SRTM tile that is named for its corner; download it "
                            "again, and keep a name such as N42E001.hgt"
                          : "this is no elevation raster; give an ESRI ASCII grid, an SRTM .hgt "
                            "tile or a GeoTIFF with one band and its position");
        return NULL;
    }
    GDALDatasetH view = with_system(map, source, corner);
    thr_arena_defer(&map->arena, close_dataset, view);
    return view;
}

static bool measure(thr_map_data_t *map, GDALDatasetH source, const char *path, sources_t *sources,
                    thr_error_t *error)
{
    GDALDatasetH warped =
        GDALAutoCreateWarpedVRT(source, NULL, map->wkt, GRA_NearestNeighbour, 0, NULL);
    double corner[6];
    thr_box_t box = THR_EMPTY_BOX;
    if (warped && GDALGetGeoTransform(warped, corner) == CE_None) {
        box = (thr_box_t){{corner[0], corner[3] + corner[5] * GDALGetRasterYSize(warped)},
                          {corner[0] + corner[1] * GDALGetRasterXSize(warped), corner[3]}};
        sources->cell = THR_MIN(sources->cell, corner[1]);
        sources->bounds = thr_box_with(thr_box_with(sources->bounds, box.min), box.max);
    }
    if (warped)
        GDALClose(warped);
    return thr_boxes_meet(box, thr_box_grown(map->bounds, SURROUNDINGS)) ||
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
        cell = ceil(THR_MAX(THR_MAX(sources->cell / 2, FINEST_USUAL_CELL),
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
        "-of MEM -ot Float32 -r cubic -dstnodata %g -te %.3f %.3f %.3f %.3f -ts %d %d -t_srs", VOID,
        box.min.x, box.min.y, box.max.x, box.max.y, map->terrain.columns, map->terrain.rows));
    words = CSLAddString(words, map->wkt);
    GDALWarpAppOptions *options = GDALWarpAppOptionsNew(words, NULL);
    GDALDatasetH result = GDALWarp("", NULL, sources->count, sources->items, options, NULL);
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

/** Heights that no land has are voids too. */
static size_t mark_voids(const thr_raster_t *terrain, float *heights)
{
    size_t count = 0;
    for (size_t i = 0; i < (size_t)terrain->columns * (size_t)terrain->rows; i++)
        if (!(heights[i] > -500 && heights[i] < 9000)) {
            heights[i] = VOID;
            count++;
        }
    return count;
}

static double uncovered_share(const thr_map_data_t *map)
{
    double uncovered = 0;
    for (size_t i = 0; i < map->trails.count; i++)
        uncovered +=
            thr_raster_height(&map->terrain, thr_feature_point(&map->trails.items[i], 0)) < -500;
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
    sources_t sources = {thr_arena_alloc(&map->arena, (size_t)count, sizeof(GDALDatasetH)), count,
                         THR_EMPTY_BOX, INFINITY};
    for (int i = 0; i < count; i++) {
        sources.items[i] = open_raster(map, paths[i], i, error);
        if (!sources.items[i] || !measure(map, sources.items[i], paths[i], &sources, error))
            return false;
    }
    if (!lay_out(map, &sources, cell, error))
        return false;
    CPLErrorReset();
    GDALDatasetH warped = warp(map, &sources);
    if (!warped)
        return thr_refuse(error, (thr_where_t){count == 1 ? paths[0] : NULL},
                          "the heights cannot be read (%s); download the raster again",
                          CPLGetLastErrorMsg());
    thr_arena_defer(&map->arena, close_dataset, warped);
    return fill_voids(map, GDALGetRasterBand(warped, 1), paths[0], error);
}
