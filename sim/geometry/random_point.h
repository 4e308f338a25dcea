/* Random points in shapes. */
#pragma once

#include "base/random.h"
#include "sim/geometry/shape.h"

/** A point of the shape, with even odds over its area or along its length. */
thr_vec_t thr_random_point(const thr_shape_t *shape, thr_random_t *random);
