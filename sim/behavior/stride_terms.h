/* The parts of stride.h's rule, written once for kernels and for plain code. */
#pragma once

#include "sim/space/nearby.h"
#include "sim/space/plane.h"

/* The density is taken at `ahead`, the point one metre in front. */

/** What a neighbour adds to the density; those to the side count less. */
THR_INLINE vf thr_stride_weight(v2 ahead, v2 neighbour, float sigma)
{
    v2 offset = v2_sub(neighbour, ahead);
    v2 felt = {v2_dot(ahead, offset), 2.5F * v2_cross(ahead, offset)};
    return vf_exp(v2_dot(felt, felt) * (-0.5F / (sigma * sigma)));
}

/** What the walls add. */
float thr_stride_wall_weight(thr_vec_t ahead, thr_near_walls_t walls, double sigma);

/** The speed for the sum of those weights. */
THR_INLINE vf thr_stride_limit(vf weight, float sigma, vf factor, vf buffer)
{
    const float shoulders = 0.48F; /* m */
    vf density = weight / (sigma * 2.5066283F);
    vf room =
        vf_select(vf_less(density, vf_all(0.001F)), vf_all(100), shoulders * vf_inverse(density));
    vf root = 2.0F * factor * room / (1.0F + buffer);
    return root * root;
}
