#include "sim/models/social_force.h"
#include "sim/simd/lanes.h"
#include "sim/simd/pack.h"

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
    float per_mass; /* UNITS over the lightest mass */
    vf range;
} batch_t;

/* A body or wall that repels the agent. */
typedef struct {
    vm near;
    vf nx, ny;  /* from it to the agent */
    vf overlap; /* negative if apart */
    vf social;  /* N */
} push_t;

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
    vf size = vf_min(push->social * batch->per_mass, vf_all(LARGEST_TERM));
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

/* The push of a body at the offset (x, y). `bodies` is the sum of the radii. */
THR_INLINE push_t push_from(const batch_t *batch, vf x, vf y, vf bodies)
{
    vf squared = x * x + y * y;
    vf inverse = -inverse_root(squared);
    vf overlap = bodies + squared * inverse;
    return (push_t){vf_less(vf_all(-batch->model.agent_gap), overlap), x * inverse, y * inverse,
                    overlap, batch->model.agent_scale * vf_exp2(overlap * batch->decay)};
}

THR_INLINE void add_touching(sums_t *sums, const batch_t *batch, const thr_lanes_t *lanes,
                             const thr_walk_t *walk, const thr_pair_t *pair, vm touching)
{
    const thr_agents_t *agents = batch->agents;
    push_t push = push_from(batch, pair->x, pair->y, lanes->radius + pair->radius);
    push.overlap = vf_max(push.overlap, vf_all(0));
    vm coincide = touching & vf_equal(pair->distance_squared, vf_all(0));
    if (vm_any(coincide))
        push.nx = vf_select(
            coincide, vf_select(thr_walk_is_elder(lanes, walk), vf_all(-1), vf_all(1)), push.nx);
    add_contact(sums, batch, touching, &push,
                thr_walk_get(lanes, walk, agents->vx) - thr_lanes_get(lanes, agents->vx),
                thr_walk_get(lanes, walk, agents->vy) - thr_lanes_get(lanes, agents->vy));
}

/* Only a third of the lanes' candidates are in range. These are packed together, so that distance
 * and repulsion are worked out in full vectors, and the results spread back to their lanes. */
enum { MOST_ROUNDS = 64, PACKED_ROOM = (MOST_ROUNDS + 1) * THR_LANES };

typedef struct {
    float x[PACKED_ROOM], y[PACKED_ROOM], bodies[PACKED_ROOM];
    vm masks[MOST_ROUNDS];
} packed_t;

typedef struct {
    int pairs, rounds;
} fill_t;

THR_INLINE void add_packed(sums_t *sums, const batch_t *batch, packed_t *packed, fill_t fill)
{
    vf_store(packed->x + fill.pairs, vf_all(1));
    vf_store(packed->y + fill.pairs, vf_all(1));
    vf_store(packed->bodies + fill.pairs, vf_all(1));
    for (int i = 0; i < fill.pairs; i += THR_LANES) {
        push_t push = push_from(batch, vf_load(packed->x + i), vf_load(packed->y + i),
                                vf_load(packed->bodies + i));
        sums_t terms = {0};
        add_social(&terms, batch, &push);
        vi_store(packed->x + i, terms.x);
        vi_store(packed->y + i, terms.y);
    }
    for (int round = 0, at = 0; round < fill.rounds; at += vm_count(packed->masks[round++])) {
        sums->x = vi_add(sums->x, vi_spread(packed->masks[round], vi_load(packed->x + at)));
        sums->y = vi_add(sums->y, vi_spread(packed->masks[round], vi_load(packed->y + at)));
    }
}

