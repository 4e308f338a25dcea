/* The social force between people, for a span of consecutive slots.
 *
 * A third of the lanes' candidates are in range, and fewer still touch. So the walk only packs such
 * pairs into two queues. The costly part is then done in full vectors, in loops that are long
 * enough to hide its latency, and the results go back to their slots. */
#pragma once

#include "sim/models/social_force/social_force_terms.h"
#include "sim/simd/pack.h"

enum {
    SPAN = 128,
    MOST_PAIRS = 768,
    MOST_ROUNDS = 1024,
    LONGEST_STRETCH = 64, /* rounds between two looks at how full the queues are */
    ROOM = MOST_PAIRS + (LONGEST_STRETCH + 1) * THR_LANES,
};

#define METRE ((float)(1 / THR_FIXED_PER_METRE))

/* As sums_t, per slot of the span. */
typedef struct {
    int32_t x[SPAN], y[SPAN], xx[SPAN], xy[SPAN], yy[SPAN];
} totals_t;

/* x and y are in units of position, so that the walk need not scale them. */
typedef struct {
    float x[ROOM], y[ROOM], bodies[ROOM];
} offsets_t;

/* Consecutive rounds of the batch that begins `at` slots into the span. */
typedef struct {
    size_t at, end;
} stretch_t;

typedef struct {
    size_t pairs, rounds, contacts;
} fill_t;

typedef struct {
    totals_t totals;
    offsets_t near, touching;
    int32_t own[ROOM], other[ROOM];                 /* the slots of those who touch */
    vm masks[MOST_ROUNDS + LONGEST_STRETCH];        /* per round: which lanes are in `near` */
    uint32_t starts[MOST_ROUNDS + LONGEST_STRETCH]; /* and where */
    stretch_t stretches[SPAN / THR_LANES];
    int stretch_count;
    fill_t fill;
    const thr_grid_t *grid;
    int32_t first; /* slot */
    bool has_contacts;
} __attribute__((aligned(64))) span_t;

THR_INLINE void add_to(int32_t *total, vi terms)
{
    vi_store(total, vi_add(vi_load(total), terms));
}

THR_INLINE void add_to_span(span_t *span, int32_t at, const sums_t *sums)
{
    add_to(span->totals.x + at, sums->x);
    add_to(span->totals.y + at, sums->y);
    add_to(span->totals.xx + at, sums->xx);
    add_to(span->totals.xy + at, sums->xy);
    add_to(span->totals.yy + at, sums->yy);
    span->has_contacts |= vm_any(vm_not(vi_equal(sums->xx | sums->xy | sums->yy, vi_all(0))));
}

/* Fills the last vector with harmless values. */
THR_INLINE void round_off(offsets_t *offsets, size_t count)
{
    vf_store(offsets->x + count, vf_all(1));
    vf_store(offsets->y + count, vf_all(1));
    vf_store(offsets->bodies + count, vf_all(1));
}

/* Turns each offset into its term. Two loops, as a CPU overlaps short ones better. */
THR_INLINE void repel(const batch_t *batch, offsets_t *near, size_t count, vf one_size)
{
    round_off(near, count);
    for (size_t i = 0; i < count; i += THR_LANES) {
        vf bodies = batch->has_one_radius ? one_size : vf_load(near->bodies + i);
        push_t push =
            bearing_of(batch, vf_load(near->x + i) * METRE, vf_load(near->y + i) * METRE, bodies);
        vf_store(near->x + i, vf_keep(push.near, push.nx));
        vf_store(near->y + i, vf_keep(push.near, push.ny));
        vf_store(near->bodies + i, push.overlap);
    }
    for (size_t i = 0; i < count; i += THR_LANES) {
        vf size = in_units(batch, repulsion_at(batch, vf_load(near->bodies + i)));
        vi_store(near->x + i, vf_round(size * vf_load(near->x + i)));
        vi_store(near->y + i, vf_round(size * vf_load(near->y + i)));
    }
}

static void drain_near(span_t *span, const batch_t *shared)
{
    const batch_t batch = *shared; /* which no store can change, so it stays in registers */
    repel(&batch, &span->near, span->fill.pairs, vf_all(2 * span->grid->radius[0]));
    size_t round = 0;
    for (int k = 0; k < span->stretch_count; k++) {
        vi x = vi_all(0);
        vi y = vi_all(0);
        for (; round < span->stretches[k].end; round++) {
            size_t start = span->starts[round];
            x = vi_add(x, vi_spread(span->masks[round], vi_load(span->near.x + start)));
            y = vi_add(y, vi_spread(span->masks[round], vi_load(span->near.y + start)));
        }
        add_to(span->totals.x + span->stretches[k].at, x);
        add_to(span->totals.y + span->stretches[k].at, y);
    }
    span->stretch_count = 0;
    span->fill.pairs = span->fill.rounds = 0;
}

