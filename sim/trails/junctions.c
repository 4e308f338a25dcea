#include "sim/trails/junctions.h"

#include "sim/trails/strokes.h"

/** A new point this near to an existing one would only make a sliver. */
#define SLIVER 0.5

/** A point to be added to a stroke. */
typedef struct {
    int32_t stroke;
    double order;
    thr_vec_t at;
} cut_t;

typedef struct {
    const thr_trail_t *trail;
    bool is_first, is_last; /* of its line */
} origin_t;

typedef struct {
    thr_strokes_t strokes;
    THR_ARRAY(origin_t) origins; /* per stroke */
    THR_ARRAY(cut_t) cuts;
    thr_indices_t near;
} drawing_t;

thr_vec_t thr_on_centimetres(thr_vec_t p)
{
    return (thr_vec_t){round(p.x * 100) / 100 + 0.0, round(p.y * 100) / 100 + 0.0};
}

static bool same(thr_vec_t a, thr_vec_t b)
{
    return a.x == b.x && a.y == b.y;
}

static void draw(drawing_t *drawing, const thr_trail_t *trail, thr_chain_t chain)
{
    size_t first = drawing->origins.count;
    for (int32_t i = 1; i < chain.count; i++) {
        thr_stroke_t stroke = {thr_on_centimetres(chain.points[i - 1]),
                               thr_on_centimetres(chain.points[i])};
        if (same(stroke.a, stroke.b))
            continue;
        bool is_first = drawing->origins.count == first;
        THR_PUSH(drawing->strokes.list, stroke);
        THR_PUSH(drawing->origins, (origin_t){trail, is_first});
    }
    if (drawing->origins.count > first)
        drawing->origins.items[drawing->origins.count - 1].is_last = true;
}

/** Makes the stroke pass through `at`. */
static void cut(drawing_t *drawing, int32_t index, thr_vec_t at)
{
    thr_stroke_t stroke = drawing->strokes.list.items[index];
    double order = thr_dot(thr_sub(at, stroke.a), thr_sub(stroke.b, stroke.a));
    if (!same(at, stroke.a) && !same(at, stroke.b))
        THR_PUSH(drawing->cuts, (cut_t){index, order, at});
}

static thr_vec_t settled(thr_stroke_t stroke, thr_vec_t at)
{
    if (thr_distance(at, stroke.a) < SLIVER)
        return stroke.a;
    return thr_distance(at, stroke.b) < SLIVER ? stroke.b : thr_on_centimetres(at);
}

static bool is_on_ground(const drawing_t *drawing, int32_t stroke)
{
    const thr_trail_t *trail = drawing->origins.items[stroke].trail;
    return !trail->bridge && !trail->tunnel;
}

static void join_crossing(drawing_t *drawing, int32_t one, int32_t other)
{
    thr_stroke_t p = drawing->strokes.list.items[one], q = drawing->strokes.list.items[other];
    thr_vec_t along = thr_sub(p.b, p.a), across = thr_sub(q.b, q.a), gap = thr_sub(q.a, p.a);
    double turn = thr_cross(along, across);
    if (turn == 0 || same(p.a, q.a) || same(p.a, q.b) || same(p.b, q.a) || same(p.b, q.b))
        return;
    double s = thr_cross(gap, across) / turn, t = thr_cross(gap, along) / turn;
    if (s < 0 || s > 1 || t < 0 || t > 1)
        return;
    thr_vec_t at = settled(q, settled(p, thr_add(p.a, thr_scale(along, s))));
    cut(drawing, one, at);
    cut(drawing, other, at);
}

static void join_crossings(drawing_t *drawing, int32_t stroke)
{
    thr_strokes_in_box(&drawing->strokes, thr_stroke_box(drawing->strokes.list.items[stroke]),
                       &drawing->near);
    for (size_t i = 0; i < drawing->near.count; i++)
        if (drawing->near.items[i] > stroke && is_on_ground(drawing, drawing->near.items[i]))
            join_crossing(drawing, stroke, drawing->near.items[i]);
}

