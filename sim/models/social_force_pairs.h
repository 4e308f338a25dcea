/* The social force between people, for a span of consecutive slots.
 *
 * A third of the lanes' candidates are in range, and fewer still touch. So the walk only packs such
 * pairs into two queues. The costly part is then done in full vectors, in loops that are long
 * enough to hide its latency, and the results go back to their slots. */
#pragma once

#include "sim/models/social_force_terms.h"
#include "sim/simd/pack.h"

enum {
    SPAN = 128,
    MOST_PAIRS = 1024,
    MOST_ROUNDS = 1024,
    LONGEST_STRETCH = 16, /* rounds between two looks at how full the queues are */
    ROOM = MOST_PAIRS + (LONGEST_STRETCH + 1) * THR_LANES,
};

/* As sums_t, per slot of the span. */
typedef struct {
    int32_t x[SPAN], y[SPAN], xx[SPAN], xy[SPAN], yy[SPAN];
} totals_t;

typedef struct {
    float x[ROOM], y[ROOM], bodies[ROOM];
} offsets_t;

/* Consecutive rounds of the batch that begins `at` slots into the span. */
typedef struct {
    int32_t at, rounds;
} stretch_t;

typedef struct {
    int pairs, rounds, contacts;
} fill_t;

typedef struct {
    totals_t totals;
    offsets_t near, touching;
    int32_t own[ROOM], other[ROOM];          /* the slots of those who touch */
    vm masks[MOST_ROUNDS + LONGEST_STRETCH]; /* per round: which lanes are in `near` */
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
THR_INLINE void round_off(offsets_t *offsets, int count)
{
    vf_store(offsets->x + count, vf_all(1));
    vf_store(offsets->y + count, vf_all(1));
    vf_store(offsets->bodies + count, vf_all(1));
}

/* Turns each offset into its term. Two loops, as a CPU overlaps short ones better. */
THR_INLINE void repel(const batch_t *batch, offsets_t *near, int count, vf one_size)
{
    round_off(near, count);
    for (int i = 0; i < count; i += THR_LANES) {
        vf bodies = batch->has_one_radius ? one_size : vf_load(near->bodies + i);
        push_t push = bearing_of(batch, vf_load(near->x + i), vf_load(near->y + i), bodies);
        vf_store(near->x + i, vf_keep(push.near, push.nx));
        vf_store(near->y + i, vf_keep(push.near, push.ny));
        vf_store(near->bodies + i, push.overlap);
    }
    for (int i = 0; i < count; i += THR_LANES) {
        vf size = in_units(batch, repulsion_at(batch, vf_load(near->bodies + i)));
        vi_store(near->x + i, vf_round(size * vf_load(near->x + i)));
        vi_store(near->y + i, vf_round(size * vf_load(near->y + i)));
    }
}

static void drain_near(span_t *span, const batch_t *shared)
{
    const batch_t batch = *shared; /* which no store can change, so it stays in registers */
    repel(&batch, &span->near, span->fill.pairs, vf_all(2 * span->grid->radius[0]));
    const vm *mask = span->masks;
    for (int k = 0, pair = 0; k < span->stretch_count; k++) {
        vi x = vi_all(0);
        vi y = vi_all(0);
        for (const vm *end = mask + span->stretches[k].rounds; mask < end; mask++) {
            x = vi_add(x, vi_spread(*mask, vi_load(span->near.x + pair)));
            y = vi_add(y, vi_spread(*mask, vi_load(span->near.y + pair)));
            pair += vm_count(*mask);
        }
        add_to(span->totals.x + span->stretches[k].at, x);
        add_to(span->totals.y + span->stretches[k].at, y);
    }
    span->stretch_count = span->fill.pairs = span->fill.rounds = 0;
}

/* The terms of the contacts from `i` on. */
THR_INLINE sums_t contact_terms(const span_t *span, const batch_t *batch, int i)
{
    const thr_agents_t *agents = batch->agents;
    const offsets_t *offsets = &span->touching;
    vi own = vi_gather(span->grid->row, vi_load(span->own + i));
    vi other = vi_gather(span->grid->row, vi_load(span->other + i));
    vf x = vf_load(offsets->x + i);
    vf y = vf_load(offsets->y + i);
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
    int count = span->fill.contacts;
    round_off(&span->touching, count);
    vi_store(span->own + count, vi_all(0));
    vi_store(span->other + count, vi_all(0));
    for (int i = 0; i < count; i += THR_LANES) {
        sums_t terms = contact_terms(span, batch, i);
        for (int lane = 0; lane < THR_MIN(count - i, THR_LANES); lane++) {
            int32_t at = span->own[i + lane] - span->first;
            add_lane(span->totals.x + at, &terms.x, lane);
            add_lane(span->totals.y + at, &terms.y, lane);
            add_lane(span->totals.xx + at, &terms.xx, lane);
            add_lane(span->totals.xy + at, &terms.xy, lane);
            add_lane(span->totals.yy + at, &terms.yy, lane);
        }
    }
    span->has_contacts |= count > 0;
    span->fill.contacts = 0;
}

THR_INLINE void pack_offsets(offsets_t *offsets, int at, vm mask, const thr_pair_t *pair)
{
    vi_store(offsets->x + at, vi_pack(mask, vf_bits(pair->x)));
    vi_store(offsets->y + at, vi_pack(mask, vf_bits(pair->y)));
}

/* What a walk has to allow for. Each is a constant in the loops for the usual cases. */
typedef struct {
    const thr_lane_walls_t *screens; /* or NULL */
    bool is_ranked, has_one_radius;
} hazards_t;

THR_INLINE void meet(span_t *span, fill_t *fill, const batch_t *batch, const thr_lanes_t *lanes,
                     const thr_walk_t *walk, vf range_squared, hazards_t hazards)
{
    thr_pair_t pair = thr_walk_pair(lanes, walk);
    vf bodies = lanes->radius + (hazards.has_one_radius ? lanes->radius : pair.radius);
    vm near = pair.real & vf_less(pair.distance_squared, range_squared);
    if (hazards.screens)
        near &= vm_not(thr_lanes_hidden(hazards.screens, pair.x, pair.y));
    vm touching = near & vf_less(pair.distance_squared, bodies * bodies);
    if (__builtin_expect(vm_any(touching), 0)) {
        pack_offsets(&span->touching, fill->contacts, touching, &pair);
        vi_store(span->touching.bodies + fill->contacts, vi_pack(touching, vf_bits(bodies)));
        vi_store(span->own + fill->contacts, vi_pack(touching, lanes->slot));
        vi_store(span->other + fill->contacts, vi_pack(touching, walk->slot));
        fill->contacts += vm_count(touching);
    }
    if (hazards.is_ranked) {
        push_t push =
            give_way(batch, lanes->row, lanes->radius, thr_walk_fetch(walk, lanes->grid->row),
                     push_from(batch, pair.x, pair.y, bodies));
        push.near &= near;
        sums_t terms = {0};
        add_social(&terms, batch, &push);
        add_to_span(span, lanes->first - span->first, &terms);
        return;
    }
    pack_offsets(&span->near, fill->pairs, near, &pair);
    if (!hazards.has_one_radius)
        vi_store(span->near.bodies + fill->pairs, vi_pack(near, vf_bits(bodies)));
    span->masks[fill->rounds++] = near;
    fill->pairs += vm_count(near);
}

THR_INLINE void walk_stretch(span_t *span, const batch_t *batch, const thr_lanes_t *lanes,
                             thr_walk_t *walk, hazards_t hazards)
{
    fill_t fill = span->fill;
    vf range_squared = batch->range * batch->range;
    for (int end = THR_MAX(walk->left - LONGEST_STRETCH, 0); walk->left > end; thr_walk_on(walk))
        meet(span, &fill, batch, lanes, walk, range_squared, hazards);
    int32_t at = lanes->first - span->first;
    int32_t rounds = fill.rounds - span->fill.rounds;
    if (span->stretch_count && span->stretches[span->stretch_count - 1].at == at)
        span->stretches[span->stretch_count - 1].rounds += rounds;
    else
        span->stretches[span->stretch_count++] = (stretch_t){at, rounds};
    span->fill = fill;
}

/* The totals are complete after finish_span(). */
THR_INLINE void add_neighbours(span_t *span, const batch_t *batch, const thr_lanes_t *lanes,
                               const thr_lane_walls_t *walls)
{
    hazards_t hazards = {batch->hide && walls->count ? walls : NULL, batch->is_ranked};
    bool is_plain = !hazards.screens && !hazards.is_ranked && !lanes->stacked;
    thr_walk_t walks[THR_STRIPS];
    for (int strip = 0; strip < THR_STRIPS; strip++)
        walks[strip] = thr_walk_strip(lanes, strip);
    for (int strip = 0; strip < THR_STRIPS; strip++) {
        for (thr_walk_t walk = walks[strip]; walk.left;) {
            if (is_plain && walk.is_close && batch->has_one_radius)
                walk_stretch(span, batch, lanes, &walk, (hazards_t){.has_one_radius = true});
            else if (is_plain && walk.is_close)
                walk_stretch(span, batch, lanes, &walk, (hazards_t){0});
            else
                walk_stretch(span, batch, lanes, &walk, hazards);
            if (span->fill.pairs >= MOST_PAIRS || span->fill.rounds >= MOST_ROUNDS)
                drain_near(span, batch);
            if (span->fill.contacts >= MOST_PAIRS)
                drain_touching(span, batch);
        }
    }
}

THR_INLINE void begin_span(span_t *span, const thr_grid_t *grid, int32_t first)
{
    memset(&span->totals, 0, sizeof span->totals);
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
