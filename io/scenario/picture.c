#include "io/scenario/picture.h"

#include <string.h>

#include "io/plan/grey.h"
#include "io/plan/plan.h"
#include "io/scenario/geometry.h"
#include "io/text/formats.h"
#include "io/text/text.h"

enum { MOST_BOXES = 200000 };

typedef THR_ARRAY(thr_box_t) boxes_t;

bool thr_plan_is_picture(const char *path)
{
    const thr_file_format_t *format = thr_file_format_at(path);
    if (format)
        return strcmp(format->id, "png") == 0 || strcmp(format->id, "jpeg") == 0;
    return thr_path_has_extension(path, ".png");
}

/* Runs of light pixels, in pixels, each joined to an equal run in the row below it. */
static boxes_t light_boxes(const thr_grey_t *image, double threshold)
{
    int least = (int)ceil(255 * threshold);
    boxes_t boxes = {0};
    size_t *box_from = thr_alloc(image->width, sizeof *box_from); /* per column; counts from 1 */
    for (uint32_t y = 0; y < image->height && boxes.count <= MOST_BOXES; y++) {
        const uint8_t *row = image->pixels + (size_t)(image->height - 1 - y) * image->width;
        for (uint32_t x = 0, end = 0; x < image->width; x = end + 1) {
            end = x;
            while (end < image->width && row[end] >= least)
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

/* Walls in light grey or a bright colour are floor, like all else above the threshold. */
static void warn_of_pale_walls(const thr_grey_t *image, double threshold, const char *path,
                               thr_where_t named_at, thr_notes_t *notes)
{
    uint8_t darkest = UINT8_MAX, lightest = 0;
    for (size_t i = 0; i < (size_t)image->width * image->height; i++) {
        darkest = THR_MIN(darkest, image->pixels[i]);
        lightest = THR_MAX(lightest, image->pixels[i]);
    }
    if (darkest >= 255 * threshold && darkest < lightest)
        thr_note(notes, named_at,
                 "nothing in %s is dark enough to be a wall: its darkest pixel has a brightness of "
                 "%.2f; draw walls black, or raise 'threshold' above that",
                 path, darkest / 255.0);
}

thr_shape_t *thr_plan_from_picture(thr_arena_t *arena, const char *path,
                                   const thr_picture_layout_t *layout, thr_where_t named_at,
                                   thr_notes_t *notes, thr_error_t *error)
{
    if ((layout->scale > 0) == (layout->width > 0)) {
        thr_error_set(
            error, THR_BAD_INPUT, named_at,
            "a picture needs its size; give either 'scale' in metres per pixel, or 'width' "
            "in metres");
        return NULL;
    }
    thr_grey_t image;
    if (!thr_grey_read(&image, path, named_at, error))
        return NULL;
    boxes_t boxes = light_boxes(&image, layout->threshold);
    if (boxes.count == 1)
        warn_of_pale_walls(&image, layout->threshold, path, named_at, notes);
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
    free(image.pixels);
    return shape;
}

thr_shape_t *thr_shape_from_picture(thr_arena_t *arena, const char *path,
                                    const thr_picture_layout_t *layout, thr_where_t named_at,
                                    thr_error_t *error)
{
    return thr_plan_from_picture(arena, path, layout, named_at, NULL, error);
}
