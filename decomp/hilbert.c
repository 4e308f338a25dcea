#include "decomp/hilbert.h"

/* The curve enters the two lower quadrants mirrored in one or the other diagonal. */
static thr_cell_t orient(thr_cell_t cell, int64_t side, int right, int upper)
{
    if (upper)
        return cell;
    return right ? (thr_cell_t){side - 1 - cell.y, side - 1 - cell.x}
                 : (thr_cell_t){cell.y, cell.x};
}

uint64_t thr_hilbert_key(thr_cell_t cell, int order)
{
    uint64_t key = 0;
    for (int level = order - 1; level >= 0; level--) {
        int64_t side = (int64_t)1 << level;
        int right = (cell.x & side) != 0;
        int upper = (cell.y & side) != 0;
        key = key << 2 | (uint64_t)((3 * right) ^ upper);
        cell = orient((thr_cell_t){cell.x & (side - 1), cell.y & (side - 1)}, side, right, upper);
    }
    return key;
}

thr_cell_t thr_hilbert_cell(uint64_t key, int order)
{
    thr_cell_t cell = {0, 0};
    for (int level = 0; level < order; level++, key >>= 2) {
        int64_t side = (int64_t)1 << level;
        int right = (key & 2) != 0;
        int upper = (int)(key & 1) ^ right;
        cell = orient(cell, side, right, upper);
        cell = (thr_cell_t){cell.x + side * right, cell.y + side * upper};
    }
    return cell;
}
