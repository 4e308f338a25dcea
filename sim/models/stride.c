#include "sim/models/stride.h"

#define SHOULDER_WIDTH 0.48 /* m */
#define SIDEWAYS_DISCOUNT 2.5
#define SQRT_2_PI 2.5066282746310002

/* The sums below are centred on `ahead`, the point one metre in front. */
static double weigh_people(const thr_stride_t *rule, thr_vec_t ahead,
                           const thr_neighbours_t *others)
{
    double sum = 0;
    for (size_t i = 0; i < others->count; i++) {
        thr_vec_t offset = thr_sub((thr_vec_t){others->items[i].x, others->items[i].y}, ahead);
        thr_vec_t felt = {thr_dot(ahead, offset), SIDEWAYS_DISCOUNT * thr_cross(ahead, offset)};
        sum += thr_exp(-thr_dot(felt, felt) / (2 * rule->sigma * rule->sigma));
    }
    return sum;
}

static double weigh_walls(const thr_stride_t *rule, thr_vec_t ahead, thr_near_walls_t walls)
{
    double sum = 0;
    for (int32_t i = 0; i < walls.count; i++) {
        thr_vec_t a = {walls.items[i].ax, walls.items[i].ay};
        thr_vec_t b = {walls.items[i].bx, walls.items[i].by};
        bool is_past_end = thr_dot(thr_sub(ahead, b), thr_sub(b, a)) > 0; /* a corner counts once */
        thr_vec_t nearest = thr_segment_nearest(a, b, ahead);
        thr_vec_t offset = thr_sub(nearest, ahead);
        if (!is_past_end && thr_dot(nearest, ahead) >= 0)
            sum += thr_exp(-thr_dot(offset, offset) / (2 * rule->wall_sigma * rule->wall_sigma));
    }
    return sum;
}

float thr_stride_speed(const thr_stride_t *rule, thr_vec_t direction,
                       const thr_neighbours_t *others, thr_near_walls_t walls)
{
    double density = (weigh_people(rule, direction, others) + weigh_walls(rule, direction, walls)) /
                     (rule->sigma * SQRT_2_PI);
    double room = density < 0.001 ? 100 : SHOULDER_WIDTH / density;
    double root = 2 * rule->factor * room / (1 + rule->buffer);
    return (float)(root * root);
}
