/* Placing the people who are there from the start. Each rank makes its share of each crowd's ids,
 * wherever they stand, and the first step's migration sorts them out. */
#pragma once

#include "sim/people/create.h"

/** Not collective. */
bool thr_people_place(thr_world_t *world, thr_error_t *error);

/** This rank's share of a crowd, as positions in it. */
typedef struct {
    int64_t begin, end;
} thr_share_t;

thr_share_t thr_crowd_share(const thr_world_t *world, const thr_crowd_t *crowd);

static inline thr_newcomer_t thr_crowd_member(const thr_world_t *world, const thr_crowd_t *crowd,
                                              int64_t index, thr_vec_t position)
{
    int32_t number = (int32_t)(crowd - (const thr_crowd_t *)world->scenario->crowds.items);
    return (thr_newcomer_t){crowd->first_id + index, position, number, -1, -1, -1};
}

/** Spreads the crowds that have an area over it, with no two bodies touching. */
bool thr_people_scatter(thr_world_t *world, thr_error_t *error);

/** Refuses a source with no room, or no way to its goals. */
bool thr_source_check(thr_world_t *world, const thr_crowd_t *crowd, thr_error_t *error);
