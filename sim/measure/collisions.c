/* Collisions: pairs of bodies that overlap, and did not before the latest move. */
#include "sim/measure/measure.h"
#include "sim/space/nearby.h"

typedef struct {
    thr_measure_t *measure;
    const thr_gauge_t *gauge;
} counter_t;

static float reach_of(void *self, const thr_world_t *world)
{
    (void)self;
    return 2 * thr_column_max(world, world->agents.radius);
}

static bool has_just_hit(const thr_world_t *world, thr_row_t row, const thr_neighbour_t *other,
                         double overlap)
{
    const thr_agents_t *agents = &world->agents;
    double touch = (double)agents->radius[row] + agents->radius[other->row] - overlap;
    thr_vec_t now = {other->x, other->y};
    thr_vec_t drift = {agents->vx[other->row] - agents->vx[row],
                       agents->vy[other->row] - agents->vy[row]};
    return thr_length(now) < touch && thr_distance(now, thr_scale(drift, world->dt)) >= touch;
}

static void count(void *self, const thr_pass_t *pass, float reach)
{
    const counter_t *counter = self;
    const thr_gauge_t *gauge = counter->gauge;
    const thr_shape_t *area = gauge->config->area;
    thr_world_t *world = pass->world;
    const thr_agents_t *agents = &world->agents;
    if (!thr_gauge_is_open(gauge, world->step))
        return;
    const thr_grid_t *grid = thr_pass_grid(pass, reach);
    thr_neighbours_t found = {0};
    int64_t hits = 0;
    for (int32_t slot = 0; slot < grid->count; slot++) {
        thr_row_t row = grid->row[slot];
        if (!thr_pass_is_active(pass, row) || !thr_gauge_sees(gauge, agents->z[row]) ||
            (area && !thr_shape_contains(area, thr_agent_position(agents, row))))
            continue;
        /* The larger of a pair counts it, and so need not look beyond its own width. */
        thr_neighbours(world, grid, slot, 2 * agents->radius[row], INT32_MAX, &found);
        for (size_t i = 0; i < found.count; i++) {
            thr_row_t other = found.items[i].row;
            int larger = THR_ORDER(agents->radius[row], agents->radius[other]);
            if (larger ? larger > 0 : agents->id[row] < agents->id[other])
                hits += has_just_hit(world, row, &found.items[i], gauge->config->overlap);
        }
    }
    free(found.items);
    thr_ledger_add(&counter->measure->ledger, gauge->channel, world->step, hits);
}

static void attach(thr_measure_t *measure, thr_gauge_t *gauge, thr_world_t *world)
{
    counter_t *counter =
        thr_arena_copy(&world->arena, &(counter_t){measure, gauge}, 1, sizeof(counter_t));
    THR_PUSH(world->interactions, (thr_interaction_t){reach_of, count, counter});
}

static void read_collisions(const thr_measure_t *measure, const thr_gauge_t *gauge,
                            const thr_world_t *world, thr_postings_t postings,
                            thr_results_t *results)
{
    thr_account_t hits = thr_account_of(postings, gauge->channel);
    results->readings[gauge->index].passage = thr_account_passage(hits, world->dt);
    thr_gauge_sample(measure, gauge, world, hits, results);
}

const thr_gauge_ops_t thr_collision_gauge = {1, attach, NULL, read_collisions};
