/* The components that every agent has. Modules bind more with thr_table_bind(). */
#pragma once

#include "base/maths.h"
#include "sim/ecs/table.h"

/** Positions are fixed point, so they are as exact in UTM as near the origin. */
typedef int64_t thr_fixed_t;

#define THR_FIXED_BITS 20
#define THR_FIXED_PER_METRE 1048576.0

static inline thr_fixed_t thr_to_fixed(double metres)
{
    return llrint(metres * THR_FIXED_PER_METRE);
}

static inline double thr_to_metres(thr_fixed_t fixed)
{
    return (double)fixed * (1 / THR_FIXED_PER_METRE);
}

/** Each field is the column of that name; (g) marks those that ghost rows have. */
typedef struct {
    int64_t *id;              /* (g) the same on any number of ranks */
    thr_fixed_t *x, *y;       /* (g) change them only by moving or thr_agent_place() */
    float *z;                 /* (g) metres above the datum */
    float *vx, *vy;           /* (g) m/s */
    float *want_x, *want_y;   /* (g) the preferred direction: a unit vector, or zero */
    float *want_speed;        /* (g) the preferred speed in this step */
    float *next_vx, *next_vy; /* scratch: what the model chose */
    float *clearance;         /* scratch: no wall is nearer than this */
    uint32_t *wall_mask;      /* the classes of walls that exist for it */
    int32_t *crowd;           /* (g) -1 if a command made it */
    int32_t *profile;
    uint8_t *model; /* (g) an index into world->models */

    int32_t *state;
    int64_t *entered;             /* the step in which it entered the state */
    int32_t *goal;                /* one of the scenario's, or -1 for the point below */
    thr_fixed_t *goal_x, *goal_y; /* that point; for a scenario's goal, its centre when chosen */

    /* The properties that are always bound. */
    float *radius; /* (g) */
    float *speed;  /* free walking speed */
    float *max_speed, *max_accel;
} thr_agents_t;

struct thr_world;
/** Called once, as a world is made. */
void thr_agents_bind(struct thr_world *world);

static inline thr_vec_t thr_agent_position(const thr_agents_t *agents, thr_row_t row)
{
    return (thr_vec_t){thr_to_metres(agents->x[row]), thr_to_metres(agents->y[row])};
}

/** Puts an agent somewhere else at once, as a teleport does. */
static inline void thr_agent_place(thr_agents_t *agents, thr_row_t row, thr_vec_t at)
{
    agents->x[row] = thr_to_fixed(at.x);
    agents->y[row] = thr_to_fixed(at.y);
    agents->clearance[row] = 0;
}

/** Sets the preferred velocity. */
static inline void thr_agent_want(thr_agents_t *agents, thr_row_t row, thr_vec_t direction,
                                  double speed)
{
    agents->want_x[row] = (float)direction.x;
    agents->want_y[row] = (float)direction.y;
    agents->want_speed[row] = (float)speed;
}

/** Where agents look: unit vectors that turn toward the velocity. See thr_facing_bind(). */
typedef struct {
    float *x, *y; /* (g) */
} thr_facing_t;
