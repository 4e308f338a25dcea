/* Zanlungo, Ikeda and Kanda (2011): a social force from where everybody will be at the time of the
 * agent's next encounter, with the right of way of Curtis and others (2013). */
#include "sim/models/forces.h"
#include "sim/models/huddle.h"

typedef struct {
    v2 relative; /* the agent's velocity less the neighbour's */
    v2 foreseen; /* the same, if whoever has the right of way gets their wish */
    vf contact;
    vf lead; /* the root of the agent's lead in priority, with its sign; from -1 to 1 */
} encounter_t;

THR_INLINE encounter_t meet(const thr_zanlungo_t *model, const thr_huddle_t *huddle,
                            const thr_other_t *other, vf priority)
{
    v2 theirs = other->velocity;
    v2 relative = v2_sub(huddle->velocity, theirs);
    vf lead = vf_clamp(priority - vf_gather(model->priority, other->row), -1, 1);
    encounter_t encounter = {relative, relative, thr_contact_with(huddle, other), lead};
    vm leads = vf_is_positive(lead);
    vm yields = vf_is_positive(-lead);
    if (vm_any(leads | yields)) {
        vf root = vf_sqrt(vf_abs(lead));
        v2 their_wish = v2_scale(thr_heading_of(huddle, other),
                                 vf_gather(huddle->agents->want_speed, other->row));
        v2_accumulate(&encounter.foreseen, leads, root, v2_sub(huddle->wanted, huddle->velocity));
        v2_accumulate(&encounter.foreseen, yields, root, v2_sub(theirs, their_wish));
        encounter.lead = vf_select(yields, -root, root);
    }
    return encounter;
}

THR_INLINE vf time_to_wall(const thr_huddle_t *huddle, const thr_huddle_wall_t *wall)
{
    v2 along = v2_sub(wall->b, wall->a);
    v2 inward = v2_unit(v2_left(along));
    vf closing = v2_dot(huddle->velocity, inward);
    vf time = vf_max(v2_dot(wall->a, inward) - huddle->radius, vf_all(0)) * vf_inverse(closing);
    vf reached = v2_dot(v2_sub(v2_scale(huddle->velocity, time), wall->a), along);
    vm meets_face =
        vf_is_positive(closing) & vf_is_positive(reached) & vf_less(reached, v2_dot(along, along));
    vf to_ends = vf_min(thr_time_to_disc(huddle->velocity, wall->a, huddle->radius),
                        thr_time_to_disc(huddle->velocity, wall->b, huddle->radius));
    return vf_select(wall->pushes, vf_select(meets_face, time, to_ends), vf_all(THR_NEVER));
}

/* The first collision with a person or, failing that, the first near miss or wall. */
static vf next_encounter(const thr_huddle_t *huddle, const encounter_t *encounters, size_t walls)
{
    vf collision = vf_all(THR_NEVER);
    vf passing = collision;
    for (int32_t k = 0; k < huddle->count; k++) {
        const thr_other_t *other = &huddle->others[k];
        v2 foreseen = encounters[k].foreseen;
        vf time = thr_time_to_disc(foreseen, other->offset, encounters[k].contact);
        collision = vf_select(other->real, vf_min(collision, time), collision);
        vf nearest = v2_dot(foreseen, other->offset) * vf_inverse(v2_dot(foreseen, foreseen));
        passing =
            vf_select(other->real & vf_is_positive(nearest), vf_min(passing, nearest), passing);
    }
    for (size_t k = 0; k < walls; k++) {
        thr_huddle_wall_t wall = thr_huddle_wall(huddle, k);
        passing = vf_min(passing, time_to_wall(huddle, &wall));
    }
    vf time = vf_select(vf_less(collision, vf_all(THR_NEVER)), collision, passing);
    return vf_max(time, vf_all(huddle->dt));
}

