#include "sim/site/mesh.h"

#define TOUCH 1e-6      /* m within which a point is on a facet's edge */
#define OVERLAP 0.01    /* m by which facets must overlap in plan to be storeys */
#define STOREY_STEP 0.5 /* m by which they must differ in height */
#define WALL_BAND 1.0F  /* m above and below its foot within which a wall acts */

enum { MOST_PIECES = 1000 };

static thr_vec_t corner_of(const thr_mesh_t *mesh, const thr_facet_t *facet, int32_t i)
{
    return mesh->points[facet->corners[i < facet->corner_count ? i : 0]];
}

bool thr_facet_holds(const thr_mesh_t *mesh, int32_t index, thr_vec_t p)
{
    const thr_facet_t *facet = &mesh->facets[index];
    bool inside = false;
    for (int32_t i = 0; i < facet->corner_count; i++) {
        thr_vec_t a = thr_sub(corner_of(mesh, facet, i), p);
        thr_vec_t b = thr_sub(corner_of(mesh, facet, i + 1), p);
        inside ^= (a.y > 0) != (b.y > 0) && (thr_cross(a, b) > 0) == (b.y > 0);
    }
    return inside;
}

thr_vec_t thr_facet_nearest(const thr_mesh_t *mesh, int32_t index, thr_vec_t p)
{
    if (thr_facet_holds(mesh, index, p))
        return p;
    const thr_facet_t *facet = &mesh->facets[index];
    thr_vec_t best = corner_of(mesh, facet, 0);
    for (int32_t i = 0; i < facet->corner_count; i++) {
        thr_vec_t near =
            thr_segment_nearest(corner_of(mesh, facet, i), corner_of(mesh, facet, i + 1), p);
        best = thr_distance(near, p) < thr_distance(best, p) ? near : best;
    }
    return best;
}

static int32_t best_within(const thr_mesh_t *mesh, thr_mesh_query_t query, double reach,
                           thr_indices_t *found)
{
    int32_t best = -1;
    double least = INFINITY;
    found->count = 0;
    thr_walls_in_box(&mesh->boxes, thr_box_grown((thr_box_t){query.at, query.at}, reach), found);
    for (size_t i = 0; i < found->count; i++) {
        int32_t index = found->items[i];
        if ((query.group >= 0 && mesh->facets[index].group != query.group) ||
            (reach == 0 && !thr_facet_holds(mesh, index, query.at)))
            continue;
        thr_vec_t near = reach == 0 ? query.at : thr_facet_nearest(mesh, index, query.at);
        double height = thr_facet_height(&mesh->facets[index], near);
        double away = thr_distance(near, query.at);
        double score = away + (isnan(query.z) ? -TOUCH * height : fabs(height - query.z));
        if (away <= reach && score < least) {
            least = score;
            best = index;
        }
    }
    return best;
}

int32_t thr_mesh_locate(const thr_mesh_t *mesh, thr_mesh_query_t query, thr_indices_t *scratch)
{
    int32_t facet = best_within(mesh, query, 0, scratch);
    /* Somebody who is pushed over an edge stays on its storey, whatever lies below. */
    if (facet >= 0 && !(mesh->stacked && fabsf(thr_facet_height(&mesh->facets[facet], query.at) -
                                               query.z) > WALL_BAND))
        return facet;
    return best_within(mesh, query, fmax(query.reach, TOUCH), scratch);
}

/* Whether an edge of `one` has all of `other` outside it. */
static bool lies_apart(const thr_mesh_t *mesh, const thr_facet_t *one, const thr_facet_t *other)
{
    for (int32_t i = 0; i < one->corner_count; i++) {
        thr_vec_t a = corner_of(mesh, one, i);
        thr_vec_t edge = thr_unit(thr_sub(corner_of(mesh, one, i + 1), a));
        double inward = thr_cross(edge, thr_sub(one->centre, a)) > 0 ? 1 : -1, deepest = -INFINITY;
        for (int32_t k = 0; k < other->corner_count; k++)
            deepest =
                fmax(deepest, inward * thr_cross(edge, thr_sub(corner_of(mesh, other, k), a)));
        if (deepest < OVERLAP && thr_length(edge) > 0)
            return true;
    }
    return false;
}

static bool has_storeys(const thr_mesh_t *mesh)
{
    thr_indices_t found = {0};
    bool has = false;
    for (int32_t i = 0; !has && i < mesh->facet_count; i++) {
        const thr_facet_t *one = &mesh->facets[i];
        found.count = 0;
        thr_walls_in_box(&mesh->boxes,
                         (thr_box_t){mesh->boxes.list.items[i].a, mesh->boxes.list.items[i].b},
                         &found);
        for (size_t k = 0; !has && k < found.count; k++) {
            const thr_facet_t *other = &mesh->facets[found.items[k]];
            thr_vec_t p = thr_facet_nearest(mesh, found.items[k], one->centre);
            has = fabsf(thr_facet_height(one, p) - thr_facet_height(other, p)) > STOREY_STEP &&
                  !lies_apart(mesh, one, other) && !lies_apart(mesh, other, one);
        }
    }
    free(found.items);
    return has;
}

