/* An agent who asks the way, and the course that it keeps. */
#pragma once

#include "sim/wayfinding/intent.h"
#include "sim/wayfinding/ways/course.h"

/** One person, for the time of one thought. */
typedef struct {
    thr_world_t *world;
    thr_row_t row;
    thr_detours_t detours;
    double stair_cost;
    thr_course_t *course;
    thr_wayfarer_t who; /* filled by thr_pedestrian_meet() */
} thr_pedestrian_t;

enum { THR_TRAIT_LEANING = 1, THR_TRAIT_PATIENCE, THR_TRAIT_LUCK /* and all above it */ };

/** From 0 to 1, and always the same for that person and number. */
static inline double thr_trait_of(const thr_world_t *world, thr_row_t row, uint64_t which)
{
    uint64_t bits =
        thr_mix(thr_mix((uint64_t)world->scenario->seed + which) + (uint64_t)world->agents.id[row]);
    return (double)(bits >> 40) / (1 << 24);
}

/** Changes with the agent's goal. */
static inline uint16_t thr_errand_of(const thr_agents_t *agents, thr_row_t row)
{
    uint64_t sum =
        (uint64_t)agents->goal_x[row] * 3 + (uint64_t)agents->goal_y[row] * 0x9e3779b97f4a7c15U;
    return (uint16_t)((sum * 0xbf58476d1ce4e5b9U >> 48) + (uint64_t)agents->goal[row]);
}

/** Fills `who`, and clears a course that was for another goal. It tidies the shelves. */
void thr_pedestrian_meet(thr_pedestrian_t *walker, thr_ways_t *ways);
/** Brings `who` in line with the course again. */
void thr_pedestrian_take_outlook(thr_pedestrian_t *walker);

/** Brings the course up to date, and returns where its string first bends or ends. For
 *  `is_on_line`, see thr_course_tighten(). */
thr_vec_t thr_pedestrian_find_bend(thr_pedestrian_t *walker, bool has_leapt, bool is_on_line);

/** Appends the bends of the way, and its end. It uses up the walker and its course. */
void thr_pedestrian_trace(thr_pedestrian_t *walker, thr_way_t *way);
