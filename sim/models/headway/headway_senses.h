/* The first half of the headway kernel: what a batch of walkers senses of its neighbours.
 * All of it is integer sums and a minimum, so the order of the neighbours cannot matter. */
#pragma once

#include "sim/models/headway/headway.h"
#include "sim/simd/quads.h"
#include "sim/space/plane.h"
#include "sim/space/sieve.h"

#define UNITS 65536.0F /* of the integer sums, per 1 */

#define LANE_EDGE 0.5F   /* share of the radii's sum over which a lane fades out */
#define TAILGATE 0.25F   /* m of gap below which one no longer keeps up with a leader */
#define WEDGED 0.85F     /* of the radii's sum */
#define HORIZON 3.0F     /* s ahead at which a meeting is foreseen */
#define MARGIN 0.5F      /* of the radii's sum, that people like between bodies as they pass */
#define KEEP_RIGHT 0.05F /* m by which an exactly head-on meeting is taken as off centre */

THR_INLINE vf ramp(vf a)
{
    return vf_clamp(a, 0, 1);
}

THR_INLINE vf positive(vf a)
{
    return vf_max(a, vf_all(0));
}

/* What a neighbour shows of itself: two quads. Those who stand have no direction or goal. */
typedef struct {
    int32_t x, y; /* as in the grid */
    float radius;
    int32_t goal; /* one of the scenario's, or -1 */
    float want_x, want_y, vx, vy;
} shown_t;

typedef struct {
    v2 want, heading; /* unit vectors */
    vf swerve;        /* the tangent of the angle from the first to the second */
    v2 intent;        /* the velocity with which meetings are foreseen */
    vi goal;          /* as shown, but -2 for none */
    vf free_speed;
    vf closing_rate; /* 1 over the time gap */
    vf per_stride;   /* 1 over the gap that it would like at its free speed */
    vf dodge, shun;  /* the model's, as far as it still has the patience and the pace */
    vf creep;        /* m/s that it makes at least against those in its way */
    vf shoulder;     /* share of their width that it grants them */
} walker_t;

typedef struct {
    vf limit;              /* m/s that the lane ahead allows */
    vi ahead, behind;      /* weighted head counts */
    vi oncoming;           /* likewise */
    vi swerve;             /* to the left */
    vi overtake, lopsided; /* likewise: round those who go the same way, and away from them */
    vi drift, stream;      /* the others' velocity, across and along the preferred direction */
    vi push_x, push_y;     /* m of overlap */
    vm obstructed;
} senses_t;

typedef struct {
    vm seen;
    vi goal;
    v2 offset, toward, want, velocity;
    vf distance, touch; /* between centres: now, and when the bodies touch */
    vf gap;             /* between the bodies */
    vf per_berth;       /* 1 over the distance between centres at which people like to pass */
    vf closeness;       /* from 1 on the spot to 0 at the end of sight */
    vf front, left;     /* `toward`, along and across the walker's preferred direction */
    vf contrary;        /* 0 if it goes the walker's way; 1 if it stands, crosses or opposes */
} other_t;

THR_INLINE void add(vi *sum, const other_t *other, vf term)
{
    *sum = thr_sum_add(*sum, other->seen, term * UNITS);
}

THR_INLINE vf total(vi sum)
{
    return vi_to_float(sum) * (1 / UNITS);
}

THR_INLINE void sense_crowd(senses_t *senses, const walker_t *me, const other_t *other)
{
    vf weight = other->closeness * other->closeness;
    vf fellow = 1.0F - other->contrary;
    add(&senses->ahead, other, weight * positive(other->front));
    add(&senses->behind, other, weight * positive(-other->front));
    add(&senses->lopsided, other,
        other->closeness * fellow * other->left * (-0.5F - 0.5F * other->front));
    add(&senses->drift, other, weight * fellow * v2_cross(me->want, other->velocity));
    add(&senses->stream, other,
        weight * fellow * (vf_abs(v2_dot(me->want, other->velocity)) + 0.1F));
}

