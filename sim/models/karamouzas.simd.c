/* Karamouzas, Heil, van Beek and Overmars (2009): people foresee who will enter their personal
 * space, and are pushed away from where each of the earliest will be by then. */
#include "sim/models/forces.h"
#include "sim/models/huddle.h"

#define LEAST_GAP 0.01F   /* m */
#define LATER_WEIGHT 0.8F /* of each threat, against the one before it */
#define JITTER 0.0005F    /* m/s2 */

typedef struct {
    vf time; /* THR_NEVER for somebody who is no threat */
    vf size;
    v2 direction;
} threat_t;

/* For x > 0, within a millionth. */
THR_INLINE vf logarithm(vf x)
{
    vf twos = vi_to_float(vi_sub(vf_bits(x) >> 23, vi_all(127)));
    vf mantissa = vf_from_bits((vf_bits(x) & 0x007fffff) | 0x3f800000);
    vf t = (mantissa - 1.0F) / (mantissa + 1.0F);
    vf square = t * t;
    vf series = 1.0F + square * (1 / 3.0F + square * (0.2F + square * (1 / 7.0F + square / 9.0F)));
    return 0.69314718F * twos + 2.0F * t * series;
}

/* The velocity after the goal and the walls have had their say. */
static v2 intend(const thr_karamouzas_t *model, const thr_huddle_t *huddle)
{
    v2 sum = thr_drive(huddle, model->reaction_time);
    vf safe = huddle->radius + model->wall_distance;
    size_t walls = THR_KERNEL(thr_huddle_find_walls)(huddle, safe);
    for (size_t k = 0; k < walls; k++) {
        thr_huddle_wall_t wall = thr_huddle_wall(huddle, k);
        vf gap = vf_max(wall.distance - huddle->radius, vf_all(LEAST_GAP));
        vf size = (safe - wall.distance) * vf_exp(-model->wall_steepness * logarithm(gap));
        v2_accumulate(&sum, wall.pushes, size, wall.away);
    }
    return thr_accelerate(huddle, sum);
}

THR_INLINE vf urgency(const thr_karamouzas_t *model, vf distance)
{
    float fading = 1 / fmaxf(model->far - model->middle, THR_TINY);
    return vf_select(vf_less(distance, vf_all(model->near)), model->near / distance,
                     vf_clamp((model->far - distance) * fading, 0, 1));
}

/* Returns the lanes whose personal space is invaded already. */
static vm foresee(const thr_karamouzas_t *model, const thr_huddle_t *huddle, v2 velocity,
                  threat_t *threats)
{
    v2 facing = v2_gather(model->facing.x, model->facing.y, huddle->row);
    vf space = thr_own(huddle, model->personal_space);
    vf anticipation = thr_own(huddle, model->anticipation);
    vf speed = v2_length(velocity);
    vm invaded = vm_none();
    for (int32_t k = 0; k < huddle->count; k++) {
        const thr_other_t *other = &huddle->others[k];
        vf radius = other->radius;
        v2 relative = v2_sub(velocity, other->velocity);
        vf time = thr_time_to_disc(relative, other->offset, space + radius);
        vm invades = other->real & vf_equal(time, vf_all(0));
        vm is_seen = vf_at_most(model->least_cosine * v2_length(other->offset),
                                v2_dot(other->offset, facing));
        vm threatens = invades | (other->real & is_seen & vf_less(time, anticipation));
        vf wait = vf_keep(threatens, time);
        v2 apart = v2_sub(v2_scale(relative, wait), other->offset);
        vf length = v2_length(apart);
        vf distance = speed * wait + vf_max(length - huddle->radius - radius, vf_all(0));
        threats[k] =
            (threat_t){vf_select(threatens, time, vf_all(THR_NEVER)),
                       model->strength * urgency(model, vf_max(distance, vf_all(LEAST_GAP))),
                       v2_scale(apart, vf_inverse(length))};
        invaded |= invades;
    }
    return invaded;
}

static v2 choose(const void *self, const thr_huddle_t *huddle)
{
    const thr_karamouzas_t *model = self;
    v2 velocity = intend(model, huddle);
    threat_t threats[THR_MOST_NEAREST];
    vm invaded = foresee(model, huddle, velocity, threats);
    v2 sum = v2_scale(THR_KERNEL(thr_huddle_noise)(huddle), vf_all(JITTER));
    for (int32_t k = 0; k < huddle->count; k++) {
        vf earlier = vf_all(0);
        vf weight = vf_all(1);
        for (int32_t j = 0; j < huddle->count; j++) {
            vm precedes = j < k ? vf_at_most(threats[j].time, threats[k].time)
                                : vf_less(threats[j].time, threats[k].time);
            earlier += vf_keep(precedes, vf_all(1));
            weight = vf_select(precedes & vf_is_positive(threats[j].size), LATER_WEIGHT * weight,
                               weight);
        }
        vm counts = (invaded & vf_equal(threats[k].time, vf_all(0))) |
                    (vm_not(invaded) & vf_less(threats[k].time, vf_all(THR_NEVER)) &
                     vf_less(earlier, vf_all((float)model->max_threats)));
        v2_accumulate(&sum, counts, vf_select(invaded, vf_all(1), weight) * threats[k].size,
                      threats[k].direction);
    }
    sum = v2_limit(sum, thr_own(huddle, huddle->agents->max_accel));
    return thr_limit_speed(huddle, v2_along(velocity, vf_all(huddle->dt), sum));
}

void THR_KERNEL(thr_karamouzas_steer)(const void *model, const thr_pass_t *pass)
{
    THR_KERNEL(thr_steer_huddles)(model, pass, choose);
}
