/* The trails as a mind knows them, from the run's geometry, and the search for the cheapest route.
 * Ways are numbered as in proto/trails.proto. */
#pragma once

#include "base/heap.h"
#include "base/maths.h"
#include "net/message.h"

typedef THR_ARRAY(uint32_t) thr_ways_t;

typedef struct {
    const Throng__Trails *trails;
    uint32_t node_count, way_count;
    uint32_t *exits, *first_exit; /* the permitted ways from each node */
    uint64_t fingerprint;         /* of what the numbers of links and places mean */

    /* Per node, after a search. */
    double *cost, *time;
    uint32_t *came_by;
    thr_heap_t heap;
} thr_land_t;

/** Refuses trails whose numbers do not fit together. The arrays are in the arena. */
bool thr_land_build(thr_land_t *land, thr_arena_t *arena, const Throng__Trails *trails,
                    thr_error_t *error);
void thr_land_free(thr_land_t *land);

static inline const Throng__Link *thr_land_link(const thr_land_t *land, uint32_t way)
{
    return land->trails->links[way >> 1];
}

static inline uint32_t thr_land_end(const thr_land_t *land, uint32_t way)
{
    return way & 1 ? thr_land_link(land, way)->from : thr_land_link(land, way)->to;
}

static inline uint32_t thr_land_start(const thr_land_t *land, uint32_t way)
{
    return thr_land_end(land, way ^ 1);
}

static inline bool thr_land_permits(const thr_land_t *land, uint32_t way)
{
    return !(way & 1 && thr_land_link(land, way)->one_way);
}

/** The seconds that one spends at a place, who means to `stay` so long. */
static inline double thr_land_stop_seconds(const thr_land_t *land, uint32_t place, double stay)
{
    return THR_MAX(stay, land->trails->places[place]->wait);
}

static inline uint32_t thr_land_node_of(const thr_land_t *land, uint32_t place)
{
    return land->trails->places[place]->node;
}

/** The seconds that a way takes when nobody is in the way, and the part of them that slopes add. */
double thr_land_seconds(const thr_land_t *land, uint32_t way, double speed, double fitness);
double thr_land_toil_seconds(const thr_land_t *land, uint32_t way, double speed, double fitness);

typedef struct {
    double cost; /* not negative; infinite if the way cannot be taken */
    double seconds;
} thr_toll_t;

/** What a way costs one who comes to it at that time. */
typedef thr_toll_t thr_toll_taker_t(void *self, uint32_t way, double time);

#define THR_EVERY_NODE UINT32_MAX

/** Dijkstra's search, until it has reached the node `to`. Fills land->cost and land->time. */
void thr_land_search(thr_land_t *land, uint32_t from, double time, uint32_t to,
                     thr_toll_taker_t *toll, void *self);

/** Replaces `ways` by the route that the last search found; false if it found none. */
bool thr_land_route(const thr_land_t *land, uint32_t to, thr_ways_t *ways);