THR_INLINE void sense_lane(senses_t *senses, const thr_headway_t *model, const walker_t *me,
                           const other_t *other)
{
    vf aside = vf_abs(v2_cross(me->heading, other->offset)) * other->per_berth * (1 + MARGIN);
    vf in_lane = ramp((model->lane - aside) * (1 / LANE_EDGE)) *
                 ramp(4.0F * v2_dot(me->heading, other->toward));
    /* `lead` has opposite signs for the two of a pair. In a dead heat the one on the right wins. */
    vf lead = other->front + v2_dot(other->want, other->toward) - 0.05F * other->left;
    vf blocks = in_lane * ramp(0.5F + 3.0F * lead + 4.0F * other->contrary);
    /* Two who are wedged abreast in a door are not in each other's lane, yet one has to wait. */
    vf wedged = ramp(10.0F * (WEDGED - other->distance * other->per_berth * (1 + MARGIN)));
    blocks = vf_max(blocks, wedged * (1.0F - other->contrary) * ramp(0.5F + 20.0F * lead));
    vf allowed = positive((other->distance - model->squeeze * other->touch) * me->closing_rate);
    /* A gap that is too short is let out gently, while the leader keeps moving. */
    vf keeping_up = model->keep_up * v2_dot(me->heading, other->velocity);
    allowed = vf_max(keeping_up * ramp(other->gap * (1 / TAILGATE)), allowed);
    allowed += other->contrary * positive(me->creep - allowed);
    vf limit = me->free_speed - blocks * (me->free_speed - allowed);
    senses->limit = vf_select(other->seen, vf_min(limit, senses->limit), senses->limit);
    senses->obstructed |= other->seen & vf_less(vf_all(0.1F), blocks * other->contrary) &
                          vf_less(other->gap, vf_all(0.15F));
}

/* The swerve that widens a miss, which is given over the width that is wanted. */
THR_INLINE vf widen(vf miss)
{
    return vf_clamp(-6.0F * miss, -1, 1) * positive(1.0F - vf_abs(miss));
}

/* Out of the lane of somebody who would slow the walker down. */
THR_INLINE vf overtaking(const walker_t *me, const other_t *other)
{
    vf urge = ramp(1.0F - other->gap * me->per_stride) * ramp(2.0F * other->front - 1.0F);
    return urge * widen((other->left * other->distance - 0.5F * KEEP_RIGHT) * other->per_berth);
}

/* Away from the closest approach, if both keep going. */
THR_INLINE vf dodging(const walker_t *me, const other_t *other)
{
    v2 closing = v2_sub(me->intent, other->velocity);
    vf slowness = 1.0F / vf_sqrt(v2_dot(closing, closing) + 1e-4F);
    vf way = v2_dot(closing, other->offset) * slowness;
    vf soon = ramp(1.0F - positive(way - other->touch) * slowness * (1 / HORIZON));
    vf urge = soon * ramp(4.0F * way) * ramp(4.0F * other->front) *
              ramp(1.5F * (THR_HEADWAY_LEAST_GAP + 0.4F - other->gap));
    return urge *
           widen((v2_cross(closing, other->offset) * slowness + KEEP_RIGHT) * other->per_berth);
}

THR_INLINE void sense_body(senses_t *senses, const thr_headway_t *model, const walker_t *me,
                           const other_t *other)
{
    vf near = vf_clamp(1.0F - other->gap * (1 / model->personal_space), 0, 1.5F);
    vf apart = model->keep_apart * near * near * other->left * (0.5F + 0.5F * other->front);
    add(&senses->swerve, other, -apart);
    add(&senses->overtake, other, (1.0F - other->contrary) * overtaking(me, other));
    /* Both terms are zero in the lanes for which these tests fail. */
    if (vm_any(other->seen & vf_less(vf_all(0), other->contrary))) {
        vf oncoming = other->closeness * other->contrary * positive(other->front);
        add(&senses->oncoming, other, oncoming);
        add(&senses->swerve, other,
            me->dodge * other->contrary * dodging(me, other) - me->shun * oncoming * other->left);
    }
    if (vm_any(other->seen & vf_less(other->gap, vf_all(0)))) {
        vf width = other->touch * (1.0F - other->contrary * (1.0F - me->shoulder));
        vf overlap = positive(vf_min(width, other->touch) - other->distance);
        add(&senses->push_x, other, -overlap * other->toward.x);
        add(&senses->push_y, other, -overlap * other->toward.y);
    }
}

