#include "sim/models/social_force.h"
#include "sim/simd/lanes.h"

/* Integer sums count in these units. A term is at most 2^25, so 64 of the largest fit. */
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
    vf per_mass; /* UNITS / m */
    vf vx, vy, range;
} batch_t;

/* A body or wall that repels the agent. */
typedef struct {
    vm near;
    vf nx, ny;  /* from it to the agent */
    vf overlap; /* negative if apart */
    vf social;  /* N */
} push_t;

THR_INLINE void add_force(sums_t *sums, vm mask, vf size, vf x, vf y)
{
    sums->x = thr_sum_add(sums->x, mask, size * x);
    sums->y = thr_sum_add(sums->y, mask, size * y);
}

/* (slip_x, slip_y) is the other's velocity relative to the agent. */
THR_INLINE void add_contact(sums_t *sums, const batch_t *batch, vm touching, const push_t *push,
                            vf slip_x, vf slip_y)
{
    const thr_social_force_t *model = &batch->model;
    vf nx = push->nx;
    vf ny = push->ny;
    vf body = vf_min(model->body_force * push->overlap * batch->per_mass, vf_all(LARGEST_TERM));
    vf grip = vf_min(model->friction * push->overlap * batch->per_mass, vf_all(LARGEST_TERM));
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
static push_t give_way(const batch_t *batch, const thr_lanes_t *lanes, const thr_walk_t *walk,
                       push_t push)
{
    const thr_social_force_t *model = &batch->model;
    vf lead = thr_walk_get(lanes, walk, model->priority) - thr_lanes_get(lanes, model->priority);
    vm yields = vf_less(vf_all(0), lead);
    lead = vf_clamp(lead, 0, 1);
    vm stands = vf_less(thr_walk_get(lanes, walk, batch->agents->want_speed), vf_all(1e-4F));
    vf side_x = -vf_select(stands, push.ny, thr_walk_get(lanes, walk, batch->agents->want_y));
    vf side_y = vf_select(stands, push.nx, thr_walk_get(lanes, walk, batch->agents->want_x));
    vf agreement = side_x * vf_select(stands, batch->vx, push.nx) +
                   side_y * vf_select(stands, batch->vy, push.ny);
    vf share = vf_select(vf_less(agreement, vf_all(0)), -lead, lead);
    vf x = (1.0F - lead) * push.nx + share * side_x;
    vf y = (1.0F - lead) * push.ny + share * side_y;
    vf length = vf_max(vf_sqrt(x * x + y * y), vf_all(1e-6F));
    vf distance = model->force_distance + 0.5F * lead * lead * lanes->radius;
    push.nx = vf_select(yields, x / length, push.nx);
    push.ny = vf_select(yields, y / length, push.ny);
    push.social =
        vf_select(yields, model->agent_scale * vf_exp(push.overlap / distance), push.social);
    return push;
}

THR_INLINE void add_social(sums_t *sums, const batch_t *batch, const push_t *push)
{
    vf size = vf_min(push->social * batch->per_mass, vf_all(LARGEST_TERM));
    add_force(sums, push->near, size, push->nx, push->ny);
}

THR_INLINE void add_neighbour(sums_t *sums, const batch_t *batch, const thr_lanes_t *lanes,
                              const thr_walk_t *walk, const thr_lane_walls_t *walls, bool is_plain)
{
    thr_pair_t pair = thr_walk_pair(lanes, walk);
    vf distance = vf_sqrt(pair.distance_squared);
    vf inverse = -1.0F / vf_max(distance, vf_all(1e-7F));
    push_t push = {.nx = pair.x * inverse,
                   .ny = pair.y * inverse,
                   .overlap = lanes->radius + pair.radius - distance};
    push.near = pair.real & vf_less(vf_all(-batch->model.agent_gap), push.overlap) &
                vf_less(distance, batch->range);
    if (!is_plain && batch->hide)
        push.near &= vm_not(thr_lanes_hidden(walls, pair.x, pair.y));
    push.social = batch->model.agent_scale * vf_exp2(push.overlap * batch->decay);

    vm touching = push.near & vf_less(vf_all(0), push.overlap);
    if (__builtin_expect(vm_any(touching), 0)) {
        vm coincide = touching & vf_equal(distance, vf_all(0));
        if (vm_any(coincide)) {
            vf apart = vf_select(thr_walk_is_elder(lanes, walk), vf_all(-1), vf_all(1));
            push.nx = vf_select(coincide, apart, push.nx);
        }
        add_contact(sums, batch, touching, &push,
                    thr_walk_get(lanes, walk, batch->agents->vx) - batch->vx,
                    thr_walk_get(lanes, walk, batch->agents->vy) - batch->vy);
    }
    if (!is_plain && batch->is_ranked) {
        thr_lanes_t lanes_copy = *lanes; /* copies, so that the originals can stay in registers */
        thr_walk_t walk_copy = *walk;
        push = give_way(batch, &lanes_copy, &walk_copy, push);
    }
    add_social(sums, batch, &push);
}

THR_INLINE void add_neighbours(sums_t *sums, const batch_t *batch, const thr_lanes_t *lanes,
                               const thr_lane_walls_t *walls)
{
    bool is_plain = !batch->is_ranked && !lanes->stacked && !(batch->hide && walls->count);
    for (int strip = 0; strip < THR_STRIPS; strip++) {
        thr_walk_t walk = thr_walk_strip(lanes, strip);
        /* The usual case gets a loop of its own, from which the compiler drops all the tests. */
        if (is_plain && walk.is_close)
            for (; walk.left; thr_walk_on(&walk))
                add_neighbour(sums, batch, lanes, &walk, walls, true);
        else
            for (; walk.left; thr_walk_on(&walk))
                add_neighbour(sums, batch, lanes, &walk, walls, false);
    }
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
        add_contact(sums, batch, touching, &push, -batch->vx, -batch->vy);
    add_social(sums, batch, &push);
}

THR_INLINE void integrate(const sums_t *sums, const batch_t *batch, const thr_lanes_t *lanes)
{
    const thr_agents_t *agents = batch->agents;
    vf wanted = thr_lanes_get(lanes, agents->want_speed);
    float haste = 1 / THR_MAX(batch->model.reaction_time, batch->dt);
    vf ax = (wanted * thr_lanes_get(lanes, agents->want_x) - batch->vx) * haste +
            vi_to_float(sums->x) * (1 / UNITS);
    vf ay = (wanted * thr_lanes_get(lanes, agents->want_y) - batch->vy) * haste +
            vi_to_float(sums->y) * (1 / UNITS);
    vf xx = 1.0F + vi_to_float(sums->xx) * (1 / UNITS);
    vf yy = 1.0F + vi_to_float(sums->yy) * (1 / UNITS);
    vf xy = vi_to_float(sums->xy) * (1 / UNITS);
    vf scale = batch->dt / vf_max(xx * yy - xy * xy, vf_all(1));
    vf vx = batch->vx + (yy * ax - xy * ay) * scale;
    vf vy = batch->vy + (xx * ay - xy * ax) * scale;
    if (batch->model.limit_speed) {
        vf limit = vf_max(thr_lanes_get(lanes, agents->max_speed), wanted);
        vf speed = vf_max(vf_sqrt(vx * vx + vy * vy), vf_all(1e-6F));
        vf share = vf_min(limit / speed, vf_all(1));
        vx *= share;
        vy *= share;
    }
    thr_lanes_put(lanes, agents->next_vx, vx);
    thr_lanes_put(lanes, agents->next_vy, vy);
}

static bool priorities_differ(const thr_social_force_t *model, const thr_pass_t *pass)
{
    const float *priority = model->priority;
    const thr_row_t *rows = pass->visible.items;
    int differ = 0;
    for (int32_t i = 1; rows && i < pass->visible.count; i++)
        differ |= priority[rows[i]] != priority[rows[0]];
    for (int32_t i = 1; !rows && i < pass->visible.count; i++)
        differ |= priority[i] != priority[0];
    return differ;
}

void THR_KERNEL(thr_social_force_steer)(const thr_social_force_t *model, const thr_pass_t *pass,
                                        float reach)
{
    const thr_world_t *world = pass->world;
    const thr_grid_t *grid = thr_pass_grid(pass, reach);
    batch_t batch = {.model = *model,
                     .agents = &world->agents,
                     .dt = (float)world->dt,
                     .decay = LOG2_E / model->force_distance,
                     .hide = world->scenario->walls_hide,
                     .is_ranked = priorities_differ(model, pass)};
    thr_lane_walls_t walls = {0};
    for (int32_t first = 0; first < grid->count; first += THR_LANES) {
        thr_lanes_t lanes = thr_lanes_at(pass, grid, first);
        if (!vm_any(lanes.active))
            continue;
        batch.per_mass = UNITS / vf_max(thr_lanes_get(&lanes, model->mass), vf_all(1e-3F));
        batch.range = thr_lanes_get(&lanes, model->neighbor_range);
        batch.vx = thr_lanes_get(&lanes, world->agents.vx);
        batch.vy = thr_lanes_get(&lanes, world->agents.vy);
        thr_lanes_walls(&lanes, reach, &walls);
        sums_t sums = {0};
        add_neighbours(&sums, &batch, &lanes, &walls);
        vf shyness = walls.count ? shyness_of_walls(&batch, &lanes) : vf_all(1);
        for (size_t k = 0; k < walls.count; k++)
            add_wall(&sums, &batch, &lanes, &walls.items[k], shyness);
        integrate(&sums, &batch, &lanes);
    }
    free(walls.items);
}
