/* Locomotion models: elements of the kind "model", which turn preferred into feasible velocities.
 *
 * The move that follows limits the change to max_accel, and stops anybody from crossing a wall.
 * Keeping to max_speed is the model's business. */
#pragma once

#include "sim/grid/pass.h"

typedef struct {
    double dt; /* s: the step that a scenario gets if it names none */
    /** As in thr_interaction_t. */
    float (*reach)(void *self, const thr_world_t *world);
    /** Writes next_vx and next_vy of the active rows, which are those that use this model. */
    void (*steer)(void *self, const thr_pass_t *pass, float reach);
    bool first_order;         /* it sets the velocity outright, so max_accel does not apply */
    bool resolves_stand_offs; /* by itself, so `unstick` leaves its people alone */
} thr_model_ops_t;

/** The name of the model that a scenario gets if it names none. */
#define THR_DEFAULT_MODEL "headway"
