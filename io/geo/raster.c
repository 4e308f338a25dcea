#include "io/geo/raster.h"

#include <cpl_conv.h>
#include <cpl_vsi.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "io/geo/heights.h"
#include "io/text/text.h"

#define MOST_SAMPLES 64e6 /* in a part; a finer raster is averaged down */
#define METRES_PER_DEGREE 111e3
enum { MARGIN = 3 }; /* samples that cubic resampling looks at beyond the box */

typedef struct {
    const char *path;
    GDALDatasetH dataset;
    OGRSpatialReferenceH system; /* without heights, which the warp would shift */
    double place[6];             /* from samples to the system */
} raster_t;

static void close_dataset(void *dataset)
{
    GDALClose(dataset);
}

GDALDatasetH thr_map_keep(thr_map_data_t *map, GDALDatasetH dataset)
{
    if (dataset)
        thr_arena_defer(&map->arena, close_dataset, dataset);
    return dataset;
}

/** Gives GDAL a clean copy of a grid in text, however it was saved. */
static const char *decoded(thr_map_data_t *map, const char *path, thr_error_t *error)
{
    char *text = thr_text_read(path, (thr_where_t){0}, error);
    if (!text)
        return NULL;
    thr_arena_t *arena = &map->arena;
    const char *stem = thr_arena_print(arena, "/vsimem/%p", (void *)text);
    const char *copy = thr_arena_print(arena, "%s.asc", stem);
    char *start = text + strspn(text, " \t\n");
    VSIFCloseL(VSIFileFromMemBuffer(copy, (GByte *)start, strlen(start), false));
    thr_arena_defer(arena, free, text);
    thr_files_note(CPLResetExtension(path, "prj"));
    CPLCopyFile(thr_arena_print(arena, "%s.prj", stem), CPLResetExtension(path, "prj"));
    CPLCopyFile(thr_arena_print(arena, "%s.aux.xml", copy),
                thr_arena_print(arena, "%s.aux.xml", path));
    return copy;
}

static bool could_be_degrees(const raster_t *raster)
{
    const double *place = raster->place;
    double east = place[0] + place[1] * GDALGetRasterXSize(raster->dataset);
    double south = place[3] + place[5] * GDALGetRasterYSize(raster->dataset);
    double rim = THR_MIN(fabs(place[1]), 10) + 1; /* samples may be centred on a pole or the seam */
    return THR_MAX(fabs(place[0]), fabs(east)) <= 360 + rim &&
           THR_MAX(fabs(place[3]), fabs(south)) <= 90 + rim;
}

static void release_system(void *system)
{
    OSRRelease(system);
}

/** A raster that names no system is in degrees if it can be, and else in the map's system. */
static OGRSpatialReferenceH system_of(thr_map_data_t *map, const raster_t *raster)
{
    OGRSpatialReferenceH named = GDALGetSpatialRef(raster->dataset);
    if (!named)
        return could_be_degrees(raster) ? thr_map_system(map, "EPSG:4326") : map->system;
    OGRSpatialReferenceH system = OSRClone(named);
    thr_arena_defer(&map->arena, release_system, system);
    OSRDemoteTo2D(system, NULL);
    OSRSetAxisMappingStrategy(system, OAMS_TRADITIONAL_GIS_ORDER);
    return system;
}

static bool open_raster(thr_map_data_t *map, raster_t *raster, thr_error_t *error)
{
    static const char *const drivers[] = {"AAIGrid", "SRTMHGT", "GTiff", NULL};
    const char *path = raster->path;
    if (access(path, R_OK) != 0)
        return thr_misuse(error, "cannot read %s: %s; check the path", path, strerror(errno));
    const char *name = thr_path_has_extension(path, ".asc") ? decoded(map, path, error) : path;
    raster->dataset =
        thr_map_keep(map, name ? GDALOpenEx(name, GDAL_OF_RASTER, drivers, NULL, NULL) : NULL);
    if (!raster->dataset || GDALGetRasterCount(raster->dataset) != 1 ||
        GDALGetGeoTransform(raster->dataset, raster->place) != CE_None)
        return thr_refuse(
            error, (thr_where_t){path}, "%s",
            thr_path_has_extension(path, ".hgt")
                ? "this is no whole SRTM tile that is named for its corner; download it "
                  "again, and keep a name such as N42E001.hgt"
                : "this is no elevation raster; give an ESRI ASCII grid, an SRTM .hgt "
                  "tile or a GeoTIFF with one band and its position");
    raster->system = system_of(map, raster);
    return true;
}

