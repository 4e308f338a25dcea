/* A batch of agents, each with its nearest neighbours: what a model's kernel works on.
 *
 * Neighbours come in the order of thr_neighbours(), and walls in that of thr_walls_near(), so a
 * kernel may sum them as floats. A lane's result must not depend on the other lanes: work that is
 * skipped because no lane needs it must change only the lanes that do. */
#pragma once

#include "sim/models/nearest.h"
#include "sim/space/lanes.h"
#include "sim/space/plane.h"

/** Each lane's k-th nearest neighbour. Lanes that have none hold harmless values. */
typedef struct {
    v2 offset; /* from the agent; never zero */
    v2 velocity;
    vf radius;
    vi row;
    vm real;
} thr_other_t;

typedef struct {
    thr_world_t *world;
    const thr_agents_t *agents;
    float dt;
    thr_lane_walls_t *walls; /* filled by thr_huddle_find_walls() */
    vm active;
    vi row;
    vf radius, range;
    v2 velocity;
    v2 heading, wanted; /* the preferred direction and velocity */
    vf wanted_speed;
    int32_t count; /* of `others` */
    thr_other_t others[THR_MOST_NEAREST];
} thr_huddle_t;

/** Returns each lane's next velocity. */
typedef v2 thr_choose_t(const void *model, const thr_huddle_t *huddle);

/** Steers the active rows of the pass. The model's struct starts with a thr_nearest_t *. */
void THR_KERNEL(thr_steer_huddles)(const void *model, const thr_pass_t *pass, thr_choose_t *choose);

THR_INLINE vf thr_own(const thr_huddle_t *huddle, const float *column)
{
    return vf_gather(column, huddle->row);
}

THR_INLINE v2 thr_heading_of(const thr_huddle_t *huddle, const thr_other_t *other)
{
    return v2_gather(huddle->agents->want_x, huddle->agents->want_y, other->row);
}

/** The distance between the centres at which the two touch. */
THR_INLINE vf thr_contact_with(const thr_huddle_t *huddle, const thr_other_t *other)
{
    return huddle->radius + other->radius;
}

/** The acceleration that reaches the preferred velocity in `time`, or in one step if that is
 *  longer. */
THR_INLINE v2 thr_drive(const thr_huddle_t *huddle, float time)
{
    return v2_scale(v2_sub(huddle->wanted, huddle->velocity), vf_all(1 / fmaxf(time, huddle->dt)));
}

/** The acceleration that parts bodies: `stiffness` times their overlap, or what the step bears. */
THR_INLINE v2 thr_part_bodies(const thr_huddle_t *huddle, float stiffness)
{
    stiffness = fminf(stiffness, 0.3F / (huddle->dt * huddle->dt));
    v2 sum = v2_zero();
    for (int32_t k = 0; k < huddle->count && stiffness > 0; k++) {
        const thr_other_t *other = &huddle->others[k];
        vf contact = thr_contact_with(huddle, other);
        vm touches = other->real & vf_less(v2_dot(other->offset, other->offset), contact * contact);
        if (vm_any(touches))
            v2_accumulate(&sum, touches,
                          stiffness * (1.0F - contact * vf_inverse(v2_length(other->offset))),
                          other->offset);
    }
    return sum;
}

/** Limits a velocity to max_speed, or to the preferred speed where that is higher. */
THR_INLINE v2 thr_limit_speed(const thr_huddle_t *huddle, v2 velocity)
{
    vf most = vf_max(thr_own(huddle, huddle->agents->max_speed), huddle->wanted_speed);
    return v2_limit(velocity, most);
}

/** The velocity after one step of `acceleration`. */
THR_INLINE v2 thr_accelerate(const thr_huddle_t *huddle, v2 acceleration)
{
    return thr_limit_speed(huddle, v2_along(huddle->velocity, vf_all(huddle->dt), acceleration));
}

/** The active lanes that may have a wall within `range`. */
THR_INLINE vm thr_huddle_near_walls(const thr_huddle_t *huddle, vf range)
{
    if (huddle->world->scenario->walls.list.count == 0)
        return vm_none();
    return huddle->active & vf_at_most(thr_own(huddle, huddle->agents->clearance), range);
}

/** Finds the walls within `range` or neighbor_range, whichever is less. Returns how many the lane
 *  with the most has. */
size_t THR_KERNEL(thr_huddle_find_walls)(const thr_huddle_t *huddle, vf range);

/** Each lane's k-th wall. */
typedef struct {
    vm pushes; /* as in thr_near_wall_t, and not from behind another wall */
    v2 a, b;
    v2 away; /* the unit vector from its nearest point to the agent */
    vf distance;
} thr_huddle_wall_t;

THR_INLINE thr_huddle_wall_t thr_huddle_wall(const thr_huddle_t *huddle, size_t k)
{
    const thr_wall_layer_t *layer = &huddle->walls->items[k];
    v2 nearest = {vf_load(layer->near_x), vf_load(layer->near_y)};
    thr_huddle_wall_t wall = {vf_is_positive(vf_load(layer->pushes)),
                              {vf_load(layer->ax), vf_load(layer->ay)},
                              {vf_load(layer->bx), vf_load(layer->by)},
                              .distance = vf_load(layer->distance)};
    wall.away = v2_scale(nearest, -vf_inverse(wall.distance));
    if (huddle->world->scenario->walls_hide && huddle->walls->count > 1)
        wall.pushes &=
            vm_not(thr_lanes_hidden(huddle->walls, 0.99F * nearest.x, 0.99F * nearest.y));
    return wall;
}

/** A random vector with both parts in [-1, 1), new in each step. */
v2 THR_KERNEL(thr_huddle_noise)(const thr_huddle_t *huddle);
