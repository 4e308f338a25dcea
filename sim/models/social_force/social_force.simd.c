/* The social force's kernel: sums the forces span by span, then turns them into velocities. */
#include "sim/models/social_force/social_force_pairs.h"

/* The sums are filed by row, so that the rest can read the table in order instead of gathering. */
THR_INLINE void file_sums(const span_t *span, const batch_t *batch, int32_t at, vm active)
{
    const totals_t *totals = &span->totals;
    vi row = vi_load(span->grid->row + span->first + at);
    vi_scatter(batch->agents->next_vx, row, vi_load(totals->x + at), active);
    vi_scatter(batch->agents->next_vy, row, vi_load(totals->y + at), active);
    if (!span->has_contacts)
        return;
    vi xx = vi_load(totals->xx + at);
    vi xy = vi_load(totals->xy + at);
    vi yy = vi_load(totals->yy + at);
    if (!vm_any(vm_not(vi_equal(xx | xy | yy, vi_all(0)))))
        return;
    vi_scatter(batch->model.matrix[0], row, xx, active);
    vi_scatter(batch->model.matrix[1], row, xy, active);
    vi_scatter(batch->model.matrix[2], row, yy, active);
}

/* Stops the k-th wall from pushing where another stands before it, and returns whether it still
 * pushes anybody. Most walls are out of range, so few come to the test against all the others. */
THR_INLINE bool screen_wall(const batch_t *batch, const thr_lanes_t *lanes, thr_lane_walls_t *walls,
                            size_t k)
{
    thr_wall_layer_t *wall = &walls->items[k];
    vm pushes = vf_less(vf_all(0), vf_load(wall->pushes)) &
                vf_less(vf_all(-batch->model.wall_gap), lanes->radius - vf_load(wall->distance));
    if (batch->hide && walls->count > 1 && vm_any(pushes)) {
        pushes &= vm_not(
            thr_lanes_hidden(walls, 0.99F * vf_load(wall->near_x), 0.99F * vf_load(wall->near_y)));
        vf_store(wall->pushes, vf_keep(pushes, vf_all(1)));
    }
    return vm_any(pushes);
}

THR_INLINE void add_walls(span_t *span, const batch_t *batch, const thr_lanes_t *lanes,
                          thr_lane_walls_t *walls)
{
    sums_t sums = {0};
    vf shyness = shyness_of_walls(batch, lanes);
    for (size_t k = 0; k < walls->count; k++)
        if (screen_wall(batch, lanes, walls, k))
            add_wall(&sums, batch, lanes, &walls->items[k], shyness);
    add_to_span(span, lanes->first - span->first, &sums);
}

static void sum_span(span_t *span, batch_t *batch, const thr_pass_t *pass, thr_lane_walls_t *walls)
{
    const thr_grid_t *grid = span->grid;
    int32_t count = THR_MIN(grid->count - span->first, SPAN);
    vm active[SPAN / THR_LANES];
    for (int32_t at = 0; at < count; at += THR_LANES) {
        thr_lanes_t lanes = thr_lanes_at(pass, grid, span->first + at);
        active[at / THR_LANES] = lanes.active;
        if (!vm_any(lanes.active))
            continue;
        if (!batch->has_one_range)
            batch->range =
                vf_min(thr_lanes_get(&lanes, batch->model.neighbor_range), vf_all(grid->reach));
        thr_lanes_walls(&lanes, grid->reach, walls);
        add_neighbours(span, batch, &lanes, walls);
        if (walls->count)
            add_walls(span, batch, &lanes, walls);
    }
    finish_span(span, batch);
    for (int32_t at = 0; at < count; at += THR_LANES)
        file_sums(span, batch, at, active[at / THR_LANES]);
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
        if (pass->active && thr_bytes_are(pass->active + row, 0))
            continue;
        if (pass->active && !thr_bytes_are(pass->active + row, 1))
            active &= vi_less(vi_all(0), vi_gather_bytes(pass->active + row, vi_lane()));
        integrate(batch, row, active);
    }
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
                     .is_ranked = !thr_rows_agree(model->priority, pass->visible),
                     .has_one_radius = grid->has_one_radius,
                     .has_one_range = thr_rows_agree(model->neighbor_range, pass->visible),
                     .range = vf_all(THR_MIN(model->neighbor_range[grid->row[0]], reach))};
    thr_lane_walls_t walls = {0};
    span_t span;
    for (int32_t first = 0; first < grid->count; first += SPAN) {
        begin_span(&span, grid, first);
        sum_span(&span, &batch, pass, &walls);
    }
    integrate_all(&batch, pass);
    free(walls.items);
}
