/* A floor-field cellular automaton (after Burstedde, Klauck, Schadschneider and Zittartz, 2001).
 *
 * Everybody holds one cell of a square lattice and walks to its centre at their own speed, so a
 * diagonal takes longer than a side. Just before arriving, they wish for one of the eight cells
 * around it. A step later all rivals see each other's wishes, as ghosts if need be, and each works
 * out the same winner. */
#pragma once

#include "sim/space/nearby.h"

#define THR_REACH_IN_CELLS 4.5 /* of two people with a claim on one cell */

enum { THR_DIJKSTRA, THR_EUCLIDEAN };

typedef struct {
    int32_t x, y;
} thr_site_t;

typedef struct {
    thr_site_t cell;
    uint8_t is_held, has_wish;
    uint8_t wish;      /* one of the cells around `cell` */
    uint8_t is_swap;   /* the wish, or the move under way, is to change places with somebody */
    thr_site_t anchor; /* where the agent last was before getting two cells further */
    float stalled;     /* s since then */
    float squeeze;     /* m that are still to be walked beside the lattice */
} thr_seat_t;

typedef struct {
    double cell_size, sensitivity, friction, time_gap, patience;
    int32_t distance;
    double per_metre; /* cells */
    thr_seat_t *seat, *next_seat;
    uint64_t purpose;
} thr_cellular_t;

/** One agent's move in this step. Writes its next_seat and returns its velocity. */
thr_vec_t thr_cellular_turn(const thr_cellular_t *model, thr_world_t *world, const thr_grid_t *grid,
                            int32_t slot);
