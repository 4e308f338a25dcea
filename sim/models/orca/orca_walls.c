/* A wall, thickened by the agent's radius and divided by the horizon, is a capsule in velocity
 * space. The velocities that hit the wall are the capsule and its shadow as seen from the origin.
 * That set is convex, so of all its tangents the one nearest to the present velocity is the one
 * that the velocity clears by most. */
#include "sim/models/orca/orca_walls.h"

#define TOLERANCE 1e-5

typedef struct {
    thr_vec_t a, b;
    double radius;
} capsule_t;

typedef struct {
    thr_vec_t normal;
    double offset, margin;
} tangent_t;

/* How far the capsule extends along a unit vector. */
static double extent(const capsule_t *capsule, thr_vec_t along)
{
    return THR_MAX(thr_dot(along, capsule->a), thr_dot(along, capsule->b)) + capsule->radius;
}

static void consider(tangent_t *best, const capsule_t *capsule, thr_vec_t velocity,
                     thr_vec_t normal)
{
    double offset = extent(capsule, normal);
    double margin = thr_dot(normal, velocity) - offset;
    /* A line with a positive offset cuts through the shadow. */
    if (offset <= TOLERANCE && margin > best->margin && thr_dot(normal, normal) > 0.5)
        *best = (tangent_t){normal, THR_MIN(offset, 0), margin};
}

/* The two lines from the origin that touch one end of the capsule. */
static void consider_legs(tangent_t *best, const capsule_t *capsule, thr_vec_t velocity,
                          thr_vec_t end)
{
    double leg = sqrt(THR_MAX(thr_dot(end, end) - capsule->radius * capsule->radius, 0));
    for (int side = -1; side <= 1; side += 2)
        consider(best, capsule, velocity,
                 thr_unit(thr_rotate(end, (thr_vec_t){-capsule->radius, side * leg})));
}

static tangent_t nearest_tangent(const capsule_t *capsule, thr_vec_t velocity)
{
    tangent_t best = {.margin = -INFINITY};
    thr_vec_t nearest = thr_segment_nearest(capsule->a, capsule->b, velocity);
    thr_vec_t along = thr_unit(thr_sub(capsule->b, capsule->a));
    consider(&best, capsule, velocity, (thr_vec_t){along.y, -along.x});
    consider(&best, capsule, velocity, thr_unit(thr_sub(velocity, nearest)));
    consider_legs(&best, capsule, velocity, capsule->a);
    consider_legs(&best, capsule, velocity, capsule->b);
    return best;
}

static bool is_ruled_out(const capsule_t *capsule, const thr_half_plane_t *planes, int count)
{
    for (int i = 0; i < count; i++)
        if (extent(capsule, (thr_vec_t){planes[i].x, planes[i].y}) <= planes[i].offset + TOLERANCE)
            return true;
    return false;
}

static int by_distance(const void *first, const void *second)
{
    const thr_near_wall_t *a = first;
    const thr_near_wall_t *b = second;
    return a->distance != b->distance ? THR_ORDER(a->distance, b->distance)
                                      : THR_ORDER(a->index, b->index);
}

int thr_orca_wall_planes(thr_near_walls_t walls, double radius, thr_vec_t velocity, double horizon,
                         thr_half_plane_t *planes, int most)
{
    if (walls.count == 0)
        return 0;
    qsort(walls.items, (size_t)walls.count, sizeof *walls.items, by_distance);
    /* Whoever touches a wall already is only kept from getting closer, and so slides along it past
     * the joints. */
    radius = THR_MIN(radius, walls.items[0].distance);
    int count = 0;
    for (int32_t i = 0; i < walls.count && count < most; i++) {
        const thr_near_wall_t *wall = &walls.items[i];
        capsule_t capsule = {{wall->ax / horizon, wall->ay / horizon},
                             {wall->bx / horizon, wall->by / horizon},
                             radius / horizon};
        if (is_ruled_out(&capsule, planes, count))
            continue;
        tangent_t tangent = nearest_tangent(&capsule, velocity);
        if (tangent.margin > -INFINITY)
            planes[count++] = (thr_half_plane_t){(float)tangent.normal.x, (float)tangent.normal.y,
                                                 (float)tangent.offset};
    }
    return count;
}
