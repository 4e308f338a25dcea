#include "sim/models/cellular/cellular.h"

#include "sim/scenario/model.h"

static float reach(void *self, const thr_world_t *world)
{
    (void)world;
    return (float)(THR_REACH_IN_CELLS * ((const thr_cellular_t *)self)->cell_size);
}

static void steer(void *self, const thr_pass_t *pass, float largest_reach)
{
    (void)largest_reach;
    const thr_cellular_t *model = self;
    thr_world_t *world = pass->world;
    thr_agents_t *agents = &world->agents;
    const thr_grid_t *grid = thr_pass_grid(pass, reach(self, world));
    for (int32_t slot = 0; slot < grid->count; slot++) {
        thr_row_t row = grid->row[slot];
        if (!thr_pass_is_active(pass, row))
            continue;
        thr_vec_t velocity = thr_cellular_turn(model, world, grid, slot);
        agents->next_vx[row] = (float)velocity.x;
        agents->next_vy[row] = (float)velocity.y;
    }
}

/* Neighbours read `seat` all through the passes, so it changes only after them. */
static void commit_seats(void *self, thr_world_t *world)
{
    const thr_cellular_t *model = self;
    for (thr_row_t row = 0; row < world->table.count; row++)
        model->seat[row] = model->next_seat[row];
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    thr_cellular_t *model = self;
    double *lattice = thr_world_service(world, "lattice", sizeof *lattice, NULL, NULL);
    if (*lattice > 0 && *lattice != model->cell_size)
        return thr_refuse(error, element->where,
                          "cell_size is %g here but %g elsewhere; all cellular crowds share one "
                          "lattice, so give them the same",
                          model->cell_size, *lattice);
    *lattice = model->cell_size;
    model->per_metre = 1 / model->cell_size;
    model->purpose = element->purpose;
    thr_table_bind(&world->table,
                   (thr_component_t){"seat", sizeof(thr_seat_t), THR_MIGRATED | THR_GHOSTED},
                   &model->seat);
    thr_table_bind(&world->table, (thr_component_t){"next_seat", sizeof(thr_seat_t), THR_SCRATCH},
                   &model->next_seat);
    thr_world_add_system(
        world, (thr_system_t){"seats", THR_PHASE_MOVE, commit_seats, model, .writes = "seat"});
    return true;
}

static const thr_param_t params[] = {
    {THR_FIELD(thr_cellular_t, distance, THR_CHOICE), "dijkstra", NULL,
     "The floor field: the walking distance along the planner's way, or the straight distance",
     .of = "dijkstra euclidean"},
    {THR_FIELD(thr_cellular_t, cell_size, THR_NUMBER), "0.4", "m", "The side of a cell", 0.2, 2},
    {THR_FIELD(thr_cellular_t, sensitivity, THR_NUMBER), "30", NULL,
     "How surely people take the cell that gains most; 0 is a random walk", 0, 200},
    {THR_FIELD(thr_cellular_t, friction, THR_NUMBER), "0.3", NULL,
     "The odds that nobody gets a cell that several want", 0, 0.99},
    {THR_FIELD(thr_cellular_t, time_gap, THR_NUMBER), "0.4", "s",
     "How long a cell stays taken after somebody has walked out of it", 0, 1},
    {THR_FIELD(thr_cellular_t, patience, THR_NUMBER), "6", "s",
     "How long people are held up before they swap cells with somebody oncoming", 0, 1e6},
    {0},
};

static const thr_model_ops_t ops = {
    .dt = 0.05, .reach = reach, .steer = steer, .first_order = true};

const thr_module_t thr_module_cellular = {
    .name = "cellular",
    .elements =
        (const thr_element_type_t[]){
            {"model", "cellular", "A floor-field cellular automaton, with one person per cell",
             .record = {sizeof(thr_cellular_t), params}, .ops = &ops, .attach = attach},
            {0},
        },
};