/* The terms of the contacts from `i` on. */
THR_INLINE sums_t contact_terms(const span_t *span, const batch_t *batch, size_t i)
{
    const thr_agents_t *agents = batch->agents;
    const offsets_t *offsets = &span->touching;
    vi own = vi_gather(span->grid->row, vi_load(span->own + i));
    vi other = vi_gather(span->grid->row, vi_load(span->other + i));
    vf x = vf_load(offsets->x + i) * METRE;
    vf y = vf_load(offsets->y + i) * METRE;
    push_t push = push_from(batch, x, y, vf_load(offsets->bodies + i));
    push.overlap = vf_max(push.overlap, vf_all(0));
    vm coincide = vf_equal(x * x + y * y, vf_all(0));
    if (vm_any(coincide)) {
        vf side = vf_select(thr_rows_are_elder(agents, own, other), vf_all(-1), vf_all(1));
        push.nx = vf_select(coincide, side, push.nx);
    }
    sums_t terms = {0};
    add_contact(&terms, batch, vm_not(vm_none()), &push,
                vf_gather(agents->vx, other) - vf_gather(agents->vx, own),
                vf_gather(agents->vy, other) - vf_gather(agents->vy, own));
    return terms;
}

THR_INLINE void add_lane(int32_t *total, const vi *terms, int lane)
{
    *total = (int32_t)((uint32_t)*total + (uint32_t)vi_in_lane(terms, lane));
}

static void drain_touching(span_t *span, const batch_t *batch)
{
    size_t count = span->fill.contacts;
    if (count == 0)
        return;
    round_off(&span->touching, count);
    vi_store(span->own + count, vi_all(0));
    vi_store(span->other + count, vi_all(0));
    for (size_t i = 0; i < count; i += THR_LANES) {
        sums_t terms = contact_terms(span, batch, i);
        for (int lane = 0; lane < (int)THR_MIN(count - i, THR_LANES); lane++) {
            int32_t at = span->own[i + lane] - span->first;
            add_lane(span->totals.x + at, &terms.x, lane);
            add_lane(span->totals.y + at, &terms.y, lane);
            add_lane(span->totals.xx + at, &terms.xx, lane);
            add_lane(span->totals.xy + at, &terms.xy, lane);
            add_lane(span->totals.yy + at, &terms.yy, lane);
        }
    }
    span->has_contacts = true;
    span->fill.contacts = 0;
}

THR_INLINE void pack_offsets(offsets_t *offsets, size_t at, vm mask, vf x, vf y)
{
    vi_store(offsets->x + at, vi_pack(mask, vf_bits(x)));
    vi_store(offsets->y + at, vi_pack(mask, vf_bits(y)));
}

/* What a walk has to allow for. Each is a constant in the loops for the usual cases. */
typedef struct {
    const thr_lane_walls_t *screens; /* or NULL */
    bool is_ranked, is_stacked, may_meet_self, has_one_radius;
} hazards_t;

/* On the same storey, and behind no wall. */
THR_INLINE vm is_unhindered(const thr_lanes_t *lanes, const thr_walk_t *walk, hazards_t hazards)
{
    thr_pair_t pair = thr_walk_pair(lanes, walk);
    return hazards.screens ? pair.real & vm_not(thr_lanes_hidden(hazards.screens, pair.x, pair.y))
                           : pair.real;
}

THR_INLINE void meet(span_t *span, fill_t *fill, const batch_t *batch, const thr_lanes_t *lanes,
                     const thr_walk_t *walk, vf range, hazards_t hazards)
{
    const thr_grid_t *grid = lanes->grid;
    vf x = vi_to_float(vi_sub(thr_walk_fetch(walk, grid->x), lanes->x));
    vf y = vi_to_float(vi_sub(thr_walk_fetch(walk, grid->y), lanes->y));
    vf squared = x * x + y * y;
    vf bodies =
        lanes->radius +
        (hazards.has_one_radius ? lanes->radius : vf_from_bits(thr_walk_fetch(walk, grid->radius)));
    vm real = hazards.screens || hazards.is_stacked ? is_unhindered(lanes, walk, hazards)
                                                    : vi_less(walk->slot, walk->end);
    if (hazards.may_meet_self)
        real &= vm_not(vi_equal(walk->slot, lanes->slot));
    vf contact = vf_min(bodies * (float)THR_FIXED_PER_METRE, range);
    vm near = real & vf_less(squared, range * range);
    vm touching = real & vf_less(squared, contact * contact);
    if (__builtin_expect(vm_any(touching), 0)) {
        pack_offsets(&span->touching, fill->contacts, touching, x, y);
        vi_store(span->touching.bodies + fill->contacts, vi_pack(touching, vf_bits(bodies)));
        vi_store(span->own + fill->contacts, vi_pack(touching, lanes->slot));
        vi_store(span->other + fill->contacts, vi_pack(touching, walk->slot));
        fill->contacts += (size_t)vm_count(touching);
    }
    if (hazards.is_ranked) {
        push_t push = give_way(batch, lanes->row, lanes->radius, thr_walk_fetch(walk, grid->row),
                               push_from(batch, x * METRE, y * METRE, bodies));
        push.near &= near;
        sums_t terms = {0};
        add_social(&terms, batch, &push);
        add_to_span(span, lanes->first - span->first, &terms);
        return;
    }
    pack_offsets(&span->near, fill->pairs, near, x, y);
    if (!hazards.has_one_radius)
        vi_store(span->near.bodies + fill->pairs, vi_pack(near, vf_bits(bodies)));
    span->masks[fill->rounds] = near;
    span->starts[fill->rounds++] = (uint32_t)fill->pairs;
    fill->pairs += (size_t)vm_count(near);
}

