#include "io/plan/grey.h"

#include <png.h>
#include <string.h>

#include "base/maths.h"
#include "io/text/formats.h"
#include "io/text/intake.h"
#include "io/text/text.h"

enum { MOST_PIXELS = 200000000 };

#define GAMMA 2.2 /* libpng's for sRGB */

bool thr_grey_make_room(thr_grey_reading_t *reading, uint32_t width, uint32_t height)
{
    size_t count = (size_t)width * height;
    if (count > MOST_PIXELS)
        return thr_refuse(reading->error, reading->named_at,
                          "%s has more than the limit of %d pixels; scale it down", reading->path,
                          MOST_PIXELS);
    if (!thr_file_fits((double)count, (thr_where_t){reading->path, 0}, reading->error))
        return false;
    *reading->grey = (thr_grey_t){width, height, thr_alloc(count, 1)};
    return true;
}

bool thr_grey_refuse(const thr_grey_reading_t *reading, const char *cause)
{
    return thr_refuse(reading->error, reading->named_at,
                      "cannot read the picture %s: %s; save it again, as PNG", reading->path,
                      cause);
}

/* libpng 1.6 garbles an interlaced picture as it narrows it to 8 bits. So it is asked for linear
 * light, already multiplied by any alpha, and that is put on white here. */
static bool finish_deep(png_image *image, thr_grey_reading_t *reading)
{
    size_t count = (size_t)image->width * image->height;
    size_t channels = image->format & PNG_FORMAT_FLAG_ALPHA ? 2 : 1;
    if (!thr_file_fits(2.0 * (double)(count * channels), (thr_where_t){reading->path, 0},
                       reading->error))
        return false;
    image->format = channels == 2 ? PNG_FORMAT_LINEAR_Y_ALPHA : PNG_FORMAT_LINEAR_Y;
    image->flags |= PNG_IMAGE_FLAG_16BIT_sRGB; /* or dark grey would be taken for light grey */
    uint16_t *samples = thr_alloc(count * channels, sizeof *samples);
    uint8_t *shade_of = thr_alloc(UINT16_MAX + 1, 1);
    for (int light = 0; light <= UINT16_MAX; light++)
        shade_of[light] = (uint8_t)round(255 * thr_pow(light / (double)UINT16_MAX, 1 / GAMMA));
    bool ok = png_image_finish_read(image, NULL, samples, 0, NULL);
    for (size_t i = 0; ok && i < count; i++) {
        int behind = channels == 2 ? UINT16_MAX - samples[2 * i + 1] : 0;
        reading->grey->pixels[i] = shade_of[THR_MIN(samples[channels * i] + behind, UINT16_MAX)];
    }
    free(shade_of);
    free(samples);
    return ok;
}

static bool finish_shallow(png_image *image, thr_grey_t *grey)
{
    image->format = PNG_FORMAT_GRAY;
    return png_image_finish_read(image, &(png_color){255, 255, 255}, grey->pixels, 0, NULL);
}

static bool decode_png(thr_grey_reading_t *reading)
{
    png_image image = {.version = PNG_IMAGE_VERSION};
    bool ok =
        png_image_begin_read_from_memory(&image, reading->bytes.items, reading->bytes.count) &&
        thr_grey_make_room(reading, image.width, image.height) &&
        (image.format & PNG_FORMAT_FLAG_LINEAR ? finish_deep(&image, reading)
                                               : finish_shallow(&image, reading->grey));
    if (!ok)
        thr_grey_refuse(reading, image.message);
    png_image_free(&image);
    return ok;
}

static bool decode(thr_grey_reading_t *reading)
{
    const thr_file_format_t *format = thr_file_format(reading->bytes.items, reading->bytes.count);
    if (!format || strcmp(format->id, "png") == 0)
        return decode_png(reading);
    if (strcmp(format->id, "jpeg") == 0)
        return thr_grey_decode_jpeg(reading);
    return thr_refuse_format(format, reading->path, "a PNG or JPEG picture", reading->error);
}

bool thr_grey_read(thr_grey_t *grey, const char *path, thr_where_t named_at, thr_error_t *error)
{
    *grey = (thr_grey_t){0};
    thr_grey_reading_t reading = {grey, path, named_at, .error = error};
    bool ok = thr_file_read(path, named_at, &reading.bytes, error) && decode(&reading);
    free(reading.bytes.items);
    if (!ok) {
        free(grey->pixels);
        *grey = (thr_grey_t){0};
    }
    return ok;
}
