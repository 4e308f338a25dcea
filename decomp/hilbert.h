/* The Hilbert curve over a square of 2^order cells a side.
 *
 * Curves of different orders nest: a cell's key, less its last two bits, is its parent's key. */
#pragma once

#include <stdint.h>

typedef struct {
    int64_t x, y;
} thr_cell_t;

uint64_t thr_hilbert_key(thr_cell_t cell, int order);
thr_cell_t thr_hilbert_cell(uint64_t key, int order);