/** The box in the raster's system; empty if it has no place there. */
static thr_box_t box_in_system(const thr_map_data_t *map, const raster_t *raster, thr_box_t box)
{
    enum { POINTS_PER_SIDE = 21 };
    OGRCoordinateTransformationH transform =
        OCTNewCoordinateTransformation(map->system, raster->system);
    thr_box_t there;
    bool fine = transform && OCTTransformBounds(transform, box.min.x, box.min.y, box.max.x,
                                                box.max.y, &there.min.x, &there.min.y, &there.max.x,
                                                &there.max.y, POINTS_PER_SIDE);
    if (transform)
        OCTDestroyCoordinateTransformation(transform);
    if (fine && there.max.x < there.min.x)
        there.max.x += 360; /* across the date line */
    return fine ? there : THR_EMPTY_BOX;
}

/** False if no sample is in the box, which is in the raster's system. */
static bool find_window(raster_t *raster, thr_box_t box, thr_window_t *window)
{
    double inverse[6];
    if (!(box.min.x <= box.max.x) || !GDALInvGeoTransform(raster->place, inverse))
        return false;
    thr_box_t samples = THR_EMPTY_BOX;
    for (int corner = 0; corner < 4; corner++) {
        thr_vec_t at;
        GDALApplyGeoTransform(inverse, corner & 1 ? box.max.x : box.min.x,
                              corner & 2 ? box.max.y : box.min.y, &at.x, &at.y);
        samples = thr_box_with(samples, at);
    }
    thr_vec_t size = {GDALGetRasterXSize(raster->dataset), GDALGetRasterYSize(raster->dataset)};
    if (!thr_boxes_meet(samples, (thr_box_t){{0, 0}, size}))
        return false;
    samples = thr_box_grown(samples, MARGIN);
    window->x = (int)THR_MAX(samples.min.x, 0);
    window->y = (int)THR_MAX(samples.min.y, 0);
    window->columns = (int)THR_MIN(ceil(samples.max.x), size.x) - window->x;
    window->rows = (int)THR_MIN(ceil(samples.max.y), size.y) - window->y;
    return true;
}

/** `shift` is what the raster's longitudes are greater by than the map's. */
static GDALDatasetH read_part(thr_map_data_t *map, raster_t *raster, thr_window_t window,
                              double shift, thr_error_t *error)
{
    int stride = (int)ceil(sqrt((double)window.columns * window.rows / MOST_SAMPLES));
    stride = THR_MIN(stride, THR_MIN(window.columns, window.rows));
    int columns = window.columns / stride, rows = window.rows / stride;
    window = (thr_window_t){window.x, window.y, columns * stride, rows * stride};
    double *whole = raster->place;
    double spacing = thr_length((thr_vec_t){whole[2], whole[5]}) *
                     (OSRIsGeographic(raster->system) ? METRES_PER_DEGREE
                                                      : OSRGetLinearUnits(raster->system, NULL));
    float *heights =
        thr_heights_read(raster->dataset, raster->path, window, stride, spacing, error);
    if (!heights)
        return NULL;
    double place[] = {0, whole[1] * stride, whole[2] * stride,
                      0, whole[4] * stride, whole[5] * stride};
    GDALApplyGeoTransform(whole, window.x, window.y, &place[0], &place[3]);
    place[0] -= shift;
    GDALDatasetH part = thr_map_keep(
        map, GDALCreate(GDALGetDriverByName("MEM"), "", columns, rows, 1, GDT_Float32, NULL));
    bool fine = part && GDALSetGeoTransform(part, place) == CE_None &&
                GDALSetSpatialRef(part, raster->system) == CE_None &&
                GDALSetRasterNoDataValue(GDALGetRasterBand(part, 1), THR_VOID) == CE_None &&
                GDALRasterIO(GDALGetRasterBand(part, 1), GF_Write, 0, 0, columns, rows, heights,
                             columns, rows, GDT_Float32, 0, 0) == CE_None;
    free(heights);
    if (!fine)
        thr_fail(error, "cannot hold the heights of %s: %s", raster->path, CPLGetLastErrorMsg());
    return fine ? part : NULL;
}

bool thr_raster_cut(thr_map_data_t *map, const char *path, thr_box_t box, thr_datasets_t *parts,
                    thr_error_t *error)
{
    raster_t raster = {path};
    if (!open_raster(map, &raster, error))
        return false;
    box = box_in_system(map, &raster, box);
    /* Longitudes may run from 0 to 360. */
    int turns = OSRIsGeographic(raster.system) ? 1 : 0;
    for (int turn = -turns; turn <= turns; turn++) {
        thr_vec_t shift = {360.0 * turn, 0};
        thr_window_t window;
        if (!find_window(&raster, (thr_box_t){thr_add(box.min, shift), thr_add(box.max, shift)},
                         &window))
            continue;
        GDALDatasetH part = read_part(map, &raster, window, shift.x, error);
        if (!part)
            return false;
        THR_PUSH(*parts, part);
    }
    return true;
}
