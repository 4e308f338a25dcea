/* Johansson, Helbing and Shukla (2007): repulsion is constant on ellipses whose foci are where a
 * neighbour is now and where it will be a stride later. */
#include "sim/models/forces.h"
#include "sim/models/huddle.h"

#define WALL_FALLOFFS 12.0F /* beyond this many, a wall's force is a few millionths of its peak */
#define THINNEST 0.01F      /* m: on the line between the foci the force has no limit */

/* 1 for what is straight ahead, and rear_weight for what is straight behind. */
THR_INLINE vf attention(vf rear_weight, v2 facing, v2 away)
{
    return rear_weight + (1.0F - rear_weight) * 0.5F * (1.0F - v2_dot(away, facing));
}

static v2 choose(const void *self, const thr_huddle_t *huddle)
{
    const thr_johansson_t *model = self;
    const float decay = -1 / model->falloff;
    v2 facing = v2_gather(model->facing.x, model->facing.y, huddle->row);
    vf rear_weight = thr_own(huddle, model->rear_weight);
    v2 sum =
        v2_add(thr_drive(huddle, model->reaction_time), thr_part_bodies(huddle, model->stiffness));
    for (int32_t k = 0; k < huddle->count; k++) {
        const thr_other_t *other = &huddle->others[k];
        v2 stride = v2_scale(other->velocity, vf_all(model->stride_time));
        v2 later = v2_add(other->offset, stride);
        vf distance = v2_length(other->offset);
        vf later_distance = v2_length(later);
        vf major = distance + later_distance;
        vf minor =
            vf_sqrt(vf_max(major * major - v2_dot(stride, stride), vf_all(THINNEST * THINNEST)));
        v2 away = v2_scale(other->offset, -vf_inverse(distance));
        vf size = model->strength * attention(rear_weight, facing, away) * major / minor *
                  vf_exp(0.5F * decay * minor);
        v2_accumulate(&sum, other->real, 0.5F * size,
                      v2_along(away, -vf_inverse(later_distance), later));
    }
    size_t walls =
        THR_KERNEL(thr_huddle_find_walls)(huddle, vf_all(WALL_FALLOFFS * model->falloff));
    for (size_t k = 0; k < walls; k++) {
        thr_huddle_wall_t wall = thr_huddle_wall(huddle, k);
        vf size = model->wall_strength * attention(rear_weight, facing, wall.away) *
                  vf_exp(decay * wall.distance);
        v2_accumulate(&sum, wall.pushes, size, wall.away);
    }
    return thr_accelerate(huddle, sum);
}

void THR_KERNEL(thr_johansson_steer)(const void *model, const thr_pass_t *pass)
{
    THR_KERNEL(thr_steer_huddles)(model, pass, choose);
}