/* Goes on until `left` rounds are left. */
THR_INLINE void walk_until(span_t *span, fill_t *fill, const batch_t *batch,
                           const thr_lanes_t *lanes, thr_walk_t *walk, int left, hazards_t hazards)
{
    vf range = batch->range * (float)THR_FIXED_PER_METRE;
    for (; walk->left > left; thr_walk_on(walk))
        meet(span, fill, batch, lanes, walk, range, hazards);
}

/* Notes that the latest rounds are the lanes', and makes room for another stretch. */
THR_INLINE void end_stretch(span_t *span, const batch_t *batch, const thr_lanes_t *lanes,
                            fill_t fill)
{
    size_t at = (size_t)(lanes->first - span->first);
    span->stretch_count -= span->stretch_count && span->stretches[span->stretch_count - 1].at == at;
    span->stretches[span->stretch_count++] = (stretch_t){at, fill.rounds};
    span->fill = fill;
    if (fill.pairs >= MOST_PAIRS || fill.rounds >= MOST_ROUNDS)
        drain_near(span, batch);
    if (fill.contacts >= MOST_PAIRS)
        drain_touching(span, batch);
}

THR_INLINE void walk_strips(span_t *span, const batch_t *batch, const thr_lanes_t *lanes,
                            thr_walk_t *walks, hazards_t hazards)
{
#pragma GCC unroll 3
    for (int strip = 0; strip < THR_STRIPS; strip++) {
        while (walks[strip].left) {
            fill_t fill = span->fill;
            int left = THR_MAX(walks[strip].left - LONGEST_STRETCH, 0);
            walk_until(span, &fill, batch, lanes, &walks[strip], left, hazards);
            end_stretch(span, batch, lanes, fill);
        }
    }
}

/* The usual case: all three strips are one stretch, and close. */
THR_INLINE void walk_at_once(span_t *span, const batch_t *batch, const thr_lanes_t *lanes,
                             thr_walk_t *walks, hazards_t hazards)
{
    fill_t fill = span->fill;
#pragma GCC unroll 3
    for (int strip = 0; strip < THR_STRIPS; strip++) {
        walks[strip].is_close = true;
        hazards.may_meet_self = strip == 1;
        walk_until(span, &fill, batch, lanes, &walks[strip], 0, hazards);
    }
    end_stretch(span, batch, lanes, fill);
}

/* The totals are complete after finish_span(). */
THR_INLINE void add_neighbours(span_t *span, const batch_t *batch, const thr_lanes_t *lanes,
                               const thr_lane_walls_t *walls)
{
    hazards_t hazards = {batch->hide && walls->count ? walls : NULL, batch->is_ranked,
                         lanes->stacked, true};
    bool is_plain = !hazards.screens && !hazards.is_ranked && !hazards.is_stacked;
    thr_walk_t walks[THR_STRIPS];
    thr_walk_strips(lanes, walks);
    bool is_usual = is_plain && walks[0].is_close && walks[1].is_close && walks[2].is_close &&
                    walks[0].left + walks[1].left + walks[2].left <= LONGEST_STRETCH;
    if (is_usual && batch->has_one_radius)
        walk_at_once(span, batch, lanes, walks, (hazards_t){.has_one_radius = true});
    else if (is_usual)
        walk_at_once(span, batch, lanes, walks, (hazards_t){0});
    else
        walk_strips(span, batch, lanes, walks, hazards);
}

THR_INLINE void begin_span(span_t *span, const thr_grid_t *grid, int32_t first)
{
    if (first == 0 || span->has_contacts)
        memset(&span->totals, 0, sizeof span->totals);
    for (int at = 0; at < SPAN; at += THR_LANES) {
        vi_store(span->totals.x + at, vi_all(0));
        vi_store(span->totals.y + at, vi_all(0));
    }
    span->fill = (fill_t){0};
    span->stretch_count = 0;
    span->grid = grid;
    span->first = first;
    span->has_contacts = false;
}

THR_INLINE void finish_span(span_t *span, const batch_t *batch)
{
    drain_near(span, batch);
    drain_touching(span, batch);
}
