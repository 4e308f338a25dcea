#include "sim/behavior/stride.h"

#include "sim/behavior/stride_terms.h"

float thr_stride_wall_weight(thr_vec_t ahead, thr_near_walls_t walls, double sigma)
{
    double sum = 0;
    for (int32_t i = 0; i < walls.count; i++) {
        thr_vec_t a = {walls.items[i].ax, walls.items[i].ay};
        thr_vec_t b = {walls.items[i].bx, walls.items[i].by};
        bool is_past_end = thr_dot(thr_sub(ahead, b), thr_sub(b, a)) > 0; /* a corner counts once */
        thr_vec_t nearest = thr_segment_nearest(a, b, ahead);
        thr_vec_t offset = thr_sub(nearest, ahead);
        if (!is_past_end && thr_dot(nearest, ahead) >= 0)
            sum += thr_exp(-thr_dot(offset, offset) / (2 * sigma * sigma));
    }
    return (float)sum;
}

float thr_stride_speed(const thr_stride_t *rule, thr_vec_t direction,
                       const thr_neighbours_t *others, thr_near_walls_t walls)
{
    v2 ahead = {(float)direction.x, (float)direction.y};
    float weight = thr_stride_wall_weight(direction, walls, rule->wall_sigma);
    for (size_t i = 0; i < others->count; i++)
        weight += thr_stride_weight(ahead, (v2){others->items[i].x, others->items[i].y},
                                    (float)rule->sigma);
    return thr_stride_limit(weight, (float)rule->sigma, (float)rule->factor, (float)rule->buffer);
}
