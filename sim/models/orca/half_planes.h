/* Linear programs in the velocity plane, one per lane, solved by adding one constraint at a time
 * (Seidel, 1991; for ORCA, van den Berg, Guy, Lin and Manocha, 2011). */
#pragma once

#include "sim/models/nearest.h"
#include "sim/space/plane.h"

enum { THR_MOST_WALL_PLANES = 16 };

/** The velocities v with normal . v >= offset. The normal is a unit vector. */
typedef struct {
    v2 normal;
    vf offset;
} thr_plane_t;

/** A lane that has fewer hard or soft planes than another ends each kind with thr_no_plane(). */
typedef struct {
    int hard_count, count; /* the hard ones come first */
    thr_plane_t planes[THR_MOST_WALL_PLANES + THR_MOST_NEAREST];
} thr_program_t;

THR_INLINE thr_plane_t thr_no_plane(void)
{
    return (thr_plane_t){v2_zero(), vf_all(-1)};
}

THR_INLINE thr_plane_t thr_plane_where(vm mask, thr_plane_t plane)
{
    return (thr_plane_t){v2_select(mask, plane.normal, v2_zero()),
                         vf_select(mask, plane.offset, vf_all(-1))};
}

/** The velocity nearest to `wanted` that is within `max_speed` and all the planes. If there is
 *  none, the one within the hard planes whose worst breach of a soft plane is least. */
v2 THR_KERNEL(thr_program_solve)(const thr_program_t *program, vm active, v2 wanted, vf max_speed);