THR_INLINE void meet(sums_t *sums, const batch_t *batch, const thr_lanes_t *lanes,
                     const thr_walk_t *walk, packed_t *packed, fill_t *fill,
                     const thr_lane_walls_t *screens, bool is_ranked)
{
    thr_pair_t pair = thr_walk_pair(lanes, walk);
    vf bodies = lanes->radius + pair.radius;
    vm near = pair.real & vf_less(pair.distance_squared, batch->range * batch->range);
    if (screens)
        near &= vm_not(thr_lanes_hidden(screens, pair.x, pair.y));
    vm touching = near & vf_less(pair.distance_squared, bodies * bodies);
    if (__builtin_expect(vm_any(touching), 0))
        add_touching(sums, batch, lanes, walk, &pair, touching);
    if (is_ranked) {
        push_t push =
            give_way(batch, lanes->row, lanes->radius, thr_walk_fetch(walk, lanes->grid->row),
                     push_from(batch, pair.x, pair.y, bodies));
        push.near &= near;
        add_social(sums, batch, &push);
        return;
    }
    vi_store(packed->x + fill->pairs, vi_pack(near, vf_bits(pair.x)));
    vi_store(packed->y + fill->pairs, vi_pack(near, vf_bits(pair.y)));
    vi_store(packed->bodies + fill->pairs, vi_pack(near, vf_bits(bodies)));
    packed->masks[fill->rounds++] = near;
    fill->pairs += vm_count(near);
}

