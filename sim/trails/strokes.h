/* Line segments, indexed by the squares they pass through. Memory follows their length. */
#pragma once

#include "base/hash.h"
#include "sim/geometry/walls.h"

typedef struct {
    thr_vec_t a, b;
} thr_stroke_t;

/** Zero is empty. Push to `list`, then call thr_strokes_index(). */
typedef struct {
    THR_ARRAY(thr_stroke_t) list;
    THR_ARRAY(struct thr_stroke_square) squares; /* sorted */
    thr_map_t first;                             /* per square: where it starts in `squares` */
} thr_strokes_t;

void thr_strokes_index(thr_strokes_t *strokes);
void thr_strokes_free(thr_strokes_t *strokes);

static inline thr_box_t thr_stroke_box(thr_stroke_t stroke)
{
    return thr_box_with((thr_box_t){stroke.a, stroke.a}, stroke.b);
}

/** Replaces `found` by the strokes that pass through the box, and some near it, in ascending order.
 */
void thr_strokes_in_box(const thr_strokes_t *strokes, thr_box_t box, thr_indices_t *found);

/** The first of the nearest strokes, or -1 if there are none. `*at` gets its nearest point. */
int32_t thr_strokes_nearest(const thr_strokes_t *strokes, thr_vec_t p, thr_vec_t *at);
