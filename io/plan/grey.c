#include "io/plan/grey.h"

#include <png.h>
#include <string.h>

#include "io/text/formats.h"
#include "io/text/intake.h"
#include "io/text/text.h"

enum { MOST_PIXELS = 200000000 };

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
                      "cannot read the picture %s: %s; save it again, as PNG", reading->path, cause);
}

static bool decode_png(thr_grey_reading_t *reading)
{
    png_image image = {.version = PNG_IMAGE_VERSION};
    bool ok = png_image_begin_read_from_memory(&image, reading->bytes.items, reading->bytes.count) &&
              thr_grey_make_room(reading, image.width, image.height);
    image.format = PNG_FORMAT_GRAY;
    /* libpng would take 16 bits for linear light, and so turn dark grey into light grey. */
    image.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
    ok = ok &&
         png_image_finish_read(&image, &(png_color){255, 255, 255}, reading->grey->pixels, 0, NULL);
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
