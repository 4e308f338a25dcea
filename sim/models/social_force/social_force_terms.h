/* The social force's terms: what one body or wall does to each lane. */
#pragma once

#include "sim/models/social_force/social_force.h"
#include "sim/space/lanes.h"

/* Integer sums count in these units, as they would act on the lightest body. A term is at most
 * 2^25, so 64 of the largest fit. */
#define UNITS 16384.0F /* per m/s2, and per 1 of the matrix */
#define LARGEST_TERM (2048 * UNITS)
#define LOG2_E 1.44269504F

typedef struct {
    vi x, y;       /* acceleration */
    vi xx, xy, yy; /* dt C + dt^2 K */
} sums_t;

/* What stays the same while a batch meets its neighbours and walls. */
typedef struct {
    thr_social_force_t model;
    const thr_agents_t *agents;
    float dt;
    float decay; /* 1/B, for vf_exp2 */
    bool hide, is_ranked;
    bool has_one_radius, has_one_range; /* among all who are visible */
    float per_mass;                     /* UNITS over the lightest mass */
    vf range;
} batch_t;

/* A body or wall that repels the agent. */
typedef struct {
    vm near;
    vf nx, ny;  /* from it to the agent */
    vf overlap; /* negative if apart */
    vf social;  /* N */
} push_t;

THR_INLINE vf in_units(const batch_t *batch, vf newtons)
{
    return vf_min(newtons * batch->per_mass, vf_all(LARGEST_TERM));
}

/* (slip_x, slip_y) is the other's velocity relative to the agent. */
THR_INLINE void add_contact(sums_t *sums, const batch_t *batch, vm touching, const push_t *push,
                            vf slip_x, vf slip_y)
{
    const thr_social_force_t *model = &batch->model;
    vf nx = push->nx;
    vf ny = push->ny;
    vf body = in_units(batch, model->body_force * push->overlap);
    vf grip = in_units(batch, model->friction * push->overlap);
    vf drag = vf_clamp(grip * (slip_y * nx - slip_x * ny), -LARGEST_TERM, LARGEST_TERM);
    sums->x = thr_sum_add(sums->x, touching, body * nx - drag * ny);
    sums->y = thr_sum_add(sums->y, touching, body * ny + drag * nx);

    vf stiffness = (model->body_force + push->social / model->force_distance) * batch->per_mass;
    vf along = vf_min(stiffness * (batch->dt * batch->dt), vf_all(LARGEST_TERM));
    vf across = vf_min(grip * batch->dt, vf_all(LARGEST_TERM));
    sums->xx = thr_sum_add(sums->xx, touching, along * nx * nx + across * ny * ny);
    sums->yy = thr_sum_add(sums->yy, touching, along * ny * ny + across * nx * nx);
    sums->xy = thr_sum_add(sums->xy, touching, (along - across) * nx * ny);
}

/* Somebody of higher priority repels from farther off, and sideways out of their way. */
static push_t give_way(const batch_t *batch, vi row, vf radius, vi other, push_t push)
{
    const thr_social_force_t *model = &batch->model;
    vf lead = vf_gather(model->priority, other) - vf_gather(model->priority, row);
    vm yields = vf_less(vf_all(0), lead);
    lead = vf_clamp(lead, 0, 1);
    vm stands = vf_less(vf_gather(batch->agents->want_speed, other), vf_all(1e-4F));
    vf side_x = -vf_select(stands, push.ny, vf_gather(batch->agents->want_y, other));
    vf side_y = vf_select(stands, push.nx, vf_gather(batch->agents->want_x, other));
    vf agreement = side_x * vf_select(stands, vf_gather(batch->agents->vx, row), push.nx) +
                   side_y * vf_select(stands, vf_gather(batch->agents->vy, row), push.ny);
    vf share = vf_select(vf_less(agreement, vf_all(0)), -lead, lead);
    vf x = (1.0F - lead) * push.nx + share * side_x;
    vf y = (1.0F - lead) * push.ny + share * side_y;
    vf length = vf_max(vf_sqrt(x * x + y * y), vf_all(1e-6F));
    vf distance = model->force_distance + 0.5F * lead * lead * radius;
    push.nx = vf_select(yields, x / length, push.nx);
    push.ny = vf_select(yields, y / length, push.ny);
    push.social =
        vf_select(yields, model->agent_scale * vf_exp(push.overlap / distance), push.social);
    return push;
}

THR_INLINE void add_social(sums_t *sums, const batch_t *batch, const push_t *push)
{
    vf size = in_units(batch, push->social);
    sums->x = thr_sum_add(sums->x, push->near, size * push->nx);
    sums->y = thr_sum_add(sums->y, push->near, size * push->ny);
}

/* 1/sqrt(x) within 7 parts in ten million, from a guess in the bits and two Newton steps. It takes
 * a fifth of the time of a square root and a division, and unlike the CPU's own estimate it is the
 * same everywhere. For 0 it is large and finite. */
THR_INLINE vf inverse_root(vf x)
{
    vf y = vf_from_bits(vi_sub(vi_all(0x5f1ffff9), vf_bits(x) >> 1));
    y = 0.703952253F * y * (2.38924456F - x * y * y);
    return y * (1.5F - 0.5F * x * y * y);
}

/* The push of a body at the offset (x, y), but for its size. `bodies` is the sum of the radii. */
THR_INLINE push_t bearing_of(const batch_t *batch, vf x, vf y, vf bodies)
{
    vf squared = x * x + y * y;
    vf inverse = -inverse_root(squared);
    vf overlap = bodies + squared * inverse;
    return (push_t){vf_less(vf_all(-batch->model.agent_gap), overlap), x * inverse, y * inverse,
                    overlap};
}

THR_INLINE vf repulsion_at(const batch_t *batch, vf overlap)
{
    return batch->model.agent_scale * vf_exp2(overlap * batch->decay);
}

THR_INLINE push_t push_from(const batch_t *batch, vf x, vf y, vf bodies)
{
    push_t push = bearing_of(batch, x, y, bodies);
    push.social = repulsion_at(batch, push.overlap);
    return push;
}

/* The jambs of a door under 0.7 m wide repel harder than anybody wants to walk. So people who are
 * stuck lose their shyness of walls, though not the contact with them. */
THR_INLINE vf shyness_of_walls(const batch_t *batch, const thr_lanes_t *lanes)
{
    if (!batch->model.stuck)
        return vf_all(1);
    return vf_clamp(1.5F - 0.5F * thr_lanes_get(lanes, batch->model.stuck), 0.05F, 1);
}

THR_INLINE void add_wall(sums_t *sums, const batch_t *batch, const thr_lanes_t *lanes,
                         const thr_wall_layer_t *wall, vf shyness)
{
    vf distance = vf_load(wall->distance);
    vf inverse = -1.0F / vf_max(distance, vf_all(1e-7F));
    push_t push = {.nx = vf_load(wall->near_x) * inverse,
                   .ny = vf_load(wall->near_y) * inverse,
                   .overlap = lanes->radius - distance};
    push.near = vf_less(vf_all(0), vf_load(wall->pushes)) &
                vf_less(vf_all(-batch->model.wall_gap), push.overlap) &
                vf_less(distance, batch->range);
    push.social = shyness * batch->model.obstacle_scale * vf_exp2(push.overlap * batch->decay);
    vm touching = push.near & vf_less(vf_all(0), push.overlap);
    if (vm_any(touching))
        add_contact(sums, batch, touching, &push, -thr_lanes_get(lanes, batch->agents->vx),
                    -thr_lanes_get(lanes, batch->agents->vy));
    add_social(sums, batch, &push);
}
