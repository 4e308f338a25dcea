/* The forces on trails that never change: back from a trail's edge, and away from walls of
 * buildings and from water. They are taken at the centres of 25 cm cells and rounded to a byte, so
 * that a cached value and a fresh one have the same bits. */
#pragma once

#include "sim/trails/network.h"

#define THR_FORCE_CELL 0.25
/** m/s2 per unit of a thr_force_t. */
#define THR_FORCE_UNIT (1.0 / 16)

typedef struct {
    int8_t x, y;
} thr_force_t;

typedef struct {
    const thr_network_t *network;
    thr_strokes_t barriers;
    thr_indices_t near_paths, near_barriers;
} thr_force_field_t;

void thr_force_field_build(thr_force_field_t *field, const thr_network_t *network,
                           thr_list_t land_cover);
void thr_force_field_free(thr_force_field_t *field);

/** Fills `side` x `side` cells, row by row, from cell (x, y) on. */
void thr_force_field_compute(thr_force_field_t *field, int64_t x, int64_t y, int side,
                             thr_force_t *cells);

/** Forces are negligible within this many metres of a segment of the network; may be negative. */
double thr_force_field_calm(thr_force_field_t *field, int32_t segment);

/** A hash of all that decides the forces in such a square, and of nothing else. */
uint64_t thr_force_field_key(thr_force_field_t *field, int64_t x, int64_t y, int side);
