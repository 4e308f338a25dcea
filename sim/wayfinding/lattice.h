/* The graph that flow fields march over, one for all goals.
 *
 * A quadtree covers the site. Its leaves are finest at corners, fine along walls, and grow with the
 * distance from both. A leaf has one cell for each floor or flight on which one can stand at its
 * centre, and cells that share a side are linked unless a wall parts them. */
#pragma once

#include "sim/geometry/sight.h"
#include "sim/site/floors.h"

/** Metres: half the side of the smallest leaf, and the unit of cells' coordinates. */
#define THR_LATTICE_UNIT 0.05

typedef struct {
    int32_t x, y; /* its centre */
    float z;      /* NAN where there are no floors */
    float slowness;
    int32_t first_link;
    uint8_t level; /* its side is 2 << level units */
    bool is_cut;   /* a wall, gap or stair's edge may run through it */
    bool has_more; /* the next cell is in the same leaf */
} thr_cell_t;

/* A link is a cell and two marks. */
#define THR_LINK_CELL 0x3fffffffU
/** It crosses a wall that stops only some, at some times or in one direction. */
#define THR_LINK_WALL 0x80000000U
/** It crosses a gap. */
#define THR_LINK_GAP 0x40000000U

typedef struct {
    double clearance;  /* m: how wide a berth people give to corners */
    double stair_cost; /* how many level metres a metre of stairs is worth */
} thr_lattice_options_t;

typedef struct {
    const thr_scenario_t *scenario;
    thr_lattice_options_t options;
    thr_sight_t *sight;
    thr_levels_t levels;

    thr_vec_t origin;
    int32_t columns, rows, top_level; /* of the tiles, which are the roots */
    /** Tiles come first. An entry is the first of four children, THR_NO_CELL or ~(first cell). */
    THR_ARRAY(int32_t) tree;
    THR_ARRAY(thr_cell_t) cells; /* one more lies past the end, for its first_link */
    THR_ARRAY(uint32_t) links;   /* cells */
} thr_lattice_t;

#define THR_NO_CELL INT32_MIN

void thr_lattice_build(thr_lattice_t *lattice, const thr_scenario_t *scenario, thr_sight_t *sight,
                       thr_lattice_options_t options);
/** The last part of thr_lattice_build(). */
void thr_lattice_link(thr_lattice_t *lattice);
void thr_lattice_free(thr_lattice_t *lattice);

static inline thr_vec_t thr_lattice_point(const thr_lattice_t *lattice, int32_t x, int32_t y)
{
    return thr_add(lattice->origin, (thr_vec_t){x * THR_LATTICE_UNIT, y * THR_LATTICE_UNIT});
}

static inline thr_vec_t thr_cell_centre(const thr_lattice_t *lattice, int32_t cell)
{
    return thr_lattice_point(lattice, lattice->cells.items[cell].x, lattice->cells.items[cell].y);
}

static inline double thr_level_side(int level)
{
    return (2 << level) * THR_LATTICE_UNIT;
}

/** The first cell of the leaf at (x, y), or -1, and in both cases the leaf's level. */
static inline int32_t thr_lattice_leaf(const thr_lattice_t *lattice, int32_t x, int32_t y,
                                       int *level)
{
    int at = *level = lattice->top_level;
    if (x < 0 || y < 0 || x >> (at + 1) >= lattice->columns || y >> (at + 1) >= lattice->rows)
        return -1;
    int32_t entry = lattice->tree.items[(y >> (at + 1)) * lattice->columns + (x >> (at + 1))];
    for (; entry >= 0; at--)
        entry = lattice->tree.items[entry + ((x >> at) & 1) + 2 * ((y >> at) & 1)];
    *level = at;
    return entry == THR_NO_CELL ? -1 : ~entry;
}

/** The cell that stands for somebody at `p` and the height filter->z: the one underfoot, or else
 *  the nearest that no wall hides. -1 if there is none. No wall may be nearer than `clearance`. */
int32_t thr_lattice_locate(const thr_lattice_t *lattice, thr_vec_t p, double clearance,
                           const thr_wall_filter_t *filter);

/** Appends the cells that lie within two of their own sides of the box, and a few more. */
void thr_lattice_near(const thr_lattice_t *lattice, thr_box_t box, thr_indices_t *found);
