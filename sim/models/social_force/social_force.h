/* The social force of Helbing, Farkas and Vicsek (2000).
 *
 * Contact is stiff: an explicit step would blow up in a crush. So each agent's own share of the
 * contact forces is taken implicitly, (I + dt C + dt^2 K) dv = dt a, where C and K sum the friction
 * and stiffness of its contacts. Without contact this is the plain explicit step, and forces that
 * balance still balance. */
#pragma once

#include "sim/grid/pass.h"

typedef struct {
    float agent_scale, obstacle_scale, force_distance, reaction_time, body_force, friction;
    bool limit_speed;

    float lightest;            /* kg */
    float agent_gap, wall_gap; /* m between bodies beyond which a force is dropped */
    float *mass, *priority, *neighbor_range;
    int32_t *matrix[3]; /* scratch: xx, xy and yy of the contacts; zero between passes */
    float *stuck;       /* NULL without `unstick` */
} thr_social_force_t;

THR_KERNEL_DECLARE(void, thr_social_force_steer,
                   (const thr_social_force_t *model, const thr_pass_t *pass, float reach));
