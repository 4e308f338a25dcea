/* Navigation meshes: convex facets, each in a sloping plane, that meet at portals. Facets may lie
 * above each other. */
#pragma once

#include "sim/geometry/queue.h"
#include "sim/geometry/sight.h"
#include "sim/scenario/scenario.h"

typedef struct {
    const int32_t *corners, *portals;
    int32_t corner_count, portal_count;
    thr_vec_t slope; /* its height is slope . p + level */
    double level;
    int32_t group;
    thr_vec_t centre; /* derived */
} thr_facet_t;

/** Once sealed, ends[0] is on the left of somebody who walks from facets[0] into facets[1]. */
typedef struct {
    int32_t ends[2], facets[2];
} thr_portal_t;

/** Its facet is on its right. */
typedef struct {
    int32_t ends[2], facet;
    int32_t next; /* or -1; chains that do not close have two sides */
} thr_mesh_wall_t;

/** People and goals that are this many metres off a mesh still count as on it. */
#define THR_MESH_REACH 1.0

#define THR_MESH_HELP "A mesh in Menge's format; without it, one is made from the area"

typedef struct thr_mesh thr_mesh_t;

/** What the asset reader "nav_mesh" makes. Everything lives in the scenario's arena. */
struct thr_mesh {
    const char *name; /* for messages */
    thr_vec_t *points;
    thr_portal_t *portals;
    thr_mesh_wall_t *walls;
    thr_facet_t *facets;
    const char **groups;
    int32_t point_count, portal_count, wall_count, facet_count, group_count;
    /** Set instead of the above if no file is named: fills and seals the mesh from an area. */
    bool (*triangulate)(thr_mesh_t *mesh, const thr_shape_t *area, thr_arena_t *arena,
                        thr_error_t *error);

    /* Derived. */
    bool *is_on_wall;    /* per point */
    thr_walls_t boxes;   /* per facet, the diagonal of its bounds */
    thr_walls_t outline; /* its walls, with their heights if it is stacked */
    bool stacked;
};

void thr_mesh_seal(thr_mesh_t *mesh, thr_arena_t *arena);
void thr_mesh_add_walls(const thr_mesh_t *mesh, thr_walls_t *walls, uint32_t classes);

/** For an element's `prepare`: makes the mesh from the scenario's area if it names no file. */
bool thr_mesh_prepare(const thr_mesh_t *mesh, const thr_element_t *element,
                      thr_scenario_t *scenario, thr_error_t *error);

/** The mesh that gives the scenario's elevation, or NULL. */
const thr_mesh_t *thr_ground_mesh(const thr_scenario_t *scenario);

static inline float thr_facet_height(const thr_facet_t *facet, thr_vec_t p)
{
    return (float)(thr_dot(facet->slope, p) + facet->level);
}

bool thr_facet_holds(const thr_mesh_t *mesh, int32_t facet, thr_vec_t p);
/** The facet's nearest point: `p` itself if it is inside. */
thr_vec_t thr_facet_nearest(const thr_mesh_t *mesh, int32_t facet, thr_vec_t p);

typedef struct {
    thr_vec_t at;
    float z;       /* of the facets there, the one nearest to this height; NAN for the highest */
    int32_t group; /* or -1 for any */
    double reach;  /* m: if there is none, the nearest within this */
} thr_mesh_query_t;

/** A facet, or -1. `scratch` is any array. */
int32_t thr_mesh_locate(const thr_mesh_t *mesh, thr_mesh_query_t query, thr_indices_t *scratch);

/* ---- Routes ---- */

/** A portal and the way through it: twice the portal, plus the side that one comes from. */
typedef int32_t thr_crossing_t;

/** Side 0 is the left. */
static inline int32_t thr_crossing_end(const thr_mesh_t *mesh, thr_crossing_t crossing, int side)
{
    return mesh->portals[crossing / 2].ends[(crossing & 1) ^ side];
}

static inline int32_t thr_crossing_into(const thr_mesh_t *mesh, thr_crossing_t crossing)
{
    return mesh->portals[crossing / 2].facets[!(crossing & 1)];
}

/** A mesh in use. */
typedef struct {
    const thr_mesh_t *mesh;
    thr_sight_t sight;           /* of the mesh's own walls */
    const thr_walls_t *barriers; /* the scenario's walls if some are doors or one-way, or NULL */
    struct thr_mesh_visit *visits;
    uint64_t searches;
    thr_heap_t queue;
    thr_indices_t route, scratch;
} thr_router_t;

thr_router_t *thr_world_router(thr_world_t *world, const thr_mesh_t *mesh);

typedef struct {
    thr_vec_t from, to;
    int32_t from_facet, to_facet;
    double width; /* m: narrower gaps are closed */
    const uint8_t *gate_shut;
} thr_mesh_trip_t;

/** A* search. Leaves the crossings in router->route. False if there is no way. */
bool thr_router_search(thr_router_t *router, const thr_mesh_trip_t *trip);

typedef struct {
    thr_vec_t at;
    int32_t index; /* of the crossing whose end it is; the count of crossings for `to` itself */
} thr_bend_t;

/** The funnel algorithm: where a taut string through the crossings first bends. */
thr_bend_t thr_first_bend(const thr_mesh_t *mesh, const thr_crossing_t *crossings, int32_t count,
                          thr_vec_t from, thr_vec_t to);

/** The facet of a goal with that shape, shifted by `shift`, or -1. Sets `*point` to a point of
 * both.
 */
int32_t thr_router_goal(thr_router_t *router, const thr_shape_t *shape, thr_vec_t shift, float z,
                        thr_vec_t *point);
