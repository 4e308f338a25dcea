#include "io/nav/area_mesh.h"

#include "base/hash.h"
#include "io/nav/triangles.h"

typedef struct {
    thr_mesh_t *mesh;
    GEOSContextHandle_t geos;
    thr_map_t points; /* by coordinates, to the index plus one */
    thr_map_t edges;  /* by their ends, clockwise, to the facet plus one */
} mesher_t;

static int32_t point_index(mesher_t *mesher, thr_vec_t p)
{
    uint64_t *slot = thr_map_put(&mesher->points, thr_hash_bytes(0, &p, sizeof p));
    if (!*slot) {
        mesher->mesh->points[mesher->mesh->point_count] = p;
        *slot = (uint64_t)++mesher->mesh->point_count;
    }
    return (int32_t)*slot - 1;
}

/* `lists` has room for its three corners and three portals. */
static void add_triangle(mesher_t *mesher, const GEOSGeometry *triangle, int32_t *lists)
{
    const GEOSCoordSequence *ring =
        GEOSGeom_getCoordSeq_r(mesher->geos, GEOSGetExteriorRing_r(mesher->geos, triangle));
    thr_vec_t p[3];
    for (unsigned i = 0; i < 3; i++)
        GEOSCoordSeq_getXY_r(mesher->geos, ring, i, &p[i].x, &p[i].y);
    bool is_clockwise = thr_cross(thr_sub(p[1], p[0]), thr_sub(p[2], p[0])) < 0;
    for (int i = 0; i < 3; i++)
        lists[i] = point_index(mesher, p[is_clockwise ? i : 2 - i]);
    thr_mesh_t *mesh = mesher->mesh;
    mesh->facets[mesh->facet_count++] = (thr_facet_t){lists, lists + 3, 3};
    for (int i = 0; i < 3; i++)
        *thr_map_put(&mesher->edges, thr_cell_key(lists[i], lists[(i + 1) % 3])) =
            (uint64_t)mesh->facet_count;
}

static void add_portal(thr_mesh_t *mesh, thr_portal_t portal)
{
    for (int side = 0; side < 2; side++) {
        thr_facet_t *facet = &mesh->facets[portal.facets[side]];
        ((int32_t *)facet->portals)[facet->portal_count++] = mesh->portal_count;
    }
    mesh->portals[mesh->portal_count++] = portal;
}

/* Edges that two triangles share are portals, and the rest walls. */
static void join_triangles(mesher_t *mesher)
{
    thr_mesh_t *mesh = mesher->mesh;
    int32_t *wall_from = thr_alloc((size_t)mesh->point_count, sizeof *wall_from); /* plus one */
    for (int32_t edge = 0; edge < 3 * mesh->facet_count; edge++) {
        int32_t facet = edge / 3, a = mesh->facets[facet].corners[edge % 3];
        int32_t b = mesh->facets[facet].corners[(edge + 1) % 3];
        const uint64_t *other = thr_map_find(&mesher->edges, thr_cell_key(b, a));
        if (!other) {
            mesh->walls[mesh->wall_count++] = (thr_mesh_wall_t){{a, b}, facet};
            wall_from[a] = mesh->wall_count;
        } else if (a < b) {
            add_portal(mesh, (thr_portal_t){{a, b}, {facet, (int32_t)*other - 1}});
        }
    }
    for (thr_mesh_wall_t *wall = mesh->walls; wall < mesh->walls + mesh->wall_count; wall++) {
        wall->next = wall_from[wall->ends[1]] - 1;
        wall_from[wall->ends[1]] = 0;
    }
    free(wall_from);
}

static void fill(mesher_t *mesher, const GEOSGeometry *triangles, thr_arena_t *arena)
{
    thr_mesh_t *mesh = mesher->mesh;
    size_t count = (size_t)GEOSGetNumGeometries_r(mesher->geos, triangles);
    int32_t *lists = thr_arena_alloc(arena, 6 * count, sizeof *lists);
    mesh->points = thr_arena_alloc(arena, 3 * count, sizeof *mesh->points);
    mesh->portals = thr_arena_alloc(arena, 3 * count, sizeof *mesh->portals);
    mesh->walls = thr_arena_alloc(arena, 3 * count, sizeof *mesh->walls);
    mesh->facets = thr_arena_alloc(arena, count, sizeof *mesh->facets);
    for (size_t i = 0; i < count; i++)
        add_triangle(mesher, GEOSGetGeometryN_r(mesher->geos, triangles, (int)i), lists + 6 * i);
    join_triangles(mesher);
    thr_mesh_seal(mesh, arena);
}

bool thr_mesh_triangulate(thr_mesh_t *mesh, const thr_shape_t *area, thr_arena_t *arena,
                          thr_error_t *error)
{
    mesher_t mesher = {mesh, GEOS_init_r()};
    GEOSGeometry *triangles = thr_triangles(mesher.geos, area);
    if (triangles)
        fill(&mesher, triangles, arena);
    GEOSGeom_destroy_r(mesher.geos, triangles);
    GEOS_finish_r(mesher.geos);
    thr_map_free(&mesher.points);
    thr_map_free(&mesher.edges);
    return mesh->facet_count > 0 ||
           thr_refuse(error, area->where,
                      "the area cannot be cut into triangles; use the planner flow_field or "
                      "road_map, or name a mesh file");
}
