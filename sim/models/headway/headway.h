/* The default model: a first-order one, in which people choose a heading and a speed.
 *
 * Speed is the lower of two limits. One keeps a time gap to whoever is in the lane ahead, and rules
 * in single file. The other falls with the density ahead, and rules in a crowd. People behind relax
 * both, which is why a door passes more per metre than a corridor.
 *
 * The heading is the preferred direction plus a swerve: away from close bodies and walls, out of
 * the path of whoever is about to be met, toward the thinner side of a crowd, and along with those
 * who go the same way.
 *
 * Nothing locks up. Of two who go the same way only the one behind yields; and whoever is stalled
 * by people who stand, cross or oppose turns a shoulder and squeezes past, ever harder.
 *
 * docs/validation.md has the equations, and tools/calibrate/ fits the defaults. */
#pragma once

#include "sim/grid/pass.h"

/** Metres within which people sense density and walls. */
#define THR_HEADWAY_SIGHT 2.0F
/** However large two bodies are, they see each other across a gap of this many metres. */
#define THR_HEADWAY_LEAST_GAP 1.2F

typedef struct {
    float time_gap, urgency, keep_up, squeeze, wall_squeeze, lane;
    float stride, shuffle, own_density, pressure, confinement, caution;
    float personal_space, keep_apart, keep_off_walls, overtake, dodge, shun, spread, wall_spread,
        follow;

    /* Columns, which no neighbour reads. */
    float *course_x, *course_y; /* the heading, before walls bend it */
    float *behind; /* the density behind in the step before; negative before the first */
    float *stall;  /* s of being held up by people who do not go the same way */
} thr_headway_t;

THR_KERNEL_DECLARE(void, thr_headway_steer,
                   (const thr_headway_t *model, const thr_pass_t *pass, float reach));
