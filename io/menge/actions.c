/* <Action> and <VelModifier>. */
#include <limits.h>
#include <string.h>

#include "io/menge/models.h"
#include "io/menge/reader.h"
#include "io/text/text.h"

thr_node_t *thr_menge_change(thr_menge_t *menge, const thr_xml_t *xml)
{
    const char *type = thr_menge_text(menge, xml, "type", NULL);
    const char *verb = strstr(type, "offset") ? "add" : strstr(type, "scale") ? "scale" : "set";
    thr_menge_range_t range;
    const char *property = thr_menge_property(menge, xml, &range);
    if (strcmp(verb, "scale") == 0)
        range = THR_MENGE_ANY;
    else if (strcmp(verb, "add") == 0)
        range = (thr_menge_range_t){.factor = range.factor};
    thr_node_t *change = thr_node_map(menge->document, xml->where);
    thr_menge_set(menge, change, "property", thr_node_text(menge->document, xml->where, property));
    thr_node_t *value = thr_menge_distribution(menge, xml, "", range);
    thr_menge_set(menge, change, "value",
                  strcmp(verb, "set") == 0 ? thr_menge_capped(menge, property, value) : value);
    return thr_menge_element(menge, verb, change);
}

static thr_node_t *change_property(thr_menge_t *menge, const thr_xml_t *xml)
{
    thr_node_t *action = thr_menge_change(menge, xml);
    thr_menge_set(menge, action->members[0].value, "undo",
                  thr_menge_fill(menge, xml, "flag$exit_reset=1"));
    return action;
}

static thr_node_t *set_by_position(thr_menge_t *menge, const thr_xml_t *xml)
{
    thr_document_t *document = menge->document;
    thr_menge_range_t range;
    const char *property = thr_menge_property(menge, xml, &range);
    double value = thr_menge_number(menge, xml, "origin_value", "0") * range.factor;
    thr_vec_t gradient = {thr_menge_number(menge, xml, "scale", "0") * range.factor, 0};
    thr_node_t *action =
        thr_menge_fill(menge, xml, "{origin: [$origin=0, 0], undo: flag$exit_reset=1}");
    thr_menge_set(menge, action, "property", thr_node_text(document, xml->where, property));
    thr_menge_set(menge, action, "value", thr_node_number(document, xml->where, value));
    thr_menge_set(menge, action, "gradient", thr_node_point(document, xml->where, gradient));
    return thr_menge_element(menge, "set_by_position", action);
}

static thr_node_t *teleport(thr_menge_t *menge, const thr_xml_t *xml)
{
    return thr_menge_element(menge, "teleport", thr_menge_spread(menge, xml));
}

static const char *after_stress(thr_menge_t *menge, const thr_xml_t *xml)
{
    const char *word = thr_menge_text(menge, xml, "exit_behavior", NULL);
    if (strcasecmp(word, "cool down") == 0)
        return "cool_down";
    if (strcasecmp(word, "pause") == 0)
        return "pause";
    if (strcasecmp(word, "continue") == 0)
        return "continue";
    if (strcasecmp(word, "reset") != 0 && thr_menge_may_warn(menge))
        thr_document_warn(menge->document, xml->where,
                          "exit_behavior=\"%.40s\" is read as \"reset\", as in Menge; the others "
                          "are \"cool down\", \"pause\" and \"continue\"",
                          word);
    return "reset";
}

static thr_node_t *stress(thr_menge_t *menge, const thr_xml_t *xml, const char *name,
                          const char *pattern)
{
    thr_node_t *action = thr_menge_fill(menge, xml, pattern);
    thr_menge_merge(menge, action,
                    thr_menge_fill(menge, xml,
                                   "{cool_time: draw$cool_duration_=5, "
                                   "neighbor_range: draw$neighbor_dist_=-0.0402, "
                                   "max_neighbors: draw$max_neighbors_=-0.188, "
                                   "radius: draw$radius_=0.6675, speed: draw$pref_speed_=0.684, "
                                   "time_horizon: draw$time_horizon_=-0.202}"));
    thr_menge_set(menge, action, "after",
                  thr_node_text(menge->document, xml->where, after_stress(menge, xml)));
    return thr_menge_element(menge, name, action);
}

static thr_node_t *timed_stress(thr_menge_t *menge, const thr_xml_t *xml)
{
    return stress(menge, xml, "timed_stress", "{rise_time: draw$duration_}");
}

static thr_node_t *distance_stress(thr_menge_t *menge, const thr_xml_t *xml)
{
    return stress(menge, xml, "distance_stress",
                  "{source: shape$, inner: draw$inner_, outer: draw$outer_, "
                  "falloff: text$fall_off=linear}");
}

static const thr_menge_type_t actions[] = {
    {"set_property", NULL, change_property},
    {"offset_property", NULL, change_property},
    {"scale_property", NULL, change_property},
    {"set_xproperty", NULL, set_by_position},
    {"set_obstacle", "{set_walls: {classes: mask$operand, undo: flag$exit_reset=1}}"},
    {"add_obstacle", "{add_walls: {classes: mask$operand, undo: flag$exit_reset=1}}"},
    {"remove_obstacle", "{remove_walls: {classes: mask$operand, undo: flag$exit_reset=1}}"},
    {"teleport", NULL, teleport},
    {"timed_stress", NULL, timed_stress},
    {"distance_stress", NULL, distance_stress},
    {0},
};

thr_node_t *thr_menge_action(thr_menge_t *menge, const thr_xml_t *xml)
{
    return thr_menge_translate(menge, xml, actions);
}

/* Menge has one formation per file, however the path is spelt. */
static thr_node_t *formation(thr_menge_t *menge, const thr_xml_t *xml)
{
    thr_node_t *settings = thr_menge_fill(menge, xml, "{slots: path$file_name}");
    const char *path =
        thr_path_beside(&menge->arena, xml->where.file, thr_node_get(settings, "slots")->text);
    char real[PATH_MAX];
    if (realpath(path, real))
        path = real;
    thr_node_t *name = thr_node_get(menge->formations, path);
    if (!name) {
        const char *text = thr_arena_print(&menge->arena, "formation%d", menge->formations->count);
        name = thr_node_text(menge->document, xml->where, text);
        thr_menge_set(menge, menge->formations, path, name);
    }
    thr_menge_set(menge, settings, "name", name);
    return thr_menge_element(menge, "formation", settings);
}

static const thr_menge_type_t modifiers[] = {
    {"scale", "{scale_speed: $scale}"},
    {"fundamental_diagram",
     "{density_speed: {factor: draw$factor_, buffer: draw$buffer_, sigma: $sigma_agent=1.5, "
     "wall_sigma: $sigma_obstacle=0.75}}"},
    {"height_field", "{slope: {terrain: heights$, turn: $dir_weight=1.2, uphill: $up_hill_scale=1, "
                     "downhill: $down_hill_scale=0.2}}"},
    {"formation", NULL, formation},
    {0},
};

thr_node_t *thr_menge_modifier(thr_menge_t *menge, const thr_xml_t *xml)
{
    return thr_menge_translate(menge, xml, modifiers);
}
