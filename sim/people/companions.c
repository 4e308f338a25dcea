#include "sim/people/companions.h"

#include "sim/people/create.h"

enum { MOST_RINGS = 32 }; /* they hold three times the largest group */

void thr_spots_beside(const thr_world_t *world, const thr_crowd_t *crowd, thr_vec_t first,
                      double radius, double pitch, size_t count, thr_points_t *spots)
{
    const thr_scenario_t *scenario = world->scenario;
    thr_wall_filter_t filter = {UINT32_MAX, scenario->stacked ? crowd->z : NAN, world->gate_shut,
                                true};
    double across = thr_distance(crowd->area->bounds.min, crowd->area->bounds.max);
    int rings = (int)fmin(fmin(across / pitch + 1, MOST_RINGS), (double)count);
    /* The rings of a hexagonal lattice. */
    for (int ring = 1; ring <= rings && count > 0; ring++) {
        for (int i = 0; i < 6 * ring && count > 0; i++) {
            int side = i / ring;
            thr_vec_t corner = thr_scale(thr_direction(side * THR_PI / 3), ring);
            thr_vec_t along = thr_scale(thr_direction((side + 2) * THR_PI / 3), i % ring);
            thr_vec_t p = thr_add(first, thr_scale(thr_add(corner, along), pitch));
            if (!thr_shape_contains(crowd->area, p) || !thr_has_room(scenario, crowd, p, radius) ||
                thr_walls_block(&scenario->walls, first, p, &filter))
                continue;
            THR_PUSH(*spots, p);
            count--;
        }
    }
}
