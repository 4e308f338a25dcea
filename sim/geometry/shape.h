/* Immutable plane shapes, in metres. */
#pragma once

#include "base/maths.h"
#include "base/memory.h"

/** No coordinate may be larger; the Earth's projected coordinates fit. */
#define THR_COORDINATE_LIMIT 3.0e7

typedef struct {
    thr_vec_t min, max;
} thr_box_t;

#define THR_EMPTY_BOX ((thr_box_t){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}})

static inline thr_box_t thr_box_with(thr_box_t box, thr_vec_t p)
{
    return (thr_box_t){{THR_MIN(box.min.x, p.x), THR_MIN(box.min.y, p.y)},
                       {THR_MAX(box.max.x, p.x), THR_MAX(box.max.y, p.y)}};
}

static inline thr_box_t thr_box_grown(thr_box_t box, double by)
{
    return (thr_box_t){{box.min.x - by, box.min.y - by}, {box.max.x + by, box.max.y + by}};
}

static inline bool thr_box_has(thr_box_t box, thr_vec_t p)
{
    return (p.x >= box.min.x) & (p.x <= box.max.x) & (p.y >= box.min.y) & (p.y <= box.max.y);
}

static inline bool thr_boxes_meet(thr_box_t a, thr_box_t b)
{
    return (a.min.x <= b.max.x) & (b.min.x <= a.max.x) & (a.min.y <= b.max.y) &
           (b.min.y <= a.max.y);
}

typedef enum {
    THR_SHAPE_POINT,   /* [x, y] */
    THR_SHAPE_CIRCLE,  /* {circle: [x, y], radius: r} */
    THR_SHAPE_BOX,     /* {box: [x0, y0, x1, y1], angle: degrees about (x0, y0)} */
    THR_SHAPE_POLYGON, /* WKT or {file: ...}; may have holes and several parts */
    THR_SHAPE_LINE,    /* WKT; may have several parts */
} thr_shape_kind_t;

/** A ring does not repeat its first point, and has the shape's inside on its right. */
typedef struct {
    const thr_vec_t *points;
    int32_t count;
    bool is_hole; /* of the last ring before it that is none */
} thr_chain_t;

typedef struct {
    thr_shape_kind_t kind;
    thr_box_t bounds;
    thr_vec_t centre; /* the centroid */
    double size;      /* area in m2 */
    double radius;    /* of a circle */
    thr_vec_t axis;   /* of a box: the direction of its first side */
    thr_vec_t half;   /* of a box: half its sides */
    /** Rings or lines. A box has its ring, and a circle a ring close to it. */
    const thr_chain_t *chains;
    int32_t chain_count;
    const struct thr_shape_bands *bands; /* speeds up thr_shape_contains() */
    thr_where_t where;
} thr_shape_t;

thr_shape_t *thr_shape_point(thr_arena_t *arena, thr_vec_t at);
thr_shape_t *thr_shape_circle(thr_arena_t *arena, thr_vec_t centre, double radius);
thr_shape_t *thr_shape_box(thr_arena_t *arena, thr_vec_t corner, thr_vec_t sides, double radians);
/** A polygon or line. Copies the chains, and turns rings the right way round. */
thr_shape_t *thr_shape_chains(thr_arena_t *arena, thr_shape_kind_t kind, const thr_chain_t *chains,
                              int32_t count);

/** Circles and boxes include their rim; points and lines contain nothing. */
bool thr_shape_contains(const thr_shape_t *shape, thr_vec_t p);
/** The nearest point of the shape: p itself if it is inside. */
thr_vec_t thr_shape_nearest(const thr_shape_t *shape, thr_vec_t p);
/** The nearest point that is `inset` inside the shape, or as far inside as it is wide. */
thr_vec_t thr_shape_target(const thr_shape_t *shape, thr_vec_t p, double inset);
