/* Menge's vector fields, and pictures of heights. */
#include <png.h>
#include <string.h>

#include "io/nav/tokens.h"
#include "io/text/formats.h"
#include "io/text/text.h"
#include "sim/site/raster.h"

enum { MOST_PIXELS = 1 << 26 };

static const void *read_vector_field(thr_builder_t *builder, const char *path, thr_where_t named_at)
{
    thr_arena_t *arena = &builder->scenario->arena;
    thr_tokens_t tokens = thr_tokens_open(builder, path, named_at);
    thr_raster_t field = {.channels = 2};
    field.rows = thr_tokens_count(&tokens, "the number of rows", 1);
    field.columns = thr_tokens_count(&tokens, "the number of columns", 1);
    size_t count = 2 * (size_t)field.rows * (size_t)field.columns;
    if (count > tokens.size)
        thr_tokens_refuse(&tokens, tokens.where.line,
                          "the file is too short for %d by %d vectors; correct the counts",
                          field.rows, field.columns);
    field.cell = thr_tokens_number(&tokens, "the cell size");
    if (field.cell < 1e-6)
        thr_tokens_refuse(&tokens, tokens.where.line, "the cell size is %g; make it positive",
                          field.cell);
    thr_vec_t corner = thr_tokens_point(&tokens, "the corner's coordinate");
    field.origin = thr_add(corner, (thr_vec_t){field.cell / 2, field.cell / 2});
    float *values = thr_arena_alloc(arena, tokens.ok ? count : 0, sizeof *values);
    for (size_t i = 0; tokens.ok && i < count; i++)
        values[i] = (float)thr_tokens_number(&tokens, "a vector's component");
    field.values = values;
    return thr_tokens_close(&tokens) ? thr_arena_copy(arena, &field, 1, sizeof field) : NULL;
}

/* Brightness from 0 to 1. libpng leaves values alone if they are asked for at their own depth. */
static const thr_raster_t *decode(png_image *image, thr_arena_t *arena)
{
    bool is_deep = image->format & PNG_FORMAT_FLAG_LINEAR;
    image->format = is_deep ? PNG_FORMAT_LINEAR_RGB_ALPHA : PNG_FORMAT_RGBA;
    size_t count = (size_t)image->width * image->height;
    void *pixels = thr_alloc(count, is_deep ? 8 : 4);
    thr_raster_t *raster = NULL;
    if (png_image_finish_read(image, NULL, pixels, 0, NULL)) {
        float *values = thr_arena_alloc(arena, count, sizeof *values);
        for (size_t i = 0; i < count; i++)
            for (size_t k = 4 * i; k < 4 * i + 3; k++)
                values[i] += is_deep ? ((uint16_t *)pixels)[k] / (3.0F * UINT16_MAX)
                                     : ((uint8_t *)pixels)[k] / (3.0F * UINT8_MAX);
        raster = thr_arena_alloc(arena, 1, sizeof *raster);
        *raster =
            (thr_raster_t){(int32_t)image->width, (int32_t)image->height, 1, values, .cell = 1};
    }
    free(pixels);
    return raster;
}

static const void *read_picture(thr_builder_t *builder, const char *path, thr_where_t named_at)
{
    thr_bytes_t bytes = {0};
    png_image image = {.version = PNG_IMAGE_VERSION};
    const thr_raster_t *raster = NULL;
    bool is_open = thr_file_read(path, named_at, &bytes, builder->error) &&
                   png_image_begin_read_from_memory(&image, bytes.items, bytes.count);
    const thr_file_format_t *format = thr_file_format(bytes.items, bytes.count);
    if (format && strcmp(format->id, "png") != 0)
        thr_refuse_format(format, path, "heights as a PNG picture", builder->error);
    else if (is_open && (size_t)image.width * image.height > MOST_PIXELS)
        thr_error_set(builder->error, THR_BAD_INPUT, named_at,
                      "%s has more than %d pixels; scale it down", path, MOST_PIXELS);
    else if (!is_open || !(raster = decode(&image, &builder->scenario->arena)))
        thr_error_set(builder->error, THR_BAD_INPUT, named_at,
                      "%s cannot be read as a picture (%s); save it as PNG", path, image.message);
    png_image_free(&image);
    free(bytes.items);
    return raster;
}

const thr_asset_reader_t thr_asset_vector_field = {"vector_field", read_vector_field};
const thr_asset_reader_t thr_asset_height_picture = {"height_picture", read_picture};
