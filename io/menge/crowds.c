/* <AgentGroup>. Each of its generators becomes a crowd, so ids run as in Menge. */
#include "io/menge/reader.h"
#include "io/menge/unread.h"

static thr_node_t *listed(thr_menge_t *menge, const thr_xml_t *xml)
{
    thr_node_t *points = thr_node_list(menge->document, xml->where);
    THR_XML_EACH (agent, xml, "Agent") {
        thr_vec_t at = thr_menge_point(menge, agent, "p_x", "p_y");
        THR_PUSH(menge->starts, at);
        thr_node_push(menge->document, points, thr_node_point(menge->document, agent->where, at));
    }
    if (points->count == 0)
        return thr_node_map(menge->document, xml->where);
    if (!thr_menge_attribute(menge, xml, "displace_dist"))
        return thr_menge_element(menge, "at", points);
    thr_node_t *settings = thr_menge_fill(menge, xml, "{noise: draw$displace_}");
    thr_menge_set(menge, settings, "at", points);
    return thr_menge_element(menge, "place", thr_menge_element(menge, "points", settings));
}

static thr_node_t *listed_on_mesh(thr_menge_t *menge, const thr_xml_t *xml)
{
    thr_node_t *crowd = listed(menge, xml);
    thr_menge_merge(menge, menge->document->root,
                    thr_menge_fill(menge, xml, "{elevation: {nav_mesh: path$file_name}}"));
    if (crowd->count > 0)
        thr_menge_merge(menge, crowd, thr_menge_fill(menge, xml, "{floor: text$group_name=}"));
    return crowd;
}

static thr_node_t *grid(thr_menge_t *menge, const thr_xml_t *xml)
{
    THR_PUSH(menge->starts, thr_menge_point(menge, xml, "anchor_x", "anchor_y"));
    return thr_menge_fill(menge, xml,
                          "{place: {grid: {anchor: [$anchor_x, $anchor_y], "
                          "spacing: [$offset_x, $offset_y], columns: int$count_x, "
                          "rows: int$count_y, angle: $rotation=, noise: draw$displace_=0}}}");
}

static thr_node_t *lattice(thr_menge_t *menge, const thr_xml_t *xml)
{
    THR_PUSH(menge->starts, thr_menge_point(menge, xml, "anchor_x", "anchor_y"));
    return thr_menge_fill(
        menge, xml,
        "{place: {lattice: {anchor: [$anchor_x, $anchor_y], align: text$alignment, "
        "rows_along: text$row_direction, density: $density, width: $width, "
        "count: int$population, fill: true, angle: $rotation=, "
        "noise: draw$displace_=0}}}");
}

/* Each gives the keys that place a crowd, or none if it makes nobody. */
static const thr_menge_type_t generators[] = {
    {"explicit", NULL, listed},
    {"nav_mesh_explicit", NULL, listed_on_mesh},
    {"rect_grid", NULL, grid},
    {"hex_lattice", NULL, lattice},
    {0},
};

static thr_node_t *any_profile(thr_menge_t *menge, const thr_xml_t *xml)
{
    thr_menge_child(menge, xml, "Profile");
    thr_node_t *keys = thr_node_map(menge->document, xml->where);
    THR_XML_EACH (profile, xml, "Profile")
        thr_menge_append(menge, keys, "profile", thr_menge_fill(menge, profile, "text$name"));
    return keys;
}

static thr_node_t *weighted_profile(thr_menge_t *menge, const thr_xml_t *xml)
{
    thr_node_t *keys = any_profile(menge, xml);
    THR_XML_EACH (profile, xml, "Profile")
        thr_menge_append(menge, keys, "shares", thr_menge_fill(menge, profile, "$weight"));
    return keys;
}

static const thr_menge_type_t profile_selectors[] = {
    {"const", "{profile: text$name}"},
    {"random", NULL, any_profile},
    {"weighted", NULL, weighted_profile},
    {0},
};

static void add_group(thr_menge_t *menge, const thr_xml_t *xml)
{
    thr_node_t *shared = thr_menge_translate(menge, thr_menge_child(menge, xml, "ProfileSelector"),
                                             profile_selectors);
    thr_menge_set(menge, shared, "state", thr_menge_first_state(menge, xml));
    thr_menge_set(menge, shared, "may_overlap", thr_menge_fill(menge, xml, "true"));
    THR_XML_EACH (generator, xml, "Generator") {
        thr_node_t *crowd = thr_menge_translate(menge, generator, generators);
        if (crowd->count == 0 && thr_menge_may_warn(menge))
            thr_document_warn(menge->document, generator->where,
                              "this <Generator> has no <Agent>, and makes nobody");
        if (crowd->count == 0)
            continue;
        thr_menge_merge(menge, crowd, shared);
        thr_menge_append(menge, menge->document->root, "crowds", crowd);
    }
}

void thr_menge_crowds(thr_menge_t *menge, const thr_xml_t *scene)
{
    THR_XML_EACH (group, scene, "AgentGroup")
        add_group(menge, group);
    if (!thr_node_get(menge->document->root, "crowds"))
        thr_refuse(menge->error, scene->where,
                   "the scene has no agents; add an <AgentGroup> with a <Generator>");
}
