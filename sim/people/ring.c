/* The generator `ring`: people evenly spaced round a circle, anticlockwise from due east. */
#include "sim/scenario/scenario.h"

typedef struct {
    int32_t count;
    double radius;
    thr_vec_t centre;
} ring_t;

static const thr_param_t params[] = {
    {THR_FIELD(ring_t, count, THR_INT), NULL, NULL, "How many people", 0, 1e9, THR_REQUIRED},
    {THR_FIELD(ring_t, radius, THR_NUMBER), NULL, "m", "Of the circle", 0, 1e7, THR_REQUIRED},
    {THR_FIELD(ring_t, centre, THR_POINT), "[0, 0]", "m", "Of the circle"},
    {0},
};

static int64_t count(const void *config)
{
    return ((const ring_t *)config)->count;
}

static thr_vec_t position(const void *config, int64_t index, thr_random_t *random)
{
    (void)random;
    const ring_t *ring = config;
    thr_vec_t direction = thr_direction(2 * THR_PI * (double)index / ring->count);
    return thr_add(ring->centre, thr_scale(direction, ring->radius));
}

static const thr_element_type_t elements[] = {
    {"generator", "ring", "People evenly spaced round a circle", .record = {sizeof(ring_t), params},
     .ops = &(const thr_generator_ops_t){count, position}},
    {0},
};

const thr_module_t thr_module_ring = {"ring", elements};
