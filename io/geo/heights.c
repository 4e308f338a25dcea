#include "io/geo/heights.h"

#include <string.h>

#include "base/words.h"
#include "io/geo/warnings.h"
#include "io/text/text.h"

#define FOOT 0.3048

typedef struct {
    GDALRasterBandH band;
    double scale, offset; /* to metres */
    double largest;       /* that a band of whole numbers can hold */
    size_t undeclared;    /* how many samples were taken for voids */
    double example;       /* of those */
} band_t;

/** Metres per unit of height, or 0 if the unit is unknown. */
static double unit_named(const char *name)
{
    static const struct {
        const char *words;
        double metres;
    } units[] = {
        {"m metre metres meter meters masl", 1},
        {"ft foot feet international_foot foot_international", FOOT},
        {"us_survey_foot us_survey_feet foot_us ftus us-ft us_ft", 1200.0 / 3937},
        {"dm decimetre decimetres decimeter decimeters", 0.1},
        {"cm centimetre centimetres centimeter centimeters", 0.01},
        {"mm millimetre millimetres millimeter millimeters", 0.001},
        {"km kilometre kilometres kilometer kilometers", 1000},
    };
    char word[32] = {0};
    for (size_t i = 0; name[i] && i + 1 < sizeof word; i++)
        word[i] = (char)(name[i] == ' ' ? '_' : name[i]);
    thr_text_lower(word);
    for (size_t i = 0; i < THR_COUNT(units); i++)
        if (thr_word_index(units[i].words, word, strlen(word)) >= 0)
            return units[i].metres;
    return 0;
}

static double unit_of(GDALDatasetH source, const char *path)
{
    const char *name = GDALGetRasterUnitType(GDALGetRasterBand(source, 1));
    OGRSpatialReferenceH system = GDALGetSpatialRef(source);
    if (unit_named(name) > 0)
        return unit_named(name);
    if (system && OSRIsCompound(system))
        return OSRGetTargetLinearUnits(system, "VERT_CS", NULL);
    if (*name)
        thr_map_warn(path, "the unit '%.40s' is not known, so the heights are taken as metres",
                     name);
    else if (system && OSRIsProjected(system) && OSRGetLinearUnits(system, NULL) != 1)
        thr_map_warn(path, "its positions are not in metres and its heights name no unit; they are "
                           "taken as metres, so set the band's unit if they are feet");
    return 1;
}

static band_t band_of(GDALDatasetH source, const char *path)
{
    GDALRasterBandH band = GDALGetRasterBand(source, 1);
    GDALDataType type = GDALGetRasterDataType(band);
    double unit = unit_of(source, path);
    return (band_t){band, unit * GDALGetRasterScale(band, NULL),
                    unit * GDALGetRasterOffset(band, NULL),
                    type == GDT_Int16    ? INT16_MAX
                    : type == GDT_UInt16 ? UINT16_MAX
                                         : INFINITY};
}

/* A scale can bring the usual marks for "no data" within the heights of the land. */
static bool is_mark(const band_t *band, double stored)
{
    return stored == -9999 || stored == -32767 || stored == -32768 || stored == -99999 ||
           stored == band->largest;
}

static float height_of(band_t *band, double stored)
{
    double height = stored * band->scale + band->offset;
    if (height > THR_LOWEST_LAND && height < THR_HIGHEST_LAND && !is_mark(band, stored))
        return (float)height;
    if (!isnan(stored)) {
        band->undeclared++;
        band->example = stored;
    }
    return THR_VOID;
}

/** Reads a strip that is `stride` rows high into one row of heights. */
static bool read_strip(band_t *band, thr_window_t strip, float *heights)
{
    int stride = strip.rows;
    size_t count = (size_t)strip.columns * (size_t)stride;
    double *stored = thr_alloc(count, sizeof *stored);
    uint8_t *is_valid = thr_alloc(count, 1);
    bool fine = GDALRasterIO(band->band, GF_Read, strip.x, strip.y, strip.columns, stride, stored,
                             strip.columns, stride, GDT_Float64, 0, 0) == CE_None &&
                GDALRasterIO(GDALGetMaskBand(band->band), GF_Read, strip.x, strip.y, strip.columns,
                             stride, is_valid, strip.columns, stride, GDT_Byte, 0, 0) == CE_None;
    for (int x = 0; fine && x < strip.columns; x += stride) {
        double sum = 0;
        int known = 0;
        for (int k = 0; k < stride * stride; k++) {
            size_t at = (size_t)(k / stride) * (size_t)strip.columns + (size_t)(x + k % stride);
            float height = is_valid[at] ? height_of(band, stored[at]) : THR_VOID;
            sum += height == THR_VOID ? 0 : height;
            known += height != THR_VOID;
        }
        heights[x / stride] = known ? (float)(sum / known) : THR_VOID;
    }
    free(stored);
    free(is_valid);
    return fine;
}

/* 0, -1 and -99 are marks too, but land has such heights. They are taken for voids only if all
 * else is far above them, which it is not where land slopes down to a shore. */
static void void_lone_marks(band_t *band, float *heights, size_t count, double spacing)
{
    float lowest = INFINITY, next = INFINITY;
    for (size_t i = 0; i < count; i++) {
        if (heights[i] == THR_VOID || heights[i] == lowest)
            continue;
        next = THR_MIN(next, THR_MAX(heights[i], lowest));
        lowest = THR_MIN(lowest, heights[i]);
    }
    double stored = (lowest - band->offset) / band->scale;
    bool is_sea_level = fabs(stored) < 1e-3 || fabs(stored + 1) < 1e-3;
    double cliff = is_sea_level ? THR_MAX(100, 2 * spacing) : 50;
    if (!(is_sea_level || fabs(stored + 99) < 1e-3) || isinf(next) || next - lowest < cliff)
        return;
    band->example = round(stored) + 0;
    for (size_t i = 0; i < count; i++)
        if (heights[i] == lowest) {
            heights[i] = THR_VOID;
            band->undeclared++;
        }
}

float *thr_heights_read(GDALDatasetH source, const char *path, thr_window_t window, int stride,
                        double spacing, thr_error_t *error)
{
    band_t band = band_of(source, path);
    size_t columns = (size_t)(window.columns / stride), rows = (size_t)(window.rows / stride);
    float *heights = thr_alloc(columns * rows, sizeof *heights);
    CPLErrorReset();
    for (size_t row = 0; row < rows; row++) {
        thr_window_t strip = {window.x, window.y + (int)row * stride, window.columns, stride};
        if (!read_strip(&band, strip, heights + row * columns)) {
            thr_refuse(error, (thr_where_t){path},
                       "the heights cannot be read (%s); download the raster again",
                       CPLGetLastErrorMsg());
            free(heights);
            return NULL;
        }
    }
    void_lone_marks(&band, heights, columns * rows, spacing * stride);
    if (band.undeclared)
        thr_map_warn(path,
                     "%zu samples such as %g are no heights of this land, and are taken as voids",
                     band.undeclared, band.example);
    return heights;
}
