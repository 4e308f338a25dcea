/* Circular arcs as straight pieces, with the maths that is the same on every CPU. */
#include "io/plan/drawing.h"
#include "io/scenario/screens.h"

#define SAG 0.005 /* m: how far a piece may be from the arc, on radii up to about 500 m */
#define LONGEST_PIECE (7.5 * THR_DEGREE)
#define SHORTEST_PIECE (0.5 * THR_DEGREE)

typedef struct {
    thr_vec_t centre, start; /* `start` is from the centre */
    double sweep;            /* radians, anticlockwise */
} arc_t;

/* False if the three points are in line. */
static bool arc_through(thr_vec_t from, thr_vec_t via, thr_vec_t to, arc_t *arc)
{
    thr_vec_t u = thr_sub(via, from), v = thr_sub(to, from);
    double uu = thr_dot(u, u), vv = thr_dot(v, v), cross = thr_cross(u, v);
    if (vv == 0) { /* a whole circle, on which `via` lies opposite */
        *arc = (arc_t){thr_add(from, thr_scale(u, 0.5)), thr_scale(u, -0.5), 2 * THR_PI};
        return uu > 0;
    }
    if (fabs(cross) <= 1e-7 * vv)
        return false;
    thr_vec_t start = thr_scale((thr_vec_t){u.y * vv - v.y * uu, v.x * uu - u.x * vv}, 0.5 / cross);
    thr_vec_t end = thr_add(start, v);
    double sweep = thr_angle((thr_vec_t){thr_dot(start, end), thr_cross(start, end)});
    if (sweep * cross <= 0)
        sweep += copysign(2 * THR_PI, cross);
    *arc = (arc_t){thr_sub(from, start), start, sweep};
    return true;
}

bool thr_drawing_add_arc(thr_drawing_t *drawing, thr_vec_t via, thr_vec_t to)
{
    thr_vec_t from = drawing->points.items[drawing->points.count - 1];
    if (!thr_drawing_add(drawing, via) || !thr_drawing_add(drawing, to))
        return false;
    /* Two rooms that share an arc run along it in opposite directions, and must not gape. */
    bool is_reversed = to.x != from.x ? to.x < from.x : to.y < from.y;
    arc_t arc;
    if (!arc_through(is_reversed ? to : from, via, is_reversed ? from : to, &arc))
        return true;
    drawing->points.count -= 2;
    double piece = thr_clamp(sqrt(8 * SAG / thr_length(arc.start)), SHORTEST_PIECE, LONGEST_PIECE);
    int count = (int)fmax(ceil(fabs(arc.sweep) / piece - 1e-9), 2);
    drawing->arc_points += (size_t)count;
    if (drawing->arc_points > THR_POINT_LIMIT)
        return thr_refuse_points(drawing->where, drawing->error);
    for (int i = 1; i < count; i++) {
        thr_vec_t turn = thr_direction(arc.sweep * (is_reversed ? count - i : i) / count);
        if (!thr_drawing_add(drawing, thr_add(arc.centre, thr_rotate(arc.start, turn))))
            return false;
    }
    return thr_drawing_add(drawing, to);
}
