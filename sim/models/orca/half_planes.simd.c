#include "sim/models/orca/half_planes.h"

#define TOLERANCE 1e-5F

typedef struct {
    v2 aim;
    bool is_direction; /* go as far as possible along `aim`, instead of as near as possible to it */
    vf max_speed;
} objective_t;

THR_INLINE vf breach(const thr_plane_t *plane, v2 velocity)
{
    return plane->offset - v2_dot(plane->normal, velocity);
}

/* The best point on the edge of planes[last] that the earlier planes allow, where there is one. */
THR_INLINE vm solve_on_edge(const thr_plane_t *planes, int last, objective_t objective, v2 *best)
{
    v2 foot = v2_scale(planes[last].normal, planes[last].offset);
    v2 along = v2_left(planes[last].normal);
    vf chord =
        objective.max_speed * objective.max_speed - planes[last].offset * planes[last].offset;
    vf high = vf_sqrt(vf_max(chord, vf_all(0)));
    vf low = -high;
    vm is_empty = vf_less(chord, vf_all(0));
    for (int j = 0; j < last; j++) {
        vf slope = v2_dot(planes[j].normal, along);
        vf needed = breach(&planes[j], foot);
        vm rises = vf_less(vf_all(TOLERANCE), slope);
        vm falls = vf_less(slope, vf_all(-TOLERANCE));
        vf crossing = needed / slope; /* not used where the two are parallel */
        low = vf_select(rises, vf_max(low, crossing), low);
        high = vf_select(falls, vf_min(high, crossing), high);
        is_empty |= vm_not(rises | falls) & vf_less(vf_all(TOLERANCE), needed);
    }
    vf wished = v2_dot(objective.aim, along);
    vf chosen = objective.is_direction ? vf_select(vf_is_positive(wished), high, low)
                                       : vf_min(vf_max(wished, low), high);
    *best = v2_along(foot, chosen, along);
    return vm_not(is_empty | vf_less(high + TOLERANCE, low));
}

/* Improves `best`, the optimum without planes, and returns the lanes that met them all. The others
 * keep the optimum of the planes before the one that they failed at. */
THR_INLINE vm solve(const thr_plane_t *planes, int count, objective_t objective, vm open, v2 *best)
{
    for (int i = 0; i < count; i++) {
        vm is_outside = open & vf_is_positive(breach(&planes[i], *best));
        if (!vm_any(is_outside))
            continue;
        v2 moved;
        vm exists = solve_on_edge(planes, i, objective, &moved);
        *best = v2_select(is_outside & exists, moved, *best);
        open &= exists | vm_not(is_outside);
    }
    return open;
}

/* The velocities at which `other` is breached no more than `worst`. */
THR_INLINE thr_plane_t no_worse_than(const thr_plane_t *worst, const thr_plane_t *other)
{
    v2 normal = v2_sub(other->normal, worst->normal);
    vf length = v2_length(normal);
    vf inverse = vf_inverse(length);
    thr_plane_t plane = {v2_scale(normal, inverse), (other->offset - worst->offset) * inverse};
    return thr_plane_where(vf_less(vf_all(TOLERANCE), length), plane);
}

static v2 breach_least(const thr_program_t *program, vm stuck, v2 best, vf max_speed)
{
    thr_plane_t bounds[THR_COUNT(program->planes)];
    for (int j = 0; j < program->hard_count; j++)
        bounds[j] = program->planes[j];
    vf worst = vf_all(0);
    for (int i = program->hard_count; i < program->count; i++) {
        const thr_plane_t *plane = &program->planes[i];
        vm is_worse = stuck & vf_less(worst + TOLERANCE, breach(plane, best));
        if (!vm_any(is_worse))
            continue;
        for (int j = program->hard_count; j < i; j++)
            bounds[j] = no_worse_than(plane, &program->planes[j]);
        v2 moved = v2_scale(plane->normal, max_speed);
        /* This can fail by rounding alone; the velocity so far then stands. */
        vm solved =
            solve(bounds, i, (objective_t){plane->normal, true, max_speed}, is_worse, &moved);
        best = v2_select(solved, moved, best);
        worst = vf_select(is_worse, vf_max(breach(plane, best), vf_all(0)), worst);
    }
    return best;
}

v2 THR_KERNEL(thr_program_solve)(const thr_program_t *program, vm active, v2 wanted, vf max_speed)
{
    v2 best = v2_limit(wanted, max_speed);
    objective_t objective = {wanted, false, max_speed};
    vm stuck = active & vm_not(solve(program->planes, program->count, objective, active, &best));
    return vm_any(stuck) ? breach_least(program, stuck, best, max_speed) : best;
}
