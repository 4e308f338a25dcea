/* What things are worth to a person, in points. The router and the activities plan by the same
 * measure that the agent database scores by. */
#pragma once

#include "base/maths.h"
#include "base/random.h"
#include "proto/mind.pb-c.h"

/** What people expect of a view that nobody has told them of. It is high, so that they go and see.
 */
#define THR_HOPED_BEAUTY 0.6
#define THR_HOPED_VARIETY 0.6

/** From 0 to 1, for a glance with a value per Throng__Sight. */
static inline double thr_beauty(const float *sights)
{
    double depth = fabs((double)sights[THRONG__SIGHT__DEPTH]);
    return thr_clamp(depth / (depth + 500) + 2 * sights[THRONG__SIGHT__PEAKS] +
                         4 * sights[THRONG__SIGHT__WATER] - sights[THRONG__SIGHT__BUILDINGS],
                     0, 1);
}

/** What somebody saw, as sums over their glances. */
typedef struct {
    float beauty, variety; /* each glance adds 0 to 1 */
    float glances;
} thr_impression_t;

static inline void thr_impression_add(thr_impression_t *sum, thr_impression_t more)
{
    *sum = (thr_impression_t){sum->beauty + more.beauty, sum->variety + more.variety,
                              sum->glances + more.glances};
}

/** Lets what was seen on earlier days count for less than what is added next. */
static inline void thr_impression_fade(thr_impression_t *sum)
{
    float kept = sum->glances > 1 ? 0.5F : 1;
    *sum = (thr_impression_t){kept * sum->beauty, kept * sum->variety, kept * sum->glances};
}

static inline double thr_mean_beauty(thr_impression_t seen)
{
    return seen.glances > 0 ? thr_clamp(seen.beauty / seen.glances, 0, 1) : THR_HOPED_BEAUTY;
}

static inline double thr_mean_variety(thr_impression_t seen)
{
    return seen.glances > 0 ? thr_clamp(seen.variety / seen.glances, 0, 1) : THR_HOPED_VARIETY;
}

/** Added to each of several worths, it makes picking the highest a logit choice. */
static inline double thr_gumbel(thr_random_t *random)
{
    return -thr_log(-thr_log(thr_clamp(thr_random_uniform(random), 1e-12, 1 - 1e-12)));
}

/** A passage, as it was or as it is expected to be. */
typedef struct {
    double seconds, toil_seconds, queue_seconds;
    double beauty, variety;
    double encounters;
} thr_stretch_t;

static inline double thr_stretch_cost(const Throng__Hiker *hiker, thr_stretch_t stretch)
{
    double per_minute =
        hiker->time + hiker->views * (1 - stretch.beauty) + hiker->variety * (1 - stretch.variety);
    /* Waiting is worse than walking without a view. */
    double per_queue_minute = 2 * hiker->time + hiker->views + hiker->variety;
    return (per_minute * stretch.seconds + per_queue_minute * stretch.queue_seconds +
            hiker->effort * stretch.toil_seconds) /
               60 +
           hiker->solitude * stretch.encounters / 10;
}

/** Of a stop, with that many others around. */
static inline double thr_visit_worth(const Throng__Hiker *hiker, double beauty, double company)
{
    return 100 + 60 * hiker->views * beauty - hiker->solitude * company / 10;
}
