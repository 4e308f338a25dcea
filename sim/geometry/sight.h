/* What planners ask of walls: corners, narrow gaps, and whether a body can walk a straight line. */
#pragma once

#include "sim/geometry/walls.h"

/** Wider gaps than this, in metres, let everybody through. */
#define THR_GAP_LIMIT 1.2

/** Whether the segments meet, ends included. Parallel ones never do. */
static inline bool thr_segments_meet(thr_vec_t a, thr_vec_t b, thr_vec_t c, thr_vec_t d)
{
    thr_vec_t ab = thr_sub(b, a), cd = thr_sub(d, c), ac = thr_sub(c, a);
    double whole = thr_cross(ab, cd), along_ab = thr_cross(ac, cd), along_cd = thr_cross(ac, ab);
    if (whole < 0)
        return along_ab <= 0 && along_ab >= whole && along_cd <= 0 && along_cd >= whole;
    return whole > 0 && along_ab >= 0 && along_ab <= whole && along_cd >= 0 && along_cd <= whole;
}

static inline thr_box_t thr_segment_box(thr_vec_t a, thr_vec_t b)
{
    return thr_box_with((thr_box_t){a, a}, b);
}

/** A NAN for `z` is any height. */
static inline bool thr_wall_spans(const thr_wall_t *wall, float z)
{
    return !(z < wall->style.z_low) && !(z > wall->style.z_high);
}

/** Whether it is always there, and felt. */
static inline bool thr_wall_is_solid(const thr_wall_t *wall)
{
    return wall->style.gate < 0 && !wall->style.silent;
}

/** Radians by which the chain turns at the wall's start: positive where people can walk round it,
 *  and pi at a loose end. */
double thr_wall_turn(const thr_walls_t *walls, int32_t wall);

/** Walls, and the places where they come close together. */
typedef struct {
    const thr_walls_t *walls;
    /** A segment across each bottleneck that is narrower than THR_GAP_LIMIT. Every way through the
     *  bottleneck crosses it, so widths are exact whatever a planner's resolution. */
    thr_walls_t gaps;
    thr_indices_t found; /* scratch */
} thr_sight_t;

/** The walls must be indexed, and outlive it. */
void thr_sight_init(thr_sight_t *sight, const thr_walls_t *walls);
void thr_sight_free(thr_sight_t *sight);

static inline double thr_gap_width(const thr_wall_t *gap)
{
    return thr_distance(gap->a, gap->b);
}

/** Whether the line crosses a gap that is narrower than `width`. */
bool thr_sight_squeezes(thr_sight_t *sight, thr_vec_t from, thr_vec_t to, double width,
                        const thr_wall_filter_t *filter);

/** Whether the line meets no wall, and passes every corner at `margin` or more. Its ends may be as
 *  near to a wall as they like. */
bool thr_sight_is_clear(thr_sight_t *sight, thr_vec_t from, thr_vec_t to, double margin,
                        const thr_wall_filter_t *filter);

/** `to`, moved a little toward `from`, so that a target on a wall can be seen. */
static inline thr_vec_t thr_just_before(thr_vec_t from, thr_vec_t to)
{
    thr_vec_t back = thr_sub(from, to);
    double length = thr_length(back);
    return length > 0.01 ? thr_add(to, thr_scale(back, 0.01 / length)) : from;
}
