/* Chraibi, Seyfried and Schadschneider (2010): bodies are ellipses that grow longer and narrower
 * with speed, and repel each other by the square of their closing speed over the gap between them.
 */
#include "sim/models/forces.h"
#include "sim/models/huddle.h"

#define NARROWEST 0.01F      /* m */
#define REFERENCE_SPEED 1.3F /* m/s, at which a body has lost width_loss */
enum { CONTACT_ROUNDS = 2 };

/* The matrix S of an ellipse, which extends sqrt(u . S u) along a unit vector u. */
typedef struct {
    vf xx, xy, yy;
} ellipse_t;

THR_INLINE ellipse_t body_of(const thr_gcf_t *model, vi row, v2 velocity)
{
    v2 facing = v2_gather(model->facing.x, model->facing.y, row);
    vf speed = v2_length(velocity);
    vf depth = vf_gather(model->stand_depth, row) + vf_gather(model->depth_growth, row) * speed;
    vf width = vf_gather(model->slow_width, row) -
               vf_gather(model->width_loss, row) * speed * (1 / REFERENCE_SPEED);
    width = vf_max(width, vf_all(NARROWEST));
    vf excess = depth * depth - width * width;
    return (ellipse_t){width * width + excess * facing.x * facing.x, excess * facing.x * facing.y,
                       width * width + excess * facing.y * facing.y};
}

THR_INLINE vf extent(const ellipse_t *body, v2 u)
{
    return vf_sqrt(
        vf_abs(body->xx * u.x * u.x + 2.0F * body->xy * u.x * u.y + body->yy * u.y * u.y));
}

/* How far apart along `direction` the centres are when the ellipses touch. That is the least of
 * (extent a + extent b) / (u . direction) over the normals u of a common tangent. Each round takes
 * the normal that is best for a blend of the two ellipses (Perram and Wertheim, 1985). */
THR_INLINE vf contact_distance(const ellipse_t *a, const ellipse_t *b, v2 direction)
{
    v2 u = direction;
    vf of_a = extent(a, u);
    vf of_b = extent(b, u);
    for (int round = 0; round < CONTACT_ROUNDS; round++) {
        vf share = of_a / (of_a + of_b);
        vf rest = 1.0F - share;
        vf xy = rest * a->xy + share * b->xy;
        u = (v2){(rest * a->yy + share * b->yy) * direction.x - xy * direction.y,
                 (rest * a->xx + share * b->xx) * direction.y - xy * direction.x};
        of_a = extent(a, u);
        of_b = extent(b, u);
    }
    return (of_a + of_b) / v2_dot(u, direction);
}

/* The cubic from `level`, where it is flat, at t = 0, to `value` with `slope` at t = 1. */
THR_INLINE vf ease(vf t, float level, float value, float slope)
{
    return level + t * t * ((value - level) * (3.0F - 2.0F * t) + slope * (t - 1.0F));
}

/* 1 / gap, levelled off toward contact and toward the range. */
THR_INLINE vf nearness(const thr_gcf_t *model, vf gap)
{
    float width = model->smoothing;
    float outer = model->range - width;
    vf near = ease(vf_clamp(gap / width, 0, 1), 3 * model->max_force, 1 / width, -1 / width);
    vf far =
        ease(vf_clamp((model->range - gap) / width, 0, 1), 0, 1 / outer, width / (outer * outer));
    return vf_select(vf_less(gap, vf_all(width)), near,
                     vf_select(vf_less(gap, vf_all(outer)), vf_inverse(gap), far));
}

/* It never takes more than half of `speed` in one step; any more, and two would bounce. */
THR_INLINE vf repulsion(const thr_gcf_t *model, const thr_huddle_t *huddle, vf attention, vf gap,
                        vf speed)
{
    return speed * vf_min(attention * nearness(model, gap) * speed, vf_all(0.5F / huddle->dt));
}

static v2 choose(const void *self, const thr_huddle_t *huddle)
{
    const thr_gcf_t *model = self;
    v2 facing = v2_gather(model->facing.x, model->facing.y, huddle->row);
    ellipse_t body = body_of(model, huddle->row, huddle->velocity);
    v2 sum =
        v2_add(thr_drive(huddle, model->reaction_time), thr_part_bodies(huddle, model->stiffness));
    for (int32_t k = 0; k < huddle->count; k++) {
        const thr_other_t *other = &huddle->others[k];
        v2 velocity = other->velocity;
        ellipse_t theirs = body_of(model, other->row, velocity);
        vf distance = v2_length(other->offset);
        v2 toward = v2_scale(other->offset, vf_inverse(distance));
        vf gap = distance - contact_distance(&body, &theirs, toward);
        vf closing = vf_max(v2_dot(v2_sub(huddle->velocity, velocity), toward), vf_all(0));
        vf speed = model->strength * huddle->wanted_speed + closing;
        vf attention = 0.55F + 0.45F * v2_dot(facing, toward);
        v2_accumulate(&sum, other->real, -repulsion(model, huddle, attention, gap, speed), toward);
    }
    vf range = model->range + vf_sqrt(body.xx + body.yy);
    size_t walls = THR_KERNEL(thr_huddle_find_walls)(huddle, range);
    for (size_t k = 0; k < walls; k++) {
        thr_huddle_wall_t wall = thr_huddle_wall(huddle, k);
        vm is_seen = vf_at_most(v2_dot(wall.away, facing), vf_all(0.5F));
        vf closing = vf_max(-v2_dot(huddle->velocity, wall.away), vf_all(0));
        vf speed = model->strength * huddle->wanted_speed + closing;
        vf size =
            repulsion(model, huddle, vf_all(1), wall.distance - extent(&body, wall.away), speed);
        v2_accumulate(&sum, wall.pushes & is_seen, size, wall.away);
    }
    return thr_accelerate(huddle, sum);
}

void THR_KERNEL(thr_gcf_steer)(const void *model, const thr_pass_t *pass)
{
    THR_KERNEL(thr_steer_huddles)(model, pass, choose);
}
