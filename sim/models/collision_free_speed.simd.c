#include "sim/models/collision_free_speed.h"

#include "sim/models/huddle.h"

#define WALL_FALLOFFS 16.0F /* beyond this many, a wall turns nobody */
#define STRONGEST 1e6F
#define INCH_AFTER 3.0F /* s */
#define INCHING 0.15F   /* m/s */

THR_INLINE vf repulsion(float strength, float falloff, vf gap)
{
    return vf_min(strength * vf_exp(gap * (-1 / falloff)), vf_all(STRONGEST));
}

/* Bodies that touch in an arch would all stand for ever, so those who are long stuck inch on. */
THR_INLINE vf least_speed(const thr_collision_free_speed_t *model, const thr_huddle_t *huddle)
{
    if (!model->stuck)
        return vf_all(0);
    vm is_stuck = vf_less(vf_all(INCH_AFTER), thr_own(huddle, model->stuck));
    return vf_keep(is_stuck, vf_min(huddle->wanted_speed, vf_all(INCHING)));
}

static v2 choose(const void *self, const thr_huddle_t *huddle)
{
    const thr_collision_free_speed_t *model = self;
    vf contacts[THR_MOST_NEAREST];
    vf gaps[THR_MOST_NEAREST];
    v2 sum = huddle->heading;
    for (int32_t k = 0; k < huddle->count; k++) {
        const thr_other_t *other = &huddle->others[k];
        vf distance = v2_length(other->offset);
        contacts[k] = thr_contact_with(huddle, other);
        gaps[k] = distance - contacts[k];
        vf size = repulsion(model->strength, model->falloff, gaps[k]);
        v2_accumulate(&sum, other->real, -size * vf_inverse(distance), other->offset);
    }
    vf wall_range = huddle->radius + WALL_FALLOFFS * model->wall_falloff;
    size_t walls = THR_KERNEL(thr_huddle_find_walls)(huddle, wall_range);
    for (size_t k = 0; k < walls; k++) {
        thr_huddle_wall_t wall = thr_huddle_wall(huddle, k);
        vf size =
            repulsion(model->wall_strength, model->wall_falloff, wall.distance - huddle->radius);
        v2_accumulate(&sum, wall.pushes, size, wall.away);
    }

    v2 direction = v2_unit(sum);
    vf speed = huddle->wanted_speed;
    /* Rocking to and fro at full speed would never count as being stuck. */
    if (model->stuck)
        speed = vf_select(vf_less(v2_dot(direction, huddle->heading), vf_all(0)),
                          vf_min(speed, vf_all(INCHING)), speed);
    float per_time_gap = 1 / fmaxf(model->time_gap, 2 * huddle->dt); /* two may close one gap */
    for (int32_t k = 0; k < huddle->count; k++) {
        const thr_other_t *other = &huddle->others[k];
        vm is_in_lane = other->real & vf_at_most(vf_all(0), v2_dot(direction, other->offset)) &
                        vf_at_most(vf_abs(v2_cross(direction, other->offset)), contacts[k]);
        speed = vf_select(is_in_lane, vf_min(speed, gaps[k] * per_time_gap), speed);
    }
    return v2_scale(direction, vf_max(speed, least_speed(model, huddle)));
}

void THR_KERNEL(thr_collision_free_speed_steer)(const void *model, const thr_pass_t *pass)
{
    THR_KERNEL(thr_steer_huddles)(model, pass, choose);
}
