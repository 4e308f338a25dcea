/* Menge's navigation meshes. Each polygon's centre and list of nearby walls are read but not used.
 */
#include "io/nav/area_mesh.h"
#include "io/nav/tokens.h"

#define SHORTEST 1e-5 /* m, for portals and walls */
#define ASTRAY 0.5    /* m by which a portal may miss its polygons */

typedef struct {
    thr_tokens_t tokens;
    thr_scenario_t *scenario; /* for warnings */
    thr_arena_t *arena;
    thr_mesh_t *mesh;
    int *portal_lines, *wall_lines;
    THR_ARRAY(thr_facet_t) facets;
    THR_ARRAY(const char *) groups;
    thr_map_t group_names;
} reader_t;

static void read_ends(reader_t *reader, const char *what, int32_t ends[2])
{
    const thr_mesh_t *mesh = reader->mesh;
    for (int i = 0; i < 2; i++)
        ends[i] = thr_tokens_index(&reader->tokens, what, 0, mesh->point_count);
    if (reader->tokens.ok && thr_distance(mesh->points[ends[0]], mesh->points[ends[1]]) < SHORTEST)
        thr_tokens_refuse(&reader->tokens, reader->tokens.where.line,
                          "vertices %d and %d lie at the same place; join two that differ", ends[0],
                          ends[1]);
}

static void read_points(reader_t *reader)
{
    thr_mesh_t *mesh = reader->mesh;
    mesh->point_count = thr_tokens_count(&reader->tokens, "the number of vertices", 3);
    mesh->points = thr_arena_alloc(reader->arena, (size_t)mesh->point_count, sizeof *mesh->points);
    for (int32_t i = 0; reader->tokens.ok && i < mesh->point_count; i++)
        mesh->points[i] = thr_tokens_point(&reader->tokens, "a vertex's coordinate");
}

static void read_portals(reader_t *reader)
{
    thr_mesh_t *mesh = reader->mesh;
    thr_tokens_t *tokens = &reader->tokens;
    mesh->portal_count = thr_tokens_count(tokens, "the number of portals", 0);
    mesh->portals =
        thr_arena_alloc(reader->arena, (size_t)mesh->portal_count, sizeof *mesh->portals);
    reader->portal_lines = thr_alloc((size_t)mesh->portal_count, sizeof(int));
    for (int32_t i = 0; tokens->ok && i < mesh->portal_count; i++) {
        read_ends(reader, "a portal's vertex", mesh->portals[i].ends);
        for (int side = 0; side < 2; side++)
            mesh->portals[i].facets[side] = thr_tokens_index(tokens, "a portal's polygon", 0, 1e7);
        reader->portal_lines[i] = tokens->where.line;
    }
}

static void read_walls(reader_t *reader)
{
    thr_mesh_t *mesh = reader->mesh;
    thr_tokens_t *tokens = &reader->tokens;
    mesh->wall_count = thr_tokens_count(tokens, "the number of walls", 0);
    mesh->walls = thr_arena_alloc(reader->arena, (size_t)mesh->wall_count, sizeof *mesh->walls);
    reader->wall_lines = thr_alloc((size_t)mesh->wall_count, sizeof(int));
    for (int32_t i = 0; tokens->ok && i < mesh->wall_count; i++) {
        read_ends(reader, "a wall's vertex", mesh->walls[i].ends);
        mesh->walls[i].facet = thr_tokens_index(tokens, "a wall's polygon", 0, 1e7);
        mesh->walls[i].next = thr_tokens_index(tokens, "the next wall", -1, mesh->wall_count);
        reader->wall_lines[i] = tokens->where.line;
    }
}

static int32_t *read_list(reader_t *reader, const char *what, int32_t least, int32_t end,
                          int32_t *count)
{
    *count = thr_tokens_count(&reader->tokens, "the length of a polygon's list", least);
    int32_t *list = thr_arena_alloc(reader->arena, (size_t)*count, sizeof *list);
    for (int32_t i = 0; reader->tokens.ok && i < *count; i++)
        list[i] = thr_tokens_index(&reader->tokens, what, 0, end);
    return list;
}

/* A portal from a polygon to itself leads nowhere, and is left out. */
static void read_facet_portals(reader_t *reader, thr_facet_t *facet, int32_t index)
{
    thr_tokens_t *tokens = &reader->tokens;
    int32_t count = 0;
    int32_t *listed =
        read_list(reader, "a polygon's portal", 0, reader->mesh->portal_count, &count);
    facet->portals = listed;
    for (int32_t i = 0; tokens->ok && i < count; i++) {
        const int32_t *sides = reader->mesh->portals[listed[i]].facets;
        if (sides[0] == sides[1])
            continue;
        if (sides[0] != index && sides[1] != index)
            thr_tokens_refuse(tokens, tokens->where.line,
                              "polygon %d lists portal %d, which joins polygons %d and %d (line "
                              "%d); correct one of them",
                              index, listed[i], sides[0], sides[1],
                              reader->portal_lines[listed[i]]);
        listed[facet->portal_count++] = listed[i];
    }
}

static void read_facet(reader_t *reader)
{
    const thr_mesh_t *mesh = reader->mesh;
    thr_tokens_t *tokens = &reader->tokens;
    int32_t index = (int32_t)reader->facets.count, wall_count;
    thr_facet_t facet = {.group = (int32_t)reader->groups.count - 1};
    thr_tokens_point(tokens, "a polygon's centre");
    facet.corners =
        read_list(reader, "a polygon's vertex", 3, mesh->point_count, &facet.corner_count);
    facet.slope = thr_tokens_point(tokens, "a polygon's slope");
    facet.level = thr_tokens_number(tokens, "a polygon's height");
    read_facet_portals(reader, &facet, index);
    read_list(reader, "a polygon's wall", 0, mesh->wall_count, &wall_count);
    THR_PUSH(reader->facets, facet);
}

