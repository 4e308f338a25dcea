/* The graph of trails and lifts. It follows from the scenario alone, and never changes.
 *
 * A link runs from one node to the next: a junction, a dead end, a station, or the point nearest to
 * a goal. A "way" is a link with a direction: 2 * link along it, and 2 * link + 1 against. */
#pragma once

#include "sim/trails/strokes.h"
#include "sim/trails/terrain.h"
#include "sim/trails/trails.h"

/** m/s of the average hiker on the level, by whom signposts are timed. */
#define THR_USUAL_SPEED 1.34
/** m between a lift's riders and the ground. */
#define THR_RIDING_HEIGHT 6.0

enum { THR_NO_WAY = -1, THR_MOST_WAYS_AT_NODE = 250 };

/** A straight piece of a link, short enough to have one slope. */
typedef struct {
    thr_vec_t a, direction;
    double length;
    float za, zb;
    float toil[2]; /* thr_slope_toil() along and against */
    float offset;  /* from the link's start to a */
    int32_t link;
} thr_segment_t;

typedef struct {
    const char *name;
    int32_t ends[2];      /* nodes: from, to */
    int32_t first, count; /* segments */
    double length, width;
    double toil[2];   /* the metres of level walking that its slopes add, along and against */
    double ascent[2]; /* m */
    double ease;      /* a factor on speed, by difficulty */
    int32_t difficulty;
    bool one_way;
    bool off_ground;        /* a bridge or tunnel */
    const thr_lift_t *lift; /* or NULL */
} thr_link_t;

typedef struct {
    const thr_raster_t *terrain;
    THR_ARRAY(thr_vec_t) nodes;
    THR_ARRAY(thr_link_t) links; /* lifts come last */
    THR_ARRAY(thr_segment_t) segments;
    int32_t first_lift;
    double widest;
    thr_strokes_t paths; /* the segments that are not of lifts, with the same indices */
    int32_t *exits;      /* the ways that start at node n, permitted or not: ... */
    int32_t *first_exit; /* ... from exits[first_exit[n]] up to exits[first_exit[n + 1]] */
    int32_t *goal_nodes; /* per goal */
} thr_network_t;

/** Fills a zeroed network. Free it whether or not this succeeds. */
bool thr_network_build(thr_network_t *network, const thr_scenario_t *scenario, thr_where_t where,
                       thr_error_t *error);
void thr_network_free(thr_network_t *network);

/** The time that a slope adds to that on the level, as a share of it, by Tobler's hiking function.
 *  `grade` is rise over run. */
double thr_slope_toil(double grade);

static inline const thr_link_t *thr_way_link(const thr_network_t *network, int32_t way)
{
    return &network->links.items[way >> 1];
}

static inline int32_t thr_way_start(const thr_network_t *network, int32_t way)
{
    return thr_way_link(network, way)->ends[way & 1];
}

static inline int32_t thr_way_end(const thr_network_t *network, int32_t way)
{
    return thr_way_start(network, way ^ 1);
}

static inline int32_t thr_way_first_segment(const thr_network_t *network, int32_t way)
{
    const thr_link_t *link = thr_way_link(network, way);
    return way & 1 ? link->first + link->count - 1 : link->first;
}

static inline thr_vec_t thr_segment_end(const thr_segment_t *segment)
{
    return thr_add(segment->a, thr_scale(segment->direction, segment->length));
}

/** For the average hiker, without queueing. */
double thr_way_seconds(const thr_network_t *network, int32_t way);
