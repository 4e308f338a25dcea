#include "sim/trails/strokes.h"

#define SQUARE 64.0

typedef struct thr_stroke_square {
    uint64_t key;
    int32_t stroke;
} square_t;

static int64_t square_of(double coordinate)
{
    return (int64_t)floor(coordinate / SQUARE);
}

static int by_key(const void *left, const void *right)
{
    const square_t *a = left, *b = right;
    return a->key != b->key ? THR_ORDER(a->key, b->key) : THR_ORDER(a->stroke, b->stroke);
}

static int ascending(const void *a, const void *b)
{
    return THR_ORDER(*(const int32_t *)a, *(const int32_t *)b);
}

/** Goes piece by piece, so that a long diagonal does not claim its whole bounding box. */
static void enter(thr_strokes_t *strokes, int32_t index)
{
    thr_stroke_t stroke = strokes->list.items[index];
    int64_t pieces = 1 + (int64_t)(thr_distance(stroke.a, stroke.b) / SQUARE);
    thr_vec_t piece = thr_scale(thr_sub(stroke.b, stroke.a), 1.0 / (double)pieces);
    for (int64_t k = 0; k < pieces; k++) {
        thr_vec_t from = thr_add(stroke.a, thr_scale(piece, (double)k));
        thr_box_t box = thr_stroke_box((thr_stroke_t){from, thr_add(from, piece)});
        for (int64_t y = square_of(box.min.y); y <= square_of(box.max.y); y++)
            for (int64_t x = square_of(box.min.x); x <= square_of(box.max.x); x++)
                THR_PUSH(strokes->squares, (square_t){thr_cell_key(x, y), index});
    }
}

void thr_strokes_index(thr_strokes_t *strokes)
{
    for (size_t i = 0; i < strokes->list.count; i++)
        enter(strokes, (int32_t)i);
    if (strokes->squares.count)
        qsort(strokes->squares.items, strokes->squares.count, sizeof(square_t), by_key);
    for (size_t i = strokes->squares.count; i-- > 0;)
        *thr_map_put(&strokes->first, strokes->squares.items[i].key) = i;
}

void thr_strokes_free(thr_strokes_t *strokes)
{
    free(strokes->list.items);
    free(strokes->squares.items);
    thr_map_free(&strokes->first);
}

static void offer(const thr_strokes_t *strokes, int32_t index, thr_box_t box, thr_indices_t *found)
{
    if (thr_boxes_meet(box, thr_stroke_box(strokes->list.items[index])))
        THR_PUSH(*found, index);
}

static void sort_without_repeats(thr_indices_t *found)
{
    if (found->count < 2)
        return;
    qsort(found->items, found->count, sizeof(int32_t), ascending);
    size_t kept = 1;
    for (size_t i = 1; i < found->count; i++)
        if (found->items[i] != found->items[kept - 1])
            found->items[kept++] = found->items[i];
    found->count = kept;
}

void thr_strokes_in_box(const thr_strokes_t *strokes, thr_box_t box, thr_indices_t *found)
{
    found->count = 0;
    int64_t x0 = square_of(box.min.x), x1 = square_of(box.max.x);
    int64_t y0 = square_of(box.min.y), y1 = square_of(box.max.y);
    if ((double)(x1 - x0 + 1) * (double)(y1 - y0 + 1) > (double)strokes->list.count) {
        for (size_t i = 0; i < strokes->list.count; i++)
            offer(strokes, (int32_t)i, box, found);
        return;
    }
    for (int64_t y = y0; y <= y1; y++)
        for (int64_t x = x0; x <= x1; x++) {
            uint64_t key = thr_cell_key(x, y);
            const uint64_t *first = thr_map_find(&strokes->first, key);
            for (size_t i = first ? *first : SIZE_MAX;
                 i < strokes->squares.count && strokes->squares.items[i].key == key; i++)
                offer(strokes, strokes->squares.items[i].stroke, box, found);
        }
    sort_without_repeats(found);
}

int32_t thr_strokes_nearest(const thr_strokes_t *strokes, thr_vec_t p, thr_vec_t *at)
{
    thr_indices_t found = {0};
    int32_t best = -1;
    double range = SQUARE / 4;
    while (best < 0 && strokes->list.count && range < 16 * THR_COORDINATE_LIMIT) {
        thr_strokes_in_box(strokes, thr_box_grown((thr_box_t){p, p}, range), &found);
        double least = range;
        for (size_t i = 0; i < found.count; i++) {
            thr_stroke_t stroke = strokes->list.items[found.items[i]];
            thr_vec_t near = thr_segment_nearest(stroke.a, stroke.b, p);
            if (thr_distance(near, p) < least) {
                least = thr_distance(near, p);
                best = found.items[i];
                *at = near;
            }
        }
        range *= 3;
    }
    free(found.items);
    return best;
}
