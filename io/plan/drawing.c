#include "io/plan/drawing.h"

#include "io/scenario/screens.h"
#include "io/text/units.h"

static thr_figure_t *last_figure(const thr_drawing_t *drawing)
{
    return &drawing->figures.items[drawing->figures.count - 1];
}

thr_figure_t *thr_drawing_begin(thr_drawing_t *drawing, int dimension)
{
    THR_PUSH(drawing->figures, (thr_figure_t){dimension, drawing->chain_ends.count, 0,
                                              drawing->where.line, .z = NAN});
    return last_figure(drawing);
}

thr_vec_t thr_drawing_place(const thr_drawing_t *drawing, double x, double y, double z)
{
    double scale = drawing->scale > 0 ? drawing->scale : 1;
    if (isnan(last_figure(drawing)->z))
        last_figure(drawing)->z = z * scale;
    thr_vec_t p =
        scale == 1 ? (thr_vec_t){x, y} : (thr_vec_t){thr_scaled(x, scale), thr_scaled(y, scale)};
    return drawing->origin.x != 0 || drawing->origin.y != 0 ? thr_add(p, drawing->origin) : p;
}

bool thr_drawing_add(thr_drawing_t *drawing, thr_vec_t point)
{
    if (!(fabs(point.x) <= THR_COORDINATE_LIMIT && fabs(point.y) <= THR_COORDINATE_LIMIT))
        return thr_refuse(drawing->error, drawing->where,
                          "a coordinate is not a number within the limit of %g; use metres, or "
                          "give the file a 'scale', such as 0.001 for millimetres",
                          THR_COORDINATE_LIMIT);
    size_t first = thr_drawing_chain_start(drawing, last_figure(drawing)->first_chain);
    if (drawing->points.count - first == THR_POINT_LIMIT)
        return thr_refuse_points(drawing->where, drawing->error);
    THR_PUSH(drawing->points, point);
    return true;
}

static void close_chain(thr_drawing_t *drawing)
{
    THR_PUSH(drawing->chain_ends, drawing->points.count);
    last_figure(drawing)->chain_count++;
}

bool thr_drawing_end_chain(thr_drawing_t *drawing)
{
    size_t first = thr_drawing_chain_start(drawing, drawing->chain_ends.count);
    size_t count = drawing->points.count - first;
    const thr_vec_t *points = drawing->points.items;
    int dimension = last_figure(drawing)->dimension;
    if (dimension == 2 && count > 0 &&
        (points[first].x != points[first + count - 1].x ||
         points[first].y != points[first + count - 1].y))
        return thr_refuse(
            drawing->error, drawing->where,
            "invalid polygon: a ring is not closed; repeat its first point at its end");
    if (dimension == 2 && count < 4)
        return thr_refuse(
            drawing->error, drawing->where,
            "invalid polygon: a ring has under three corners; add some, or remove it");
    if (dimension == 1 && count < 2)
        return thr_refuse(drawing->error, drawing->where,
                          "invalid line: it has only one point; put a comma between its points");
    if (dimension == 0 && count != 1)
        return thr_refuse(drawing->error, drawing->where,
                          "invalid point: it has several positions; give it one");
    close_chain(drawing);
    return true;
}

void thr_drawing_add_shape(thr_drawing_t *drawing, const thr_shape_t *shape)
{
    if (shape->kind == THR_SHAPE_POINT) {
        thr_drawing_begin(drawing, 0);
        THR_PUSH(drawing->points, shape->centre);
        close_chain(drawing);
        return;
    }
    bool is_line = shape->kind == THR_SHAPE_LINE;
    for (int32_t c = 0; c < shape->chain_count; c++) {
        const thr_chain_t *chain = &shape->chains[c];
        if (!chain->is_hole)
            thr_drawing_begin(drawing, is_line ? 1 : 2);
        for (int32_t i = 0; i < chain->count + !is_line; i++)
            THR_PUSH(drawing->points, chain->points[i % chain->count]);
        close_chain(drawing);
    }
}

thr_box_t thr_drawing_bounds(const thr_drawing_t *drawing)
{
    thr_box_t box = THR_EMPTY_BOX;
    for (size_t i = 0; i < drawing->points.count; i++)
        box = thr_box_with(box, drawing->points.items[i]);
    return box;
}

void thr_drawing_free(thr_drawing_t *drawing)
{
    free(drawing->points.items);
    free(drawing->chain_ends.items);
    free(drawing->figures.items);
}
