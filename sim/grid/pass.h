/* Work on neighbours. A step makes two passes: over the interior while ghosts travel, then over the
 * agents near other ranks. Each owned agent is active in exactly one of them. */
#pragma once

#include "sim/grid/grid.h"

typedef struct thr_world thr_world_t;

/** In a stacked scenario, people whose z differs by more than this do not meet. */
#define THR_STOREY_GAP 1.5F
/** No interaction may reach farther, in metres. */
#define THR_REACH_LIMIT 500.0F

typedef struct {
    thr_world_t *world;
    thr_rows_t visible;    /* the active rows and all their neighbours; as for thr_grid_build() */
    const uint8_t *active; /* per row; NULL if all visible rows are */
    struct thr_pass_grids *grids;
} thr_pass_t;

static inline bool thr_pass_is_active(const thr_pass_t *pass, thr_row_t row)
{
    return !pass->active || pass->active[row];
}

/** The visible rows, sorted for `reach`. Callers with the same reach share a grid. It lasts until
 *  the caller returns. */
const thr_grid_t *thr_pass_grid(const thr_pass_t *pass, float reach);

/** Something that looks at neighbours. Add it to world->interactions; models are added for you. */
typedef struct {
    /** How far this rank's agents look, in metres. thr_column_max() helps. */
    float (*reach)(void *self, const thr_world_t *world);
    /** Writes columns of active rows, and none that any interaction reads from neighbours.
     *  `reach` is the largest answer on any rank to any interaction, and so depends on nothing but
     *  the scenario and its agents. Not collective. */
    void (*run)(void *self, const thr_pass_t *pass, float reach);
    void *self;
} thr_interaction_t;

/** How near an owned agent is to a border. */
enum {
    THR_ZONE_INTERIOR,
    THR_ZONE_BEHIND, /* within two reaches: a neighbour of those at the border */
    THR_ZONE_BORDER, /* within one reach: may have ghosts for neighbours */
};

/** A source of ghosts: the other ranks, or the seam of a periodic area. Both calls are collective.
 */
typedef struct {
    /** Starts sending, and raises zone[row] for each owned row that is near this border. */
    void (*begin)(void *self, thr_world_t *world, float reach, uint8_t *zone);
    /** Waits, and adds the ghosts with thr_table_unpack(). */
    void (*end)(void *self, thr_world_t *world);
    void *self;
} thr_border_t;
