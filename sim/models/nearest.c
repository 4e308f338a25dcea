#include "sim/models/nearest.h"

#include <string.h>

/* Rough costs in CPU cycles. A search of reach r meets about 7 r^2 candidates per unit of density.
 */
#define VECTOR_CANDIDATE 1.5F
#define SCALAR_CANDIDATE 8.0F
#define SCALAR_SEARCH 800.0F
#define SECOND_GRID 25.0F /* per agent in the world */
#define AREA_PER_REACH_SQUARED 7.0F
#define SHORTEST_REACH 0.1F

thr_nearest_t *thr_nearest(thr_world_t *world)
{
    bool is_new = false;
    thr_nearest_t *nearest = thr_world_service(world, "nearest", sizeof *nearest, NULL, &is_new);
    if (is_new) {
        thr_property_bind(world, "neighbor_range", &nearest->range);
        thr_property_bind(world, "max_neighbors", &nearest->most);
        nearest->tuned_at = -1;
    }
    return nearest;
}

float thr_nearest_reach(void *self, const thr_world_t *world)
{
    const thr_nearest_t *nearest = *(thr_nearest_t **)self;
    return thr_column_max(world, nearest->range);
}

void thr_nearest_sample(thr_nearest_t *nearest, int32_t count, float distance)
{
    distance = THR_MAX(distance, SHORTEST_REACH);
    int bin = (int)(distance / nearest->full_reach * THR_REACH_BINS);
    thr_reach_bin_t *sampled = &nearest->bins[THR_MIN(bin, THR_REACH_BINS - 1)];
    sampled->agents++;
    sampled->density += (float)(count + 1) / ((float)THR_PI * distance * distance);
}

/* The share of the full reach at which the sampled searches would have been cheapest. */
static float cheapest_share(const thr_nearest_t *nearest)
{
    thr_reach_bin_t all = {0};
    for (int bin = 0; bin < THR_REACH_BINS; bin++) {
        all.agents += nearest->bins[bin].agents;
        all.density += nearest->bins[bin].density;
    }
    float area = AREA_PER_REACH_SQUARED * nearest->full_reach * nearest->full_reach;
    float best = 1;
    float least = VECTOR_CANDIDATE * area * all.density;
    float misses = SECOND_GRID * all.agents;
    for (int bin = THR_REACH_BINS - 1; bin > 0; bin--) {
        misses += SCALAR_SEARCH * nearest->bins[bin].agents +
                  SCALAR_CANDIDATE * area * nearest->bins[bin].density;
        float share = (float)bin / THR_REACH_BINS;
        float cost = VECTOR_CANDIDATE * area * share * share * all.density + misses;
        if (cost < least) {
            least = cost;
            best = share;
        }
    }
    return best;
}

void thr_nearest_tune(thr_nearest_t *nearest, const thr_world_t *world)
{
    if (nearest->tuned_at == world->step)
        return;
    float share = cheapest_share(nearest);
    nearest->tuned_at = world->step;
    nearest->full_reach = fmaxf(thr_column_max(world, nearest->range), SHORTEST_REACH);
    nearest->short_reach = share * nearest->full_reach;
    memset(nearest->bins, 0, sizeof nearest->bins);
}
