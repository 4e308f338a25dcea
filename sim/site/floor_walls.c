/* The walls of floors and flights. A flight cuts away the floor's walls that run across it, and
 * brings its own: both sides, and on each floor the end that does not open onto that floor. */
#include "sim/site/floors.h"

#define SLACK 1e-6 /* m by which a cut reaches past the flight */

typedef struct {
    thr_walls_t *walls;
    thr_list_t stairs;
    double height;
    thr_wall_style_t style;
    const thr_stair_t *owner;   /* of the chain, which it does not cut */
    THR_ARRAY(thr_vec_t) piece; /* what has survived since the last cut */
    bool was_cut;
} cutter_t;

typedef struct {
    double enter, leave; /* shares of a segment */
} span_t;

/* Empty, with enter >= leave, if the segment misses the flight. */
static span_t span_within(const thr_stair_t *flight, thr_vec_t a, thr_vec_t b)
{
    span_t span = {0, 1};
    for (int i = 0; i < 4; i++) {
        thr_vec_t corner = flight->corners[i];
        thr_vec_t edge = thr_unit(thr_sub(flight->corners[(i + 1) % 4], corner));
        double a_out = thr_cross(edge, thr_sub(a, corner)) - SLACK;
        double b_out = thr_cross(edge, thr_sub(b, corner)) - SLACK;
        if (a_out > 0 && b_out > 0)
            return (span_t){1, 0};
        if (a_out > 0)
            span.enter = fmax(span.enter, a_out / (a_out - b_out));
        if (b_out > 0)
            span.leave = fmin(span.leave, a_out / (a_out - b_out));
    }
    return span;
}

/* The first cut that ends after `from`; it enters at 1 if there is none. */
static span_t next_cut(const cutter_t *cutter, thr_vec_t a, thr_vec_t b, double from)
{
    span_t first = {1, 1};
    for (int32_t i = 0; i < cutter->stairs.count; i++) {
        const thr_stair_t *flight = &THR_ITEM(cutter->stairs, thr_stair_t, i);
        if (flight == cutter->owner || !thr_flight_reaches(flight, cutter->height))
            continue;
        span_t span = span_within(flight, a, b);
        if (span.enter < span.leave && span.leave > from && span.enter < first.enter)
            first = span;
    }
    return first;
}

static void end_piece(cutter_t *cutter, thr_chain_form_t form)
{
    thr_walls_add(cutter->walls, cutter->piece.items, (int32_t)cutter->piece.count, form,
                  cutter->style);
    cutter->piece.count = 0;
}

static void add_segment(cutter_t *cutter, thr_vec_t a, thr_vec_t b)
{
    thr_vec_t along = thr_sub(b, a);
    for (double done = 0; done < 1;) {
        span_t cut = next_cut(cutter, a, b, done);
        if (cut.enter > done) {
            THR_PUSH(cutter->piece, thr_add(a, thr_scale(along, done)));
            THR_PUSH(cutter->piece, cut.enter < 1 ? thr_add(a, thr_scale(along, cut.enter)) : b);
        }
        if (cut.enter < 1) {
            end_piece(cutter, THR_CHAIN_OPEN);
            cutter->was_cut = true;
        }
        done = cut.leave;
    }
}

static void add_chain(cutter_t *cutter, const thr_chain_t *chain, bool is_ring, bool reverse)
{
    cutter->was_cut = false;
    for (int32_t i = 0; i < chain->count - !is_ring; i++) {
        int32_t a = i, b = (i + 1) % chain->count, last = chain->count - 1;
        add_segment(cutter, chain->points[reverse ? last - a : a],
                    chain->points[reverse ? last - b : b]);
    }
    end_piece(cutter, is_ring && !cutter->was_cut ? THR_CHAIN_RING : THR_CHAIN_OPEN);
}

static void add_shape(cutter_t *cutter, const thr_shape_t *shape, bool is_obstacle)
{
    bool is_line = shape->kind == THR_SHAPE_LINE;
    for (int32_t i = 0; i < shape->chain_count; i++) {
        add_chain(cutter, &shape->chains[i], !is_line, is_obstacle);
        if (is_line)
            add_chain(cutter, &shape->chains[i], false, false);
    }
}

static void add_closed_ends(cutter_t *cutter)
{
    for (int32_t i = 0; i < cutter->stairs.count; i++) {
        const thr_stair_t *flight = cutter->owner = &THR_ITEM(cutter->stairs, thr_stair_t, i);
        if (!thr_flight_reaches(flight, cutter->height))
            continue;
        if ((float)cutter->height > flight->low)
            add_chain(cutter, &(thr_chain_t){flight->corners, 2}, false, true);
        if ((float)cutter->height < flight->high)
            add_chain(cutter, &(thr_chain_t){flight->corners + 2, 2}, false, true);
    }
    cutter->owner = NULL;
}

static void add_sides(thr_walls_t *walls, thr_list_t floors, const thr_stair_t *flight)
{
    thr_wall_style_t style = thr_floor_style(floors, flight->from);
    style.z_high = thr_floor_style(floors, flight->to).z_high;
    thr_vec_t other_side[] = {flight->corners[3], flight->corners[0]};
    thr_walls_add(walls, flight->corners + 1, 2, THR_CHAIN_FENCE, style);
    thr_walls_add(walls, other_side, 2, THR_CHAIN_FENCE, style);
}

void thr_floors_add_walls(thr_scenario_t *scenario)
{
    thr_list_t floors = thr_floors(scenario);
    cutter_t cutter = {&scenario->walls, thr_stairs(scenario)};
    for (int32_t f = 0; f < floors.count; f++) {
        const thr_floor_t *floor = &THR_ITEM(floors, thr_floor_t, f);
        cutter.height = floor->height;
        cutter.style = thr_floor_style(floors, f);
        add_shape(&cutter, floor->area, false);
        for (int32_t i = 0; i < floor->obstacles.count; i++)
            add_shape(&cutter, THR_ITEM(floor->obstacles, thr_shape_t *, i), true);
        bool is_first_at_height = true;
        for (int32_t i = 0; i < f; i++)
            is_first_at_height &= THR_ITEM(floors, thr_floor_t, i).height != floor->height;
        if (is_first_at_height)
            add_closed_ends(&cutter);
    }
    for (int32_t i = 0; i < cutter.stairs.count; i++)
        if (THR_ITEM(cutter.stairs, thr_stair_t, i).to >= 0)
            add_sides(&scenario->walls, floors, &THR_ITEM(cutter.stairs, thr_stair_t, i));
    free(cutter.piece.items);
}
