/* <ObstacleSet>, <SpatialQuery> and <Elevation>. */
#include <string.h>

#include "io/menge/reader.h"
#include "io/menge/unread.h"
#include "io/text/text.h"
#include "sim/geometry/shape.h"

typedef THR_ARRAY(thr_vec_t) ring_t;

static bool is_clockwise(const ring_t *ring)
{
    const thr_vec_t *points = ring->items;
    double twice_area = 0;
    for (size_t i = 2; i < ring->count; i++)
        twice_area += thr_cross(thr_sub(points[i - 1], points[0]), thr_sub(points[i], points[0]));
    return twice_area < 0;
}

static bool holds_a_start(thr_menge_t *menge, const ring_t *ring)
{
    thr_chain_t chain = {ring->items, (int32_t)ring->count};
    const thr_shape_t *shape = thr_shape_chains(&menge->arena, THR_SHAPE_POLYGON, &chain, 1);
    for (size_t i = 0; i < menge->starts.count; i++)
        if (thr_shape_contains(shape, menge->starts.items[i]))
            return true;
    return false;
}

/* A clockwise polygon round people is an enclosure. Any other is most likely a slip. */
static void check_winding(thr_menge_t *menge, const thr_xml_t *xml, const ring_t *ring)
{
    if (menge->warning_count >= THR_MENGE_WARNING_LIMIT || !is_clockwise(ring) ||
        holds_a_start(menge, ring) || !thr_menge_may_warn(menge))
        return;
    thr_document_warn(
        menge->document, xml->where,
        "the <Obstacle> that starts at (%g, %g) is clockwise, so people can walk into "
        "it but not out; to keep them out, list its vertices in reverse",
        ring->items[0].x, ring->items[0].y);
}

static void add_obstacle(thr_menge_t *menge, const thr_xml_t *xml, thr_node_t *classes)
{
    thr_node_t *wall = thr_menge_fill(menge, xml, "{points: [], closed: flag$closed=0}");
    thr_menge_set(menge, wall, "classes", classes);
    ring_t ring = {0};
    THR_XML_EACH (vertex, xml, "Vertex") {
        thr_vec_t at = thr_menge_point(menge, vertex, "p_x", "p_y");
        THR_PUSH(ring, at);
        thr_menge_append(menge, wall, "points", thr_node_point(menge->document, vertex->where, at));
    }
    if (ring.count < 2)
        thr_refuse(menge->error, xml->where,
                   "<Obstacle> is too short; give it two <Vertex> or more");
    else if (strcmp(thr_node_get(wall, "closed")->text, "true") == 0)
        check_winding(menge, xml, &ring);
    free(ring.items);
    thr_menge_append(menge, menge->document->root, "walls", wall);
}

static thr_node_t *listed_obstacles(thr_menge_t *menge, const thr_xml_t *xml)
{
    thr_node_t *classes = thr_menge_fill(menge, xml, "mask$class");
    THR_XML_EACH (obstacle, xml, "Obstacle")
        add_obstacle(menge, obstacle, classes);
    return classes;
}

static thr_node_t *mesh_obstacles(thr_menge_t *menge, const thr_xml_t *xml)
{
    thr_node_t *walls = thr_menge_fill(menge, xml, "{file: path$file_name, classes: mask$class}");
    thr_menge_append(menge, menge->document->root, "mesh_walls", walls);
    return walls;
}

thr_node_t *thr_menge_height_field(thr_menge_t *menge, const thr_xml_t *xml)
{
    const char *name = thr_menge_fill(menge, xml, "path$file_name")->text;
    const char *path = thr_path_beside(&menge->document->arena, xml->where.file, name);
    const thr_xml_t *field = thr_menge_read_file(menge, path, xml->where, "HeightField");
    if (!field)
        return thr_node_map(menge->document, xml->where);
    return thr_menge_fill(menge, field,
                          "{picture: path$file_name, cell: $cell_size, scale: $vert_scale, "
                          "origin: [$x, $y], blur: $kernel}");
}

static const thr_menge_type_t obstacle_sets[] = {
    {"explicit", NULL, listed_obstacles}, {"nav_mesh", NULL, mesh_obstacles}, {0}};

/* These two give top-level keys. */
static const thr_menge_type_t queries[] = {
    {"kd-tree", "{walls_hide: false}"},
    {"nav_mesh", "{walls_hide: true, mesh_walls: [{file: path$file_name, classes: 1}], "
                 "elevation: {nav_mesh: path$file_name}}"},
    {0},
};

static const thr_menge_type_t elevations[] = {
    {"flat", "{}"},
    {"nav_mesh", "{elevation: {nav_mesh: path$file_name}}"},
    {"height_field", "{elevation: {height_field: heights$}}"},
    {0},
};

/* A mesh's query knows no other obstacles than its own. */
static void skip_obstacles(thr_menge_t *menge, const thr_xml_t *set)
{
    thr_menge_pass_over(menge, set);
    if (set->child && thr_menge_may_warn(menge))
        thr_document_warn(
            menge->document, set->where,
            "these obstacles are not used, as in Menge: with a <SpatialQuery> of type "
            "nav_mesh, only the mesh's walls exist");
}

void thr_menge_ground(thr_menge_t *menge, const thr_xml_t *scene)
{
    thr_node_t *root = menge->document->root;
    const thr_xml_t *query = thr_menge_only_child(menge, scene, "SpatialQuery");
    if (query)
        thr_menge_merge(menge, root, thr_menge_translate(menge, query, queries));
    const thr_xml_t *elevation = thr_menge_only_child(menge, scene, "Elevation");
    if (elevation)
        thr_menge_merge(menge, root, thr_menge_translate(menge, elevation, elevations));
    bool is_meshed = thr_node_get(root, "mesh_walls") != NULL;
    THR_XML_EACH (set, scene, "ObstacleSet")
        if (is_meshed)
            skip_obstacles(menge, set);
        else
            thr_menge_translate(menge, set, obstacle_sets);
}