/* A sloping wall is cut into pieces, so that it does not reach up into the storey above it. */
static void add_pieces(const thr_mesh_t *mesh, const thr_mesh_wall_t *wall, bool reverse,
                       thr_walls_t *walls, thr_wall_style_t style)
{
    const thr_facet_t *facet = &mesh->facets[wall->facet];
    thr_vec_t a = mesh->points[wall->ends[reverse]], b = mesh->points[wall->ends[!reverse]];
    double rise =
        mesh->stacked ? fabsf(thr_facet_height(facet, b) - thr_facet_height(facet, a)) : 0;
    int pieces = (int)fmin(rise / STOREY_STEP + 1, MOST_PIECES);
    thr_vec_t from = a;
    for (int i = 1; i <= pieces; i++) {
        thr_vec_t to = i < pieces ? thr_add(a, thr_scale(thr_sub(b, a), (double)i / pieces)) : b;
        if (mesh->stacked) {
            float one = thr_facet_height(facet, from), other = thr_facet_height(facet, to);
            style.z_low = fminf(one, other) - WALL_BAND;
            style.z_high = fmaxf(one, other) + WALL_BAND;
        }
        int32_t index = (int32_t)walls->list.count;
        THR_PUSH(walls->list, (thr_wall_t){from, to, index - 1, index + 1, style});
        from = to;
    }
}

static void add_chain(const thr_mesh_t *mesh, int32_t start, bool *is_added, thr_walls_t *walls,
                      thr_wall_style_t style)
{
    int32_t first = (int32_t)walls->list.count, at = start;
    thr_indices_t chain = {0};
    for (; at >= 0 && !is_added[at]; at = mesh->walls[at].next) {
        is_added[at] = true;
        THR_PUSH(chain, at);
        add_pieces(mesh, &mesh->walls[at], false, walls, style);
    }
    while (at < 0 && chain.count > 0)
        add_pieces(mesh, &mesh->walls[chain.items[--chain.count]], true, walls, style);
    walls->list.items[first].previous = (int32_t)walls->list.count - 1;
    walls->list.items[walls->list.count - 1].next = first;
    free(chain.items);
}

void thr_mesh_add_walls(const thr_mesh_t *mesh, thr_walls_t *walls, uint32_t classes)
{
    thr_wall_style_t style = THR_PLAIN_WALL;
    style.classes = classes;
    bool *follows = thr_alloc((size_t)mesh->wall_count, sizeof *follows);
    bool *is_added = thr_alloc((size_t)mesh->wall_count, sizeof *is_added);
    for (int32_t i = 0; i < mesh->wall_count; i++)
        if (mesh->walls[i].next >= 0)
            follows[mesh->walls[i].next] = true;
    for (int loops = 0; loops < 2; loops++)
        for (int32_t i = 0; i < mesh->wall_count; i++)
            if (!is_added[i] && (loops || !follows[i]))
                add_chain(mesh, i, is_added, walls, style);
    free(follows);
    free(is_added);
}

static void seal_facet(thr_mesh_t *mesh, thr_facet_t *facet)
{
    thr_box_t box = THR_EMPTY_BOX;
    for (int32_t i = 0; i < facet->corner_count; i++) {
        thr_vec_t corner = corner_of(mesh, facet, i);
        box = thr_box_with(box, corner);
        facet->centre = thr_add(facet->centre, thr_scale(corner, 1.0 / facet->corner_count));
    }
    box = thr_box_grown(box, TOUCH);
    thr_walls_add(&mesh->boxes, (thr_vec_t[]){box.min, box.max}, 2, THR_CHAIN_OPEN, THR_PLAIN_WALL);
}

static void release(void *data)
{
    thr_walls_free(&((thr_mesh_t *)data)->boxes);
    thr_walls_free(&((thr_mesh_t *)data)->outline);
}

void thr_mesh_seal(thr_mesh_t *mesh, thr_arena_t *arena)
{
    thr_arena_defer(arena, release, mesh);
    for (int32_t i = 0; i < mesh->facet_count; i++)
        seal_facet(mesh, &mesh->facets[i]);
    thr_walls_index(&mesh->boxes);
    for (thr_portal_t *portal = mesh->portals; portal < mesh->portals + mesh->portal_count;
         portal++) {
        thr_vec_t way =
            thr_sub(mesh->facets[portal->facets[1]].centre, mesh->facets[portal->facets[0]].centre);
        int32_t left = portal->ends[0], right = portal->ends[1];
        if (thr_cross(way, thr_sub(mesh->points[left], mesh->points[right])) < 0)
            *portal = (thr_portal_t){{right, left}, {portal->facets[0], portal->facets[1]}};
    }
    mesh->is_on_wall = thr_arena_alloc(arena, (size_t)mesh->point_count, sizeof(bool));
    for (int32_t i = 0; i < mesh->wall_count; i++)
        mesh->is_on_wall[mesh->walls[i].ends[0]] = mesh->is_on_wall[mesh->walls[i].ends[1]] = true;
    mesh->stacked = has_storeys(mesh);
    thr_mesh_add_walls(mesh, &mesh->outline, UINT32_MAX);
    thr_walls_index(&mesh->outline);
}

bool thr_mesh_prepare(const thr_mesh_t *mesh, const thr_element_t *element,
                      thr_scenario_t *scenario, thr_error_t *error)
{
    if (!mesh->triangulate || mesh->facet_count > 0)
        return true;
    if (!scenario->area)
        return thr_refuse(error, element->where,
                          "%s has no mesh; name a 'file', or give the scenario an 'area' to make "
                          "one from",
                          element->type->name);
    bool has_thin_walls = thr_scenario_element(scenario, "section", "walls") ||
                          thr_scenario_element(scenario, "generator", "seating");
    for (int32_t i = 0; i < scenario->obstacles.count; i++)
        has_thin_walls |= THR_ITEM(scenario->obstacles, thr_shape_t *, i)->kind == THR_SHAPE_LINE;
    if (has_thin_walls)
        return thr_refuse(error, element->where,
                          "a mesh made from the area would ignore its lines, walls and seats; draw "
                          "them as polygons under 'obstacles', or use flow_field or road_map");
    return mesh->triangulate((thr_mesh_t *)mesh, scenario->area, &scenario->arena, error);
}
