/* The lattice as one agent sees it. Private to the automaton. */
#pragma once

#include "sim/models/cellular/cellular.h"

#define WALL_MARGIN 0.125 /* in cells: a centre that is nearer to a wall is closed */

enum { AROUND = 9, MIDDLE = 4 }; /* a cell and its eight neighbours, row by row */

/* One agent's turn. */
typedef struct {
    const thr_cellular_t *model;
    thr_world_t *world;
    thr_row_t row;
    thr_vec_t position, heading;
    thr_near_walls_t walls;
    thr_seat_t seat;
} turn_t;

/* floor() is a call on the oldest x86-64. */
static inline int32_t whole_below(double x)
{
    return (int32_t)x - (x < (int32_t)x);
}

static inline thr_site_t cell_at(const thr_cellular_t *model, thr_vec_t p)
{
    return (thr_site_t){whole_below(p.x * model->per_metre), whole_below(p.y * model->per_metre)};
}

static inline thr_site_t cell_beside(thr_site_t cell, int which)
{
    static const thr_site_t steps[AROUND] = {{-1, -1}, {0, -1}, {1, -1}, {-1, 0}, {0, 0},
                                             {1, 0},   {-1, 1}, {0, 1},  {1, 1}};
    return (thr_site_t){cell.x + steps[which].x, cell.y + steps[which].y};
}

static inline unsigned bit_of(thr_site_t cell, thr_site_t middle)
{
    uint32_t x = (uint32_t)(cell.x - middle.x + 1);
    uint32_t y = (uint32_t)(cell.y - middle.y + 1);
    return (unsigned)((x < 3) & (y < 3)) << ((3 * y + x) & 15);
}

static inline bool is_same(thr_site_t a, thr_site_t b)
{
    return a.x == b.x && a.y == b.y;
}

/* The cells that a move needs, around `middle`. A diagonal also sweeps the two beside it. */
static inline unsigned swept(thr_site_t from, int which, thr_site_t middle)
{
    thr_site_t to = cell_beside(from, which);
    unsigned sides =
        bit_of((thr_site_t){from.x, to.y}, middle) | bit_of((thr_site_t){to.x, from.y}, middle);
    return bit_of(to, middle) | (which % 2 ? 0 : sides);
}

static inline thr_vec_t way_to(const turn_t *turn, thr_site_t cell)
{
    thr_vec_t centre = thr_scale((thr_vec_t){cell.x + 0.5, cell.y + 0.5}, turn->model->cell_size);
    return thr_sub(centre, turn->position);
}

static inline bool is_open(const turn_t *turn, thr_site_t cell)
{
    thr_vec_t centre = way_to(turn, cell);
    for (int32_t i = 0; i < turn->walls.count; i++) {
        const thr_near_wall_t *wall = &turn->walls.items[i];
        thr_vec_t nearest = thr_segment_nearest((thr_vec_t){wall->ax, wall->ay},
                                                (thr_vec_t){wall->bx, wall->by}, centre);
        if (thr_distance(nearest, centre) < WALL_MARGIN * turn->model->cell_size)
            return false;
    }
    return !thr_walls_hide(turn->walls, (float)centre.x, (float)centre.y);
}

static inline bool can_step(const turn_t *turn, int which)
{
    unsigned needed = swept(turn->seat.cell, which, turn->seat.cell);
    for (int i = 0; i < AROUND && turn->walls.count > 0; i++)
        if ((needed >> i & 1) && !is_open(turn, cell_beside(turn->seat.cell, i)))
            return false;
    return true;
}

/* How much nearer the goal each metre of the move leads. */
static inline double gain(const turn_t *turn, int which)
{
    thr_site_t step = cell_beside((thr_site_t){0, 0}, which);
    return thr_dot(turn->heading, (thr_vec_t){step.x, step.y}) * (which % 2 ? 1 : M_SQRT1_2);
}
