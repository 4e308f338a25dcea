/* The scenario's walls, in a bounding-volume tree.
 *
 * Every wall is one-sided: it exists for those on its right. A fence is two opposed walls. */
#pragma once

#include "sim/geometry/shape.h"

typedef struct {
    uint32_t classes;    /* acts on people whose wall_mask shares a bit */
    float z_low, z_high; /* in a stacked scenario, acts on people between these heights */
    int32_t gate;        /* stands only while world->gate_shut[gate]; -1 for always */
    bool silent;         /* stops people from crossing, but neither repels nor hides */
} thr_wall_style_t;

#define THR_PLAIN_WALL ((thr_wall_style_t){UINT32_MAX, -INFINITY, INFINITY, -1, false})

typedef struct {
    thr_vec_t a, b;
    int32_t previous, next; /* along the chain, or -1 */
    thr_wall_style_t style;
} thr_wall_t;

typedef THR_ARRAY(int32_t) thr_indices_t;

typedef struct {
    THR_ARRAY(thr_wall_t) list;
    int32_t gate_count; /* whoever adds a gate takes the next number */
    thr_box_t bounds;
    THR_ARRAY(struct thr_wall_node) nodes;
    int32_t *order;
} thr_walls_t;

typedef enum {
    THR_CHAIN_RING,  /* closed, one-sided */
    THR_CHAIN_OPEN,  /* open, one-sided */
    THR_CHAIN_FENCE, /* open, two-sided */
} thr_chain_form_t;

/** Repeated points are skipped. Call it before thr_walls_index(). */
void thr_walls_add(thr_walls_t *walls, const thr_vec_t *points, int32_t count,
                   thr_chain_form_t form, thr_wall_style_t style);
void thr_walls_index(thr_walls_t *walls);
void thr_walls_free(thr_walls_t *walls);

/** Says which walls count in a query. NULL stands for all. */
typedef struct {
    uint32_t classes;
    float z;                  /* NAN for any height */
    const uint8_t *gate_shut; /* NULL for all gates open */
    bool with_silent;
} thr_wall_filter_t;

/** The walls that are always there, on any storey. */
#define THR_FIXED_WALLS (&(const thr_wall_filter_t){UINT32_MAX, NAN, NULL, false})

static inline bool thr_wall_counts(const thr_wall_t *wall, const thr_wall_filter_t *filter)
{
    const thr_wall_style_t *style = &wall->style;
    if (!filter)
        return true;
    if (style->gate >= 0 && !(filter->gate_shut && filter->gate_shut[style->gate]))
        return false;
    return ((style->classes & filter->classes) != 0) & (filter->with_silent | !style->silent) &
           !(filter->z < style->z_low) & !(filter->z > style->z_high);
}

static inline bool thr_wall_faces(const thr_wall_t *wall, thr_vec_t p)
{
    return thr_cross(thr_sub(wall->b, wall->a), thr_sub(p, wall->a)) < 0;
}

/** Appends the walls whose bounding box meets `box`, in an order that depends on the walls alone.
 */
void thr_walls_in_box(const thr_walls_t *walls, thr_box_t box, thr_indices_t *found);

/** The distance to the nearest wall, from either side, or `limit` if none is nearer. */
double thr_walls_distance(const thr_walls_t *walls, thr_vec_t p, double limit,
                          const thr_wall_filter_t *filter);

/** Whether the way from `from` to `to` meets the front of a wall. */
bool thr_walls_block(const thr_walls_t *walls, thr_vec_t from, thr_vec_t to,
                     const thr_wall_filter_t *filter);