/* Whoever yields steps aside, out of the other's way, instead of back. */
static v2 step_aside(const thr_huddle_t *huddle, const thr_other_t *other, v2 away, vf share)
{
    vm stands = vf_less(vf_gather(huddle->agents->want_speed, other->row), vf_all(1e-4F));
    v2 heading = thr_heading_of(huddle, other);
    v2 side = v2_left(v2_select(stands, v2_unit(other->offset), heading));
    vm is_wrong_side = vf_less(v2_dot(side, v2_select(stands, huddle->velocity, away)), vf_all(0));
    side = v2_select(is_wrong_side, v2_opposite(side), side);
    vm steps = vf_is_positive(share) & (stands | vf_is_positive(v2_dot(heading, away)));
    return v2_select(steps, v2_unit(v2_along(v2_scale(away, 1.0F - share), share, side)), away);
}

THR_INLINE v2 wall_push(const thr_zanlungo_t *model, const thr_huddle_t *huddle,
                        const thr_huddle_wall_t *wall, vf time)
{
    v2 there = v2_scale(huddle->velocity, time);
    v2 along = v2_sub(wall->b, wall->a);
    vf share = v2_dot(v2_sub(there, wall->a), along) * vf_inverse(v2_dot(along, along));
    v2 apart = v2_sub(there, v2_along(wall->a, vf_clamp(share, 0, 1), along));
    vf distance = v2_length(apart);
    /* A place beyond the wall must not draw the agent into it. */
    vm is_beyond = vf_less(v2_dot(apart, wall->away), vf_all(0));
    v2 away = v2_select(is_beyond, wall->away, v2_scale(apart, vf_inverse(distance)));
    return v2_scale(away, vf_exp(vf_min((huddle->radius - distance) / model->falloff, vf_all(20))));
}

static v2 choose(const void *self, const thr_huddle_t *huddle)
{
    const thr_zanlungo_t *model = self;
    encounter_t encounters[THR_MOST_NEAREST];
    vf priority = thr_own(huddle, model->priority);
    for (int32_t k = 0; k < huddle->count; k++)
        encounters[k] = meet(model, huddle, &huddle->others[k], priority);
    size_t walls = THR_KERNEL(thr_huddle_find_walls)(huddle, huddle->range);
    vf time = next_encounter(huddle, encounters, walls);
    vm reacts = vf_less(time, vf_all(THR_NEVER));
    vf rate = vf_inverse(time * thr_own(huddle, model->mass));
    vf hardest = vf_all(0.5F / huddle->dt); /* any more, and two would bounce within one step */

    v2 sum =
        v2_add(thr_drive(huddle, model->reaction_time), thr_part_bodies(huddle, model->stiffness));
    for (int32_t k = 0; k < huddle->count; k++) {
        const thr_other_t *other = &huddle->others[k];
        const encounter_t *encounter = &encounters[k];
        v2 apart = v2_sub(v2_scale(encounter->foreseen, time), other->offset);
        vf distance = v2_length(apart);
        v2 away = v2_scale(apart, vf_inverse(distance));
        /* At the moment of the nearest miss the product is zero, but for rounding. */
        vm closes = vf_at_most(v2_dot(apart, encounter->relative), vf_all(1e-4F));
        if (vm_any(vf_is_positive(-encounter->lead)))
            away = step_aside(huddle, other, away, -encounter->lead);
        vf braking = model->strength * (1.0F - encounter->lead) * rate *
                     vf_exp((encounter->contact - distance) / model->falloff);
        vf size = vf_min(braking, hardest) * v2_length(encounter->relative);
        v2_accumulate(&sum, other->real & reacts & closes, size, away);
    }
    for (size_t k = 0; k < walls; k++) {
        thr_huddle_wall_t wall = thr_huddle_wall(huddle, k);
        v2 braking = v2_scale(wall_push(model, huddle, &wall, time), model->wall_strength * rate);
        v2_accumulate(&sum, wall.pushes & reacts, v2_length(huddle->velocity),
                      v2_limit(braking, hardest));
    }
    return thr_accelerate(huddle, sum);
}

void THR_KERNEL(thr_zanlungo_steer)(const void *model, const thr_pass_t *pass)
{
    THR_KERNEL(thr_steer_huddles)(model, pass, choose);
}
