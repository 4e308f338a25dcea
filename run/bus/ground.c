/* Meshes and height fields on the bus. */
#include "run/bus.h"
#include "sim/site/mesh.h"
#include "sim/site/raster.h"

enum { MOST_SAMPLES = 512 }; /* along a side */

static Throng__Floor *describe_facet(const thr_mesh_t *mesh, const thr_facet_t *facet,
                                     thr_arena_t *arena)
{
    thr_vec_t *ring = thr_arena_alloc(arena, (size_t)facet->corner_count, sizeof *ring);
    for (int32_t i = 0; i < facet->corner_count; i++)
        ring[i] = mesh->points[facet->corners[i]];
    const thr_shape_t *area =
        thr_shape_chains(arena, THR_SHAPE_POLYGON, &(thr_chain_t){ring, facet->corner_count}, 1);
    Throng__Floor *floor = THR_NEW(arena, throng__floor);
    floor->area = thr_bus_shape(arena, area);
    floor->z = thr_facet_height(facet, area->centre);
    floor->slope_x = facet->slope.x;
    floor->slope_y = facet->slope.y;
    return floor;
}

static Throng__Terrain *describe_heights(const thr_raster_t *heights, thr_arena_t *arena)
{
    int32_t stride = (THR_MAX(heights->columns, heights->rows) - 1) / MOST_SAMPLES + 1;
    Throng__Terrain *terrain = THR_NEW(arena, throng__terrain);
    terrain->x = heights->origin.x;
    terrain->y = heights->origin.y;
    terrain->cell = heights->cell * stride;
    terrain->columns = (uint32_t)((heights->columns - 1) / stride + 1);
    terrain->rows = (uint32_t)((heights->rows - 1) / stride + 1);
    terrain->heights = thr_arena_alloc(arena, terrain->columns * terrain->rows, sizeof(float));
    for (int32_t row = 0; row < heights->rows; row += stride)
        for (int32_t column = 0; column < heights->columns; column += stride)
            terrain->heights[terrain->n_heights++] = thr_raster_at(heights, column, row, 0);
    return terrain;
}

static void describe(void *self, thr_world_t *world, Throng__Geometry *geometry, thr_arena_t *arena)
{
    (void)self;
    const thr_raster_t *heights = thr_ground_raster(world->scenario);
    const thr_mesh_t *mesh = thr_ground_mesh(world->scenario);
    if (heights)
        geometry->terrain = describe_heights(heights, arena);
    if (!mesh)
        return;
    geometry->n_floors = (size_t)mesh->facet_count;
    geometry->floors = thr_arena_alloc(arena, geometry->n_floors, sizeof(Throng__Floor *));
    for (int32_t i = 0; i < mesh->facet_count; i++)
        geometry->floors[i] = describe_facet(mesh, &mesh->facets[i], arena);
}

static bool configure(void *self, thr_run_t *run, thr_error_t *error)
{
    (void)self, (void)error;
    thr_bus_extend(run, (thr_bus_extension_t){.describe = describe});
    return true;
}

const thr_attachment_t thr_attachment_bus_ground = {"bus_ground", 1, .configure = configure};