static void read_groups(reader_t *reader)
{
    thr_tokens_t *tokens = &reader->tokens;
    do {
        const char *name = thr_tokens_word(tokens, "a group's name");
        if ((*thr_map_put(&reader->group_names, thr_hash_text(name)))++)
            thr_tokens_refuse(tokens, tokens->where.line,
                              "there are two groups '%.40s'; rename one", name);
        THR_PUSH(reader->groups, thr_arena_string(reader->arena, name));
        int32_t count = thr_tokens_count(tokens, "the number of a group's polygons", 0);
        for (int32_t i = 0; tokens->ok && i < count; i++)
            read_facet(reader);
    } while (thr_tokens_are_left(tokens));
    thr_mesh_t *mesh = reader->mesh;
    mesh->facet_count = (int32_t)reader->facets.count;
    mesh->facets = thr_arena_copy(reader->arena, reader->facets.items, reader->facets.count,
                                  sizeof *mesh->facets);
    mesh->group_count = (int32_t)reader->groups.count;
    mesh->groups = thr_arena_copy(reader->arena, reader->groups.items, reader->groups.count,
                                  sizeof *mesh->groups);
    if (mesh->facet_count == 0)
        thr_tokens_refuse(tokens, tokens->where.line, "the mesh has no polygons; add some");
}

static void check_portal(reader_t *reader, int32_t index)
{
    const thr_mesh_t *mesh = reader->mesh;
    const thr_portal_t *portal = &mesh->portals[index];
    int line = reader->portal_lines[index];
    if (THR_MAX(portal->facets[0], portal->facets[1]) >= mesh->facet_count) {
        thr_tokens_refuse(
            &reader->tokens, line,
            "portal %d joins polygons %d and %d; name two different ones from 0 to %d", index,
            portal->facets[0], portal->facets[1], mesh->facet_count - 1);
        return;
    }
    if (portal->facets[0] == portal->facets[1]) {
        thr_scenario_warn(reader->scenario, (thr_where_t){reader->tokens.where.file, line},
                          "portal %d leads from polygon %d to itself, and is left out", index,
                          portal->facets[0]);
        return;
    }
    for (int i = 0; i < 4; i++) {
        thr_vec_t end = mesh->points[portal->ends[i % 2]];
        if (thr_distance(end, thr_facet_nearest(mesh, portal->facets[i / 2], end)) > ASTRAY)
            thr_tokens_refuse(
                &reader->tokens, line,
                "vertex %d of portal %d does not touch polygon %d; correct the portal",
                portal->ends[i % 2], index, portal->facets[i / 2]);
    }
}

static void check_walls(reader_t *reader)
{
    const thr_mesh_t *mesh = reader->mesh;
    bool *follows = thr_alloc((size_t)mesh->wall_count, sizeof *follows);
    for (int32_t i = 0; reader->tokens.ok && i < mesh->wall_count; i++) {
        const thr_mesh_wall_t *wall = &mesh->walls[i];
        int line = reader->wall_lines[i];
        if (wall->facet >= mesh->facet_count)
            thr_tokens_refuse(&reader->tokens, line,
                              "a wall's polygon cannot be %d; use a whole number from 0 to %d",
                              wall->facet, mesh->facet_count - 1);
        if (wall->next < 0)
            continue;
        if (thr_distance(mesh->points[wall->ends[1]],
                         mesh->points[mesh->walls[wall->next].ends[0]]) > SHORTEST)
            thr_tokens_refuse(&reader->tokens, line,
                              "wall %d ends at vertex %d, but the next wall, %d, starts at vertex "
                              "%d; name the wall that continues it, or -1",
                              i, wall->ends[1], wall->next, mesh->walls[wall->next].ends[0]);
        if (follows[wall->next])
            thr_tokens_refuse(&reader->tokens, line,
                              "wall %d is the next of two walls; end one of them with -1",
                              wall->next);
        follows[wall->next] = true;
    }
    free(follows);
}

static const void *read_mesh(thr_builder_t *builder, const char *path, thr_where_t named_at)
{
    thr_arena_t *arena = &builder->scenario->arena;
    thr_mesh_t *mesh = thr_arena_alloc(arena, 1, sizeof *mesh);
    mesh->name = thr_arena_print(arena, "the mesh %s", path);
    reader_t reader = {thr_tokens_open(builder, path, named_at), builder->scenario, arena, mesh};
    read_points(&reader);
    read_portals(&reader);
    read_walls(&reader);
    read_groups(&reader);
    for (int32_t i = 0; reader.tokens.ok && i < mesh->portal_count; i++)
        check_portal(&reader, i);
    check_walls(&reader);
    free(reader.portal_lines);
    free(reader.wall_lines);
    free(reader.facets.items);
    free(reader.groups.items);
    thr_map_free(&reader.group_names);
    if (!thr_tokens_close(&reader.tokens))
        return NULL;
    thr_mesh_seal(mesh, arena);
    return mesh;
}

/* The area may not be read yet, so the triangles are made when the scenario is sealed. */
static const void *mesh_of_area(thr_builder_t *builder, const thr_node_t *node)
{
    if (node->count > 0) {
        thr_error_set(builder->error, THR_BAD_INPUT, node->where,
                      "a mesh cannot be written here; name its file");
        return NULL;
    }
    thr_mesh_t mesh = {"the mesh of the area", .triangulate = thr_mesh_triangulate};
    return thr_arena_copy(&builder->scenario->arena, &mesh, 1, sizeof mesh);
}

const thr_asset_reader_t thr_asset_nav_mesh = {"nav_mesh", read_mesh, mesh_of_area};
