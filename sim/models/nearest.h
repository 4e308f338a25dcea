/* What the models share that look at each agent's `max_neighbors` nearest within `neighbor_range`.
 *
 * A search as wide as that range would mostly meet people who do not count. So a vectorised search
 * covers a shorter reach, which follows the crowd's density, and thr_neighbours() serves the few
 * agents for whom that was not enough. Both give the same list, so the reach changes no result. */
#pragma once

#include "sim/scenario/model.h"
#include "sim/space/nearby.h"

/** A larger max_neighbors counts as this many. */
enum { THR_MOST_NEAREST = 64 };
enum { THR_REACH_BINS = 64 };

/** Sampled agents whose search had to reach about equally far. */
typedef struct {
    float agents, density;
} thr_reach_bin_t;

/** What every model needs of a neighbour, close together in memory. */
typedef struct {
    int32_t x, y; /* as in the grid */
    float vx, vy;
    float radius;
    thr_row_t row;
} thr_body_t;

typedef struct {
    float *range, *most; /* the two properties */
    float full_reach, short_reach;
    int64_t tuned_at; /* a step */
    thr_reach_bin_t bins[THR_REACH_BINS];
    THR_ARRAY(thr_body_t) bodies; /* per slot of the short grid, and one more */
    thr_grid_t wide_grid;
    THR_ARRAY(thr_row_t) wide_rows;
} thr_nearest_t;

/** The world's one search. The first call binds its properties, so models call it as they attach.
 */
thr_nearest_t *thr_nearest(thr_world_t *world);

/** Notes that an agent found `count` neighbours, for which it had to look `distance` far. */
void thr_nearest_sample(thr_nearest_t *nearest, int32_t count, float distance);

/** Tunes the short reach once per step, and returns its grid. Fills `bodies`. */
const thr_grid_t *thr_nearest_short_grid(thr_nearest_t *nearest, const thr_pass_t *pass);
/** A grid of the full reach that holds at least everybody around some `slots` of the short one. */
const thr_grid_t *thr_nearest_wide_grid(thr_nearest_t *nearest, const thr_world_t *world,
                                        const thr_grid_t *short_grid, const thr_indices_t *slots);

/** thr_model_ops_t.reach, for a model whose struct starts with a thr_nearest_t *. */
float thr_nearest_reach(void *self, const thr_world_t *world);

/** Declares the kernel thr_NAME_steer, for a model's header. */
#define THR_MODEL_KERNEL(name)                                                                     \
    THR_KERNEL_DECLARE(void, thr_##name##_steer, (const void *model, const thr_pass_t *pass))

/** Defines NAME_ops, which run that kernel. The other arguments set fields such as .dt. */
#define THR_MODEL_OPS(name, ...)                                                                   \
    static void name##_steer(void *self, const thr_pass_t *pass, float reach)                      \
    {                                                                                              \
        (void)reach;                                                                               \
        THR_KERNEL_FOR(pass->world->simd, thr_##name##_steer)(self, pass);                         \
    }                                                                                              \
    static const thr_model_ops_t name##_ops = {                                                    \
        .reach = thr_nearest_reach, .steer = name##_steer, __VA_ARGS__}
