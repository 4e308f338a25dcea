#include "io/scenario/picture.h"

#include <png.h>

#include "io/scenario/geometry.h"
#include "io/text/text.h"

enum { MOST_PIXELS = 200000000, MOST_BOXES = 200000 };

typedef THR_ARRAY(thr_box_t) boxes_t;

static uint8_t *read_grey(png_image *image, const char *path, thr_where_t named_at,
                          thr_error_t *error)
{
    thr_bytes_t bytes = {0};
    uint8_t *grey = NULL;
    if (thr_file_read(path, named_at, &bytes, error) &&
        png_image_begin_read_from_memory(image, bytes.items, bytes.count)) {
        size_t pixels = (size_t)image->width * image->height;
        image->format = PNG_FORMAT_GRAY;
        if (pixels > MOST_PIXELS)
            thr_error_set(error, THR_BAD_INPUT, named_at,
                          "%s has more than the limit of %d pixels; scale it down", path,
                          MOST_PIXELS);
        else
            grey = thr_alloc(pixels, 1);
        if (grey && !png_image_finish_read(image, &(png_color){255, 255, 255}, grey, 0, NULL)) {
            free(grey);
            grey = NULL;
        }
    }
    if (!grey)
        thr_error_set(error, THR_BAD_INPUT, named_at,
                      "cannot read the picture %s: %s; save it as PNG", path, image->message);
    png_image_free(image);
    free(bytes.items);
    return grey;
}

/* Runs of light pixels, in pixels, each joined to an equal run in the row below it. */
static boxes_t light_boxes(const png_image *image, const uint8_t *grey, double threshold)
{
    boxes_t boxes = {0};
    size_t *box_from = thr_alloc(image->width, sizeof *box_from); /* per column; counts from 1 */
    for (uint32_t y = 0; y < image->height && boxes.count <= MOST_BOXES; y++) {
        const uint8_t *row = grey + (size_t)(image->height - 1 - y) * image->width;
        for (uint32_t x = 0, end = 0; x < image->width; x = end + 1) {
            end = x;
            while (end < image->width && row[end] >= 255 * threshold)
                end++;
            thr_box_t *below = boxes.items && box_from[x] ? &boxes.items[box_from[x] - 1] : NULL;
            if (below && below->max.x == end && below->max.y == y) {
                below->max.y++;
            } else if (end > x) {
                THR_PUSH(boxes, (thr_box_t){{x, y}, {end, y + 1}});
                box_from[x] = boxes.count;
            }
        }
    }
    free(box_from);
    return boxes;
}

thr_shape_t *thr_shape_from_picture(thr_arena_t *arena, const char *path,
                                    const thr_picture_layout_t *layout, thr_where_t named_at,
                                    thr_error_t *error)
{
    if ((layout->scale > 0) == (layout->width > 0)) {
        thr_error_set(
            error, THR_BAD_INPUT, named_at,
            "a picture needs its size; give either 'scale' in metres per pixel, or 'width' "
            "in metres");
        return NULL;
    }
    png_image image = {.version = PNG_IMAGE_VERSION};
    uint8_t *grey = read_grey(&image, path, named_at, error);
    if (!grey)
        return NULL;
    boxes_t boxes = light_boxes(&image, grey, layout->threshold);
    double scale = layout->scale > 0 ? layout->scale : layout->width / image.width;
    for (size_t i = 0; i < boxes.count; i++)
        boxes.items[i] = (thr_box_t){thr_add(layout->origin, thr_scale(boxes.items[i].min, scale)),
                                     thr_add(layout->origin, thr_scale(boxes.items[i].max, scale))};
    thr_shape_t *shape = NULL;
    if (boxes.count == 0)
        thr_error_set(error, THR_BAD_INPUT, named_at,
                      "%s is dark all over; draw the floor white, or lower 'threshold'", path);
    else if (boxes.count > MOST_BOXES ||
             scale * THR_MAX(image.width, image.height) > THR_COORDINATE_LIMIT / 2)
        thr_error_set(error, THR_BAD_INPUT, named_at,
                      "%s is too large, or has more than the limit of %d light patches; remove "
                      "hatching and noise, or scale it down",
                      path, MOST_BOXES);
    else
        shape = thr_shape_from_boxes(arena, boxes.items, boxes.count, named_at, error);
    free(boxes.items);
    free(grey);
    return shape;
}