THR_INLINE void add_neighbours(sums_t *sums, const batch_t *batch, const thr_lanes_t *lanes,
                               const thr_lane_walls_t *walls, packed_t *packed)
{
    const thr_lane_walls_t *screens = batch->hide && walls->count ? walls : NULL;
    thr_walk_t walks[THR_STRIPS];
    for (int strip = 0; strip < THR_STRIPS; strip++)
        walks[strip] = thr_walk_strip(lanes, strip);
    for (int strip = 0; strip < THR_STRIPS;) {
        fill_t fill = {0};
        while (strip < THR_STRIPS && fill.rounds < MOST_ROUNDS) {
            thr_walk_t walk = walks[strip];
            int end = THR_MAX(walk.left - (MOST_ROUNDS - fill.rounds), 0);
            /* The usual case gets a loop of its own, from which the compiler drops all the tests.
             */
            if (walk.is_close && !screens && !lanes->stacked && !batch->is_ranked)
                for (; walk.left > end; thr_walk_on(&walk))
                    meet(sums, batch, lanes, &walk, packed, &fill, NULL, false);
            else
                for (; walk.left > end; thr_walk_on(&walk))
                    meet(sums, batch, lanes, &walk, packed, &fill, screens, batch->is_ranked);
            if (walk.left)
                walks[strip] = walk;
            strip += !walk.left;
        }
        add_packed(sums, batch, packed, fill);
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
        add_contact(sums, batch, touching, &push, -thr_lanes_get(lanes, batch->agents->vx),
                    -thr_lanes_get(lanes, batch->agents->vy));
    add_social(sums, batch, &push);
}

/* The sums are filed by row, so that the rest can read the table in order instead of gathering. */
THR_INLINE void file_sums(const sums_t *sums, const batch_t *batch, const thr_lanes_t *lanes)
{
    vi_scatter(batch->agents->next_vx, lanes->row, sums->x, lanes->active);
    vi_scatter(batch->agents->next_vy, lanes->row, sums->y, lanes->active);
    if (!vm_any(vm_not(vi_equal(sums->xx | sums->xy | sums->yy, vi_all(0)))))
        return;
    vi_scatter(batch->model.matrix[0], lanes->row, sums->xx, lanes->active);
    vi_scatter(batch->model.matrix[1], lanes->row, sums->xy, lanes->active);
    vi_scatter(batch->model.matrix[2], lanes->row, sums->yy, lanes->active);
}

/* Turns the filed sums of consecutive rows into velocities, and clears the matrix. */
THR_INLINE void integrate(const batch_t *batch, thr_row_t row, vm active)
{
    const thr_agents_t *agents = batch->agents;
    const thr_social_force_t *model = &batch->model;
    vf unit = (1 / batch->per_mass) / vf_max(vf_load(model->mass + row), vf_all(1e-3F));
    vf wanted = vf_load(agents->want_speed + row);
    vf vx = vf_load(agents->vx + row);
    vf vy = vf_load(agents->vy + row);
    float haste = 1 / THR_MAX(model->reaction_time, batch->dt);
    vf ax = (wanted * vf_load(agents->want_x + row) - vx) * haste +
            vi_to_float(vi_load(agents->next_vx + row)) * unit;
    vf ay = (wanted * vf_load(agents->want_y + row) - vy) * haste +
            vi_to_float(vi_load(agents->next_vy + row)) * unit;
    vi matrix[3];
    for (int i = 0; i < 3; i++)
        matrix[i] = vi_load(model->matrix[i] + row);
    vf scale = vf_all(batch->dt);
    vm touches = vm_not(vi_equal(matrix[0] | matrix[1] | matrix[2], vi_all(0)));
    if (vm_any(touches)) {
        vf xx = 1.0F + vi_to_float(matrix[0]) * unit;
        vf xy = vi_to_float(matrix[1]) * unit;
        vf yy = 1.0F + vi_to_float(matrix[2]) * unit;
        vf solved_x = vf_select(touches, yy * ax - xy * ay, ax);
        ay = vf_select(touches, xx * ay - xy * ax, ay);
        ax = solved_x;
        scale /= vf_max(xx * yy - xy * xy, vf_all(1));
        for (int i = 0; i < 3; i++)
            vi_store(model->matrix[i] + row, vi_all(0));
    }
    vx += ax * scale;
    vy += ay * scale;
    if (model->limit_speed) {
        vf limit = vf_max(vf_load(agents->max_speed + row), wanted);
        vf share = vf_min(limit / vf_max(vf_sqrt(vx * vx + vy * vy), vf_all(1e-6F)), vf_all(1));
        vx *= share;
        vy *= share;
    }
    vf_store(agents->next_vx + row, vf_select(active, vx, vf_load(agents->next_vx + row)));
    vf_store(agents->next_vy + row, vf_select(active, vy, vf_load(agents->next_vy + row)));
}

static void integrate_all(const batch_t *batch, const thr_pass_t *pass)
{
    int32_t count = pass->world->table.count;
    for (thr_row_t row = 0; row < count; row += THR_LANES) {
        vm active = vi_less(vi_lane(), vi_all(count - row));
        uint8_t flags[THR_LANES] = {0};
        if (pass->active && memcmp(pass->active + row, flags, THR_LANES) == 0)
            continue;
        memset(flags, 1, THR_LANES);
        if (pass->active && memcmp(pass->active + row, flags, THR_LANES) != 0)
            active &= vi_less(vi_all(0), vi_gather_bytes(pass->active + row, vi_lane()));
        integrate(batch, row, active);
    }
}

static bool differs_among_visible(const float *column, const thr_pass_t *pass)
{
    const thr_row_t *rows = pass->visible.items;
    int differs = 0;
    for (int32_t i = 1; rows && i < pass->visible.count; i++)
        differs |= column[rows[i]] != column[rows[0]];
    for (int32_t i = 1; !rows && i < pass->visible.count; i++)
        differs |= column[i] != column[0];
    return differs;
}

void THR_KERNEL(thr_social_force_steer)(const thr_social_force_t *model, const thr_pass_t *pass,
                                        float reach)
{
    const thr_world_t *world = pass->world;
    const thr_grid_t *grid = thr_pass_grid(pass, reach);
    batch_t batch = {.model = *model,
                     .agents = &world->agents,
                     .dt = (float)world->dt,
                     .per_mass = UNITS / model->lightest,
                     .decay = LOG2_E / model->force_distance,
                     .hide = world->scenario->walls_hide,
                     .is_ranked = differs_among_visible(model->priority, pass)};
    thr_lane_walls_t walls = {0};
    packed_t packed = {0};
    bool ranges_differ = differs_among_visible(model->neighbor_range, pass);
    for (int32_t first = 0; first < grid->count; first += THR_LANES) {
        thr_lanes_t lanes = thr_lanes_at(pass, grid, first);
        if (first == 0 || ranges_differ)
            batch.range = vf_min(thr_lanes_get(&lanes, model->neighbor_range), vf_all(reach));
        if (!vm_any(lanes.active))
            continue;
        thr_lanes_walls(&lanes, reach, &walls);
        sums_t sums = {0};
        add_neighbours(&sums, &batch, &lanes, &walls, &packed);
        vf shyness = walls.count ? shyness_of_walls(&batch, &lanes) : vf_all(1);
        for (size_t k = 0; k < walls.count; k++)
            add_wall(&sums, &batch, &lanes, &walls.items[k], shyness);
        file_sums(&sums, &batch, &lanes);
    }
    integrate_all(&batch, pass);
    free(walls.items);
}
