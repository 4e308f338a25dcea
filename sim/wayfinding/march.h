/* One flow field: the cost of the way to a goal from every cell, by fast marching.
 *
 * The march spreads from the goal and pauses as soon as the cell asked for is settled. It always
 * settles cells in the same order, so answers do not depend on what was asked before. */
#pragma once

#include "sim/geometry/queue.h"
#include "sim/wayfinding/lattice.h"

/** Shut doors and gaps that are too narrow are not cut out, but cost more than any detour. So those
 *  who have no other way walk up to them. */
enum { THR_TOLL_DOOR = 1, THR_TOLL_GAP = 32 };
/** Metres that one unit of toll is worth. */
#define THR_TOLL_METRES 1e6

enum {
    THR_SPOT_REACHED = 1 << 0,
    THR_SPOT_SETTLED = 1 << 1,
    THR_SPOT_AT_GOAL = 1 << 2, /* in it, or next to it with nothing between */
    THR_SPOT_VIEWED = 1 << 3,  /* the next bit is known */
    THR_SPOT_IN_VIEW = 1 << 4,
};

/** What a field knows of one cell. */
typedef struct {
    float cost;   /* metres, weighted by slowness */
    int8_t x, y;  /* the way downhill; its length means nothing */
    uint8_t toll; /* the sum along the way */
    uint8_t flags;
} thr_spot_t;

enum { THR_PAGE_SPOTS = 256 };

typedef struct {
    thr_lattice_t *lattice;
    const thr_shape_t *goal;
    float goal_z; /* NAN for any */
    double body;  /* m: narrower gaps take a toll */
    uint32_t wall_mask;
    uint8_t *gate_shut; /* its own copy */

    thr_spot_t **pages; /* made when first touched */
    size_t bytes;
    bool has_begun;
    thr_heap_t front;
    thr_indices_t sources;
} thr_field_t;

/** Call it once the fields above `pages` are set. */
void thr_field_open(thr_field_t *field);
void thr_field_free(thr_field_t *field);

thr_spot_t *thr_field_add_page(thr_field_t *field, int32_t page);

/** The cell's spot as far as it is known. */
static inline thr_spot_t *thr_field_spot(thr_field_t *field, int32_t cell)
{
    thr_spot_t *page = field->pages[(uint32_t)cell / THR_PAGE_SPOTS];
    page = page ? page : thr_field_add_page(field, cell / THR_PAGE_SPOTS);
    return &page[(uint32_t)cell % THR_PAGE_SPOTS];
}

static inline thr_wall_filter_t thr_field_filter(const thr_field_t *field, float z)
{
    return (thr_wall_filter_t){field->wall_mask, z, field->gate_shut, true};
}

/** Marches until the cell is settled. False if no way leads from it to the goal. */
bool thr_field_settle(thr_field_t *field, int32_t cell);

/** Whether a straight line from the cell to the goal is the best way, and leaves room at corners.
 *  It needs no march. */
bool thr_field_in_view(thr_field_t *field, int32_t cell);

/** The cells at which the march starts. */
thr_indices_t thr_field_sources(thr_field_t *field);