/* The neighbours in `slots`, before the walker judges them. */
THR_INLINE other_t other_in(const thr_lanes_t *lanes, const shown_t *shown, const vi *slots,
                            vm real)
{
    thr_quad_t place = thr_gather_records(&shown->x, sizeof *shown, slots);
    thr_quad_t motion = thr_gather_records(&shown->want_x, sizeof *shown, slots);
    other_t other = {
        .offset = {thr_lanes_offset(lanes->x, place.a), thr_lanes_offset(lanes->y, place.b)},
        .touch = vf_max(lanes->radius + vf_from_bits(place.c), vf_all(1e-3F)),
        .goal = place.d,
        .want = {vf_from_bits(motion.a), vf_from_bits(motion.b)},
        .velocity = {vf_from_bits(motion.c), vf_from_bits(motion.d)}};
    vf squared = v2_dot(other.offset, other.offset);
    vf sight = vf_max(other.touch + THR_HEADWAY_LEAST_GAP, vf_all(THR_HEADWAY_SIGHT));
    other.seen = real & vf_less(squared, sight * sight);
    other.distance = vf_sqrt(squared);
    vf inverse = 1.0F / vf_max(other.distance, vf_all(1e-7F));
    other.toward = v2_scale(other.offset, inverse);
    vm coincide = other.seen & vf_equal(squared, vf_all(0));
    if (__builtin_expect(vm_any(coincide), 0)) {
        vm is_elder = thr_rows_are_elder(&lanes->world->agents, lanes->row,
                                         vi_gather(lanes->grid->row, *slots));
        other.toward.x =
            vf_select(coincide, vf_select(is_elder, vf_all(1), vf_all(-1)), other.toward.x);
    }
    return other;
}

THR_INLINE void sense_neighbour(senses_t *senses, const thr_headway_t *model, const walker_t *me,
                                other_t other)
{
    other.gap = other.distance - other.touch;
    other.per_berth = 1.0F / (other.touch * (1 + MARGIN));
    other.closeness = positive(1.0F - other.distance * (1 / THR_HEADWAY_SIGHT));
    other.front = v2_dot(me->want, other.toward);
    other.left = v2_cross(me->want, other.toward);
    /* Two who converge on one door merge; they oppose each other only if they meet head on. */
    vf agreement = v2_dot(me->want, other.want);
    other.contrary = ramp(vf_select(vi_equal(other.goal, me->goal), -4.0F - 5.0F * agreement,
                                    1.0F - 2.0F * agreement));
    sense_crowd(senses, me, &other);
    sense_lane(senses, model, me, &other);
    sense_body(senses, model, me, &other);
}

THR_INLINE senses_t sense_neighbours(const thr_headway_t *model, const walker_t *me,
                                     const thr_lanes_t *lanes, const shown_t *shown,
                                     const thr_lane_walls_t *screens)
{
    senses_t senses = {.limit = me->free_speed};
    thr_sieve_t sieve;
    for (thr_sieve_start(&sieve, lanes, screens); thr_sieve_fill(&sieve, lanes);) {
        for (int k = 0; k < sieve.count; k++) {
            other_t other = other_in(lanes, shown, &sieve.slots[k], sieve.real[k]);
            other.seen &= vm_not(thr_lanes_hidden(screens, other.offset.x, other.offset.y));
            if (!screens->count || vm_any(other.seen))
                sense_neighbour(&senses, model, me, other);
        }
    }
    return senses;
}
