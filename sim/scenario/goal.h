/* Goals: the places that people walk to. */
#pragma once

#include "sim/ecs/agents.h"
#include "sim/geometry/shape.h"
#include "sim/scenario/distribution.h"
#include "sim/scenario/registry.h"

typedef struct {
    thr_entry_t entry;
    const thr_shape_t *at, *area; /* as written: one of the two */
    const thr_shape_t *shape;     /* whichever was given */
    thr_distribution_t wait;      /* s, for those on a route */
    double within;                /* m: this near counts as there; negative for the default rule */
    int64_t capacity;             /* how many may have it as their goal at once; 0 for any number */
    bool stay;                    /* those whose route ends here remain */
    double weight;
    const char *kind;  /* what sort of place it is, or NULL */
    float z;           /* of its storey; NAN for any */
    const char *floor; /* the name of its storey, or NULL */
    thr_list_t path;   /* of thr_vec_t: the shape is relative to a point that moves along these */
    double speed;      /* m/s along the path */
    bool loop;         /* round and round, instead of to and fro */
} thr_goal_t;

extern const thr_record_t thr_goal_record;

/* Before the elements are prepared, and after. */
bool thr_goals_seal(thr_scenario_t *scenario, thr_error_t *error);
bool thr_goals_check(const thr_scenario_t *scenario, thr_error_t *error);

/** How far the goal's shape is shifted now; zero unless it has a path. */
thr_vec_t thr_goal_shift(const thr_world_t *world, const thr_goal_t *goal);

/* These three are about the agent's current goal, of whichever kind. */
thr_vec_t thr_goal_centre(const thr_world_t *world, thr_row_t row);
/** The nearest point at which the agent's body is inside the goal. */
thr_vec_t thr_goal_target(const thr_world_t *world, thr_row_t row);
/** From the agent's centre; 0 inside. */
double thr_goal_distance(const thr_world_t *world, thr_row_t row);

/** Whether the agent's centre is within `distance` of its goal. Quicker than measuring. */
void thr_goals_within(const thr_world_t *world, thr_rows_t rows, double distance, bool *holds);

/** Sets the preferred velocity straight toward `target`, slowing so as not to overshoot. */
void thr_head_for(thr_world_t *world, thr_row_t row, thr_vec_t target);
