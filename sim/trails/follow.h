/* Path following, in coordinates along and across the trail.
 *
 * Lines of equal offset meet in a corner on the inside of a bend, and go round in an arc on the
 * outside. Each person stays on their own line, and so nobody aims at a way-point. What follows the
 * line is a point a little ahead of the body, which makes up for the body's inertia. */
#pragma once

#include "sim/trails/hiking.h"

/** m from one to the next in a queue. */
#define THR_QUEUE_SPACING 0.7
/** m beyond the edge within which one counts as on the trail. */
#define THR_VERGE 1.0

/** Sets the preferred velocity of those who walk or queue on a way, and moves them on along it. */
void thr_walkers_follow(thr_hiking_t *hiking, thr_world_t *world, thr_rows_t rows);

/** Joins the queue for the lift `next`, if its tail is within that many metres. */
bool thr_walker_try_queue(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row, double distance);

/** Fills the footing of a walker who has a way. */
void thr_footing_take(thr_hiking_t *hiking, thr_row_t row);

static inline int32_t thr_footing_key(const thr_walker_t *walker)
{
    return 1 + 2 * walker->segment + (walker->way & 1);
}

static inline const thr_footing_t *thr_footing_of(thr_hiking_t *hiking, thr_row_t row)
{
    if (hiking->footings[row].key != thr_footing_key(&hiking->walkers[row]) ||
        hiking->footings[row].fitness != hiking->fitness[row])
        thr_footing_take(hiking, row);
    return &hiking->footings[row];
}

/** The share of their speed on the level that people make on a slope. */
static inline double thr_slope_pace(double toil, double fitness)
{
    return 1 / (1 + toil / THR_MAX(fitness, 0.01));
}

static inline bool thr_way_is_lift(const thr_hiking_t *hiking, int32_t way)
{
    return way >= 2 * hiking->network.first_lift;
}
