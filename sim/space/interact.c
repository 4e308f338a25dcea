/* The interact phase: ghosts, the two passes, and keeping rows in the order of the grid. */
#include <string.h>

#include "sim/scenario/model.h"
#include "sim/space/nearby.h"

enum { GRID_COUNT = 4, STEPS_PER_SORT = 64 };

struct thr_pass_grids {
    thr_grid_t grid[GRID_COUNT];
    int built; /* in this pass */
    /* In the interior pass, who is active, and the few rows that may not be. */
    const uint8_t *active;
    thr_rows_t doubtful;
};

typedef struct {
    struct thr_pass_grids grids;
    thr_bytes_t zone, active, active_for_model;
    THR_ARRAY(thr_row_t) border_rows;
    uint64_t calls; /* of sort_rows() */
} interact_t;

const thr_grid_t *thr_pass_grid(const thr_pass_t *pass, float reach)
{
    struct thr_pass_grids *grids = pass->grids;
    for (int i = 0; i < THR_MIN(grids->built, GRID_COUNT); i++)
        if (grids->grid[i].reach == reach)
            return &grids->grid[i];
    thr_grid_t *grid = &grids->grid[grids->built++ % GRID_COUNT];
    thr_grid_build(grid, &pass->world->agents, pass->visible, reach, pass->world->simd);
    if (thr_has_storeys(pass->world))
        thr_grid_add_heights(grid, &pass->world->agents);
    if (grids->active)
        thr_grid_add_marks(grid, grids->active, grids->doubtful);
    return grid;
}

/* One cleared byte per row, ghosts and padding included. */
static uint8_t *byte_per_row(thr_bytes_t *bytes, const thr_table_t *table)
{
    size_t size = (size_t)table->count + (size_t)table->ghost_count + THR_ROW_PADDING;
    THR_RESERVE(*bytes, size);
    return memset(bytes->items, 0, size);
}

static void run_model(interact_t *self, thr_pass_t pass, size_t index, float reach)
{
    thr_world_t *world = pass.world;
    if (world->models.count > 1) {
        uint8_t *active = byte_per_row(&self->active_for_model, &world->table);
        for (thr_row_t row = 0; row < world->table.count; row++)
            active[row] = thr_pass_is_active(&pass, row) && world->agents.model[row] == index;
        pass.active = active;
    }
    const thr_element_t *model = world->models.items[index];
    const thr_model_ops_t *ops = model->type->ops;
    ops->steer(thr_self(world, model), &pass, reach);
}

static void run_pass(interact_t *self, thr_world_t *world, thr_rows_t visible,
                     const uint8_t *active)
{
    if (visible.count == 0)
        return;
    thr_pass_t pass = {world, visible, active, &self->grids};
    float reach = (float)world->census.reach;
    self->grids.built = 0;
    for (size_t i = 0; i < world->models.count; i++)
        run_model(self, pass, i, reach);
    for (size_t i = 0; i < world->interactions.count; i++)
        world->interactions.items[i].run(world->interactions.items[i].self, &pass, reach);
}

/* Most rows are interior, so the zones are searched eight at a time. */
static void find_border_rows(interact_t *self, const uint8_t *zone, int32_t count)
{
    self->border_rows.count = 0;
    for (thr_row_t first = 0; first < count; first += 8) {
        uint64_t eight = 0;
        memcpy(&eight, zone + first, sizeof eight);
        for (thr_row_t row = first; eight && row < first + 8; row++)
            if (zone[row] != THR_ZONE_INTERIOR)
                THR_PUSH(self->border_rows, row);
    }
}

static void run_interior(interact_t *self, thr_world_t *world, const uint8_t *zone)
{
    uint8_t *active = NULL;
    if (self->border_rows.count) {
        active = byte_per_row(&self->active, &world->table);
        memset(active, 1, (size_t)world->table.count);
    }
    for (size_t i = 0; active && i < self->border_rows.count; i++)
        active[self->border_rows.items[i]] = zone[self->border_rows.items[i]] != THR_ZONE_BORDER;
    self->grids.active = active;
    self->grids.doubtful = (thr_rows_t){self->border_rows.items, (int32_t)self->border_rows.count};
    run_pass(self, world, (thr_rows_t){NULL, world->table.count}, active);
    self->grids.active = NULL;
}

static void run_border(interact_t *self, thr_world_t *world, const uint8_t *zone)
{
    uint8_t *active = byte_per_row(&self->active, &world->table);
    for (size_t i = 0; i < self->border_rows.count; i++)
        active[self->border_rows.items[i]] = zone[self->border_rows.items[i]] == THR_ZONE_BORDER;
    for (int32_t ghost = 0; ghost < world->table.ghost_count; ghost++)
        THR_PUSH(self->border_rows, world->table.count + ghost);
    run_pass(self, world, (thr_rows_t){self->border_rows.items, (int32_t)self->border_rows.count},
             active);
}

static void interact(void *data, thr_world_t *world)
{
    interact_t *self = data;
    uint8_t *zone = byte_per_row(&self->zone, &world->table);
    const thr_border_t *borders = world->borders.items;
    for (size_t i = 0; i < world->borders.count; i++)
        borders[i].begin(borders[i].self, world, (float)world->census.reach, zone);
    if (world->borders.count)
        find_border_rows(self, zone, world->table.count);
    run_interior(self, world, zone);
    for (size_t i = 0; i < world->borders.count; i++)
        borders[i].end(borders[i].self, world);
    if (self->border_rows.count)
        run_border(self, world, zone);
    world->table.ghost_count = 0;
}

/* People move slowly, so an occasional sort keeps neighbours close in memory. */
static void sort_rows(void *data, thr_world_t *world)
{
    interact_t *self = data;
    if (self->calls++ % STEPS_PER_SORT != 0 || world->table.count == 0)
        return;
    thr_grid_t *grid = &self->grids.grid[0];
    thr_grid_build(grid, &world->agents, (thr_rows_t){NULL, world->table.count},
                   (float)world->census.reach, world->simd);
    thr_table_reorder(&world->table, grid->row);
}

static void release(void *data)
{
    interact_t *self = data;
    for (int i = 0; i < GRID_COUNT; i++)
        thr_grid_free(&self->grids.grid[i]);
    free(self->zone.items);
    free(self->active.items);
    free(self->active_for_model.items);
    free(self->border_rows.items);
}

static bool attach(thr_world_t *world, thr_error_t *error)
{
    (void)error;
    interact_t *self = thr_world_service(world, "interact", sizeof *self, release, NULL);
    thr_world_add_system(world, (thr_system_t){"sort", THR_PHASE_SETTLE, sort_rows, self,
                                               .after = "census migrate", .at_start = true});
    thr_world_add_system(world, (thr_system_t){"interact", THR_PHASE_INTERACT, interact, self,
                                               .reads = "x y vx vy want_x want_y want_speed",
                                               .writes = "next_vx next_vy"});
    return true;
}

const thr_module_t thr_module_interact = {"interact", .attach = attach};
