/* The first half of the headway kernel: what a batch of walkers senses of its neighbours.
 * All of it is integer sums and a minimum, so the order of the neighbours cannot matter. */
#pragma once

#include "sim/models/headway.h"
#include "sim/simd/lanes.h"

#define UNITS 65536.0F /* of the integer sums, per 1 */

#define LANE_EDGE 0.5F   /* share of the radii's sum over which a lane fades out */
#define TAILGATE 0.25F   /* m of gap below which one no longer keeps up with a leader */
#define WEDGED 0.85F     /* of the radii's sum */
#define HORIZON 3.0F     /* s ahead at which a meeting is foreseen */
#define MARGIN 0.5F      /* of the radii's sum, that people like between bodies as they pass */
#define KEEP_RIGHT 0.05F /* m by which an exactly head-on meeting is taken as off centre */

typedef struct {
    vf x, y;
} pair_t;

THR_INLINE vf dot(pair_t a, pair_t b)
{
    return a.x * b.x + a.y * b.y;
}

/* Positive when b points to the left of a. */
THR_INLINE vf cross(pair_t a, pair_t b)
{
    return a.x * b.y - a.y * b.x;
}

THR_INLINE vf ramp(vf a)
{
    return vf_clamp(a, 0, 1);
}

THR_INLINE vf positive(vf a)
{
    return vf_max(a, vf_all(0));
}

/* What neighbours show of themselves, by slot. Those who stand have no direction or goal. */
typedef struct {
    float *want_x, *want_y, *vx, *vy;
    int32_t *goal; /* one of the scenario's, or -1 */
} shown_t;

typedef struct {
    pair_t want, heading; /* unit vectors */
    vf swerve;            /* the tangent of the angle from the first to the second */
    pair_t intent;        /* the velocity with which meetings are foreseen */
    vi goal;              /* as shown, but -2 for none */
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
    pair_t offset, toward, want, velocity;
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
    add(&senses->drift, other, weight * fellow * cross(me->want, other->velocity));
    add(&senses->stream, other, weight * fellow * (vf_abs(dot(me->want, other->velocity)) + 0.1F));
}

THR_INLINE void sense_lane(senses_t *senses, const thr_headway_t *model, const walker_t *me,
                           const other_t *other)
{
    vf aside = vf_abs(cross(me->heading, other->offset)) * other->per_berth * (1 + MARGIN);
    vf in_lane = ramp((model->lane - aside) * (1 / LANE_EDGE)) *
                 ramp(4.0F * dot(me->heading, other->toward));
    /* `lead` has opposite signs for the two of a pair. In a dead heat the one on the right wins. */
    vf lead = other->front + dot(other->want, other->toward) - 0.05F * other->left;
    vf blocks = in_lane * ramp(0.5F + 3.0F * lead + 4.0F * other->contrary);
    /* Two who are wedged abreast in a door are not in each other's lane, yet one has to wait. */
    vf wedged = ramp(10.0F * (WEDGED - other->distance * other->per_berth * (1 + MARGIN)));
    blocks = vf_max(blocks, wedged * (1.0F - other->contrary) * ramp(0.5F + 20.0F * lead));
    vf allowed = positive((other->distance - model->squeeze * other->touch) * me->closing_rate);
    /* A gap that is too short is let out gently, while the leader keeps moving. */
    vf keeping_up = model->keep_up * dot(me->heading, other->velocity);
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
    pair_t closing = {me->intent.x - other->velocity.x, me->intent.y - other->velocity.y};
    vf slowness = 1.0F / vf_sqrt(dot(closing, closing) + 1e-4F);
    vf way = dot(closing, other->offset) * slowness;
    vf soon = ramp(1.0F - positive(way - other->touch) * slowness * (1 / HORIZON));
    vf urge = soon * ramp(4.0F * way) * ramp(4.0F * other->front) *
              ramp(1.5F * (THR_HEADWAY_LEAST_GAP + 0.4F - other->gap));
    return urge * widen((cross(closing, other->offset) * slowness + KEEP_RIGHT) * other->per_berth);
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

THR_INLINE pair_t fetch(const thr_walk_t *walk, const float *x, const float *y)
{
    return (pair_t){vf_from_bits(thr_walk_fetch(walk, x)), vf_from_bits(thr_walk_fetch(walk, y))};
}

THR_INLINE void sense_neighbour(senses_t *senses, const thr_headway_t *model, const walker_t *me,
                                const thr_lanes_t *lanes, const thr_walk_t *walk,
                                const shown_t *shown, const thr_lane_walls_t *screens)
{
    thr_pair_t pair = thr_walk_pair(lanes, walk);
    other_t other = {.offset = {pair.x, pair.y},
                     .touch = vf_max(lanes->radius + pair.radius, vf_all(1e-3F))};
    vf sight = vf_max(other.touch + THR_HEADWAY_LEAST_GAP, vf_all(THR_HEADWAY_SIGHT));
    other.seen = pair.real & vf_less(pair.distance_squared, sight * sight);
    if (screens->count)
        other.seen &= vm_not(thr_lanes_hidden(screens, pair.x, pair.y));
    if (!vm_any(other.seen))
        return;
    other.distance = vf_sqrt(pair.distance_squared);
    vf inverse = 1.0F / vf_max(other.distance, vf_all(1e-7F));
    other.toward = (pair_t){pair.x * inverse, pair.y * inverse};
    vm coincide = other.seen & vf_equal(other.distance, vf_all(0));
    if (__builtin_expect(vm_any(coincide), 0)) {
        vf side = vf_select(thr_walk_is_elder(lanes, walk), vf_all(1), vf_all(-1));
        other.toward.x = vf_select(coincide, side, other.toward.x);
    }
    other.want = fetch(walk, shown->want_x, shown->want_y);
    other.velocity = fetch(walk, shown->vx, shown->vy);
    other.gap = other.distance - other.touch;
    other.per_berth = 1.0F / (other.touch * (1 + MARGIN));
    other.closeness = positive(1.0F - other.distance * (1 / THR_HEADWAY_SIGHT));
    other.front = dot(me->want, other.toward);
    other.left = cross(me->want, other.toward);
    /* Two who converge on one door merge; they oppose each other only if they meet head on. */
    vm shares_goal = vi_equal(thr_walk_fetch(walk, shown->goal), me->goal);
    vf agreement = dot(me->want, other.want);
    other.contrary =
        ramp(vf_select(shares_goal, -4.0F - 5.0F * agreement, 1.0F - 2.0F * agreement));
    sense_crowd(senses, me, &other);
    sense_lane(senses, model, me, &other);
    sense_body(senses, model, me, &other);
}