/** If an end of a line lies on another trail's surface, the line goes on to that trail's middle. */
static void join_end(drawing_t *drawing, int32_t stroke, thr_vec_t end, double order)
{
    thr_strokes_in_box(&drawing->strokes, thr_box_grown((thr_box_t){end, end}, THR_WIDEST / 2),
                       &drawing->near);
    cut_t best = {-1, INFINITY};
    for (size_t i = 0; i < drawing->near.count; i++) {
        int32_t index = drawing->near.items[i];
        const thr_trail_t *trail = drawing->origins.items[index].trail;
        thr_stroke_t other = drawing->strokes.list.items[index];
        if (index != stroke && (same(end, other.a) || same(end, other.b)))
            return;
        thr_vec_t at = thr_segment_nearest(other.a, other.b, end);
        double distance = thr_distance(at, end);
        if (trail != drawing->origins.items[stroke].trail && is_on_ground(drawing, index) &&
            distance <= THR_MAX(trail->width / 2, SLIVER) && distance < best.order)
            best = (cut_t){index, distance, settled(other, at)};
    }
    if (best.stroke < 0)
        return;
    cut(drawing, best.stroke, best.at);
    THR_PUSH(drawing->cuts, (cut_t){stroke, order, best.at});
}

static int along_strokes(const void *left, const void *right)
{
    const cut_t *a = left, *b = right;
    if (a->stroke != b->stroke)
        return THR_ORDER(a->stroke, b->stroke);
    if (a->order != b->order)
        return THR_ORDER(a->order, b->order);
    return a->at.x != b->at.x ? THR_ORDER(a->at.x, b->at.x) : THR_ORDER(a->at.y, b->at.y);
}

static void extend(thr_courses_t *out, thr_vec_t at)
{
    thr_course_t *course = &out->courses.items[out->courses.count - 1];
    if (course->count && same(out->points.items[out->points.count - 1], at))
        return;
    THR_PUSH(out->points, at);
    course->count++;
}

/** Cuts of infinite order lie before the stroke's start, or beyond its end. */
static thr_courses_t apply_cuts(drawing_t *drawing)
{
    thr_courses_t out = {0};
    THR_PUSH(drawing->cuts, (cut_t){INT32_MAX});
    qsort(drawing->cuts.items, drawing->cuts.count, sizeof(cut_t), along_strokes);
    const cut_t *next = drawing->cuts.items;
    for (int32_t i = 0; i < (int32_t)drawing->origins.count; i++) {
        if (i == 0 || drawing->origins.items[i].is_first)
            THR_PUSH(out.courses,
                     (thr_course_t){drawing->origins.items[i].trail, out.points.count});
        for (; next->stroke == i && next->order == -INFINITY; next++)
            extend(&out, next->at);
        extend(&out, drawing->strokes.list.items[i].a);
        for (; next->stroke == i && next->order < INFINITY; next++)
            extend(&out, next->at);
        extend(&out, drawing->strokes.list.items[i].b);
        for (; next->stroke == i; next++)
            extend(&out, next->at);
    }
    return out;
}

thr_courses_t thr_junctions_make(thr_list_t trails, thr_vec_t *stops, size_t stop_count)
{
    drawing_t drawing = {0};
    for (int32_t i = 0; i < trails.count; i++) {
        const thr_trail_t *trail = &THR_ITEM(trails, thr_trail_t, i);
        for (int32_t c = 0; c < trail->line->chain_count; c++)
            draw(&drawing, trail, trail->line->chains[c]);
    }
    thr_strokes_index(&drawing.strokes);
    for (int32_t i = 0; i < (int32_t)drawing.origins.count; i++) {
        if (is_on_ground(&drawing, i))
            join_crossings(&drawing, i);
        if (drawing.origins.items[i].is_first)
            join_end(&drawing, i, drawing.strokes.list.items[i].a, -INFINITY);
        if (drawing.origins.items[i].is_last)
            join_end(&drawing, i, drawing.strokes.list.items[i].b, INFINITY);
    }
    for (size_t i = 0; i < stop_count && drawing.strokes.list.count; i++) {
        int32_t stroke = thr_strokes_nearest(&drawing.strokes, stops[i], &stops[i]);
        stops[i] = settled(drawing.strokes.list.items[stroke], stops[i]);
        cut(&drawing, stroke, stops[i]);
    }
    thr_courses_t out = apply_cuts(&drawing);
    thr_strokes_free(&drawing.strokes);
    free(drawing.origins.items);
    free(drawing.cuts.items);
    free(drawing.near.items);
    return out;
}
