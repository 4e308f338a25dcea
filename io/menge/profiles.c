/* Menge's models, and <AgentProfile>. Menge's defaults are written out, as ours may differ. */
#include <string.h>

#include "base/suggest.h"
#include "base/words.h"
#include "io/menge/menge.h"
#include "io/menge/models.h"
#include "io/menge/reader.h"
#include "io/menge/unread.h"
#include "io/text/text.h"
#include "sim/scenario/registry.h"

typedef struct thr_menge_property {
    const char *name; /* in Menge */
    const char *ours;
    const char *fallback;
    const char *alias; /* a further name in <Property>, or NULL */
} property_t;

static const property_t common[] = {
    {"r", "radius", "0.2"},
    {"pref_speed", "speed", "1.34"},
    {"max_speed", "max_speed", "2.5"},
    {"max_accel", "max_accel", "2"},
    {"max_neighbors", "max_neighbors", "10"},
    {"neighbor_dist", "neighbor_range", "5"},
    {"max_angle_vel", "max_turn", "360"},
    {"class", "class", "0"},
    {"priority", "priority", "0"},
    {0},
};

static const property_t none[] = {{0}};
static const property_t massive[] = {{"mass", "mass", "80"}, {0}};
static const property_t orca[] = {
    {"tau", "time_horizon", "2.5"}, {"tauObst", "wall_horizon", "0.15"}, {0}};
static const property_t pedvo[] = {
    {"tau", "time_horizon", "2.5"},
    {"tauObst", "wall_horizon", "0.15"},
    {"turningBias", "turning_bias", "1"},
    {"factor", "stride_factor", "1.57"},
    {"buffer", "stride_buffer", "0.9"},
    {"density_aware", "density_aware", "1"},
    {0},
};
static const property_t johansson[] = {{"fov_weight", "rear_weight", "0.16"}, {0}};
static const property_t karamouzas[] = {
    {"personal_space", "personal_space", "1"}, {"anticipation", "anticipation", "3"}, {0}};
static const property_t gcf[] = {
    {"stand_depth", "stand_depth", "0.18", "facing_min"},
    {"move_scale", "depth_growth", "0.53", "facing_rate"},
    {"slow_width", "slow_width", "0.25", "perp_max"},
    {"sway_change", "width_loss", "0.05", "perp_growth"},
    {0},
};

static const thr_menge_model_t models[] = {
    {"orca", "orca", "ORCA", "orca", orca},
    {"pedvo", "pedvo", "PedVO", "pedvo", pedvo},
    {"helbing", "social_force", "Helbing",
     "{social_force: {agent_scale: $agent_scale=2000, obstacle_scale: $obstacle_scale=2000, "
     "reaction_time: $reaction_time=0.5, body_force: $body_force=120000, "
     "friction: $friction=240000, force_distance: $force_distance=0.08, limit_speed: false}}",
     massive},
    {"johannson", "johansson", "Johansson",
     "{johansson: {strength: $agent_scale=0.11, wall_strength: $obstacle_scale=0.11, "
     "reaction_time: $reaction_time=0.5, falloff: $force_distance=1.19, "
     "stride_time: $stride_time=0.5, stiffness: 0}}",
     johansson},
    {"karamouzas", "karamouzas", "Karamouzas",
     "{karamouzas: {field_of_view: $fov=200, reaction_time: $reaction_time=0.4, "
     "wall_steepness: $wall_steepness=2, wall_distance: $wall_distance=2, "
     "max_threats: int$colliding_count=5, near: $d_min=1, middle: $d_mid=8, far: $d_max=10, "
     "strength: $agent_force=3}}",
     karamouzas},
    {"zanlungo", "zanlungo", "Zanlungo",
     "{zanlungo: {strength: $agent_scale=2000, wall_strength: $obstacle_scale=2000, "
     "reaction_time: $reaction_time=0.5, falloff: $force_distance=0.08, stiffness: 0}}",
     massive},
    {"gcf", "gcf", "GCF",
     "{gcf: {reaction_time: $reaction_time=0.5, strength: $agent_force_strength=0.3, "
     "range: $max_agent_dist=2, max_force: $max_agent_force=3, "
     "smoothing: $agent_interp_width=0.12, stiffness: 0}}",
     gcf},
    {"dummy", "dummy", "Dummy", "{dummy: {noise: $stddev=0}}", none},
};

const thr_menge_model_t *thr_menge_model(const char *name)
{
    for (size_t i = 0; i < THR_COUNT(models); i++)
        if (strcasecmp(models[i].name, name) == 0 || strcasecmp(models[i].ours, name) == 0)
            return &models[i];
    return NULL;
}

const char *thr_menge_model_name(const char *name)
{
    const thr_menge_model_t *model = thr_menge_model(name);
    return model ? model->ours : name;
}

void thr_menge_pass_over_other_models(thr_menge_t *menge, const thr_xml_t *xml)
{
    for (const thr_xml_t *child = xml->child; child; child = child->next) {
        bool is_other = thr_xml_is(child, "OpenSteer"); /* which Menge had once */
        for (size_t i = 0; i < THR_COUNT(models); i++)
            is_other |= &models[i] != menge->model && thr_xml_is(child, models[i].tag);
        if (is_other)
            thr_menge_pass_over(menge, child);
    }
}

static const property_t *find(const property_t *table, const char *name)
{
    for (; table->name; table++)
        if (strcmp(table->name, name) == 0 || (table->alias && strcmp(table->alias, name) == 0))
            return table;
    return NULL;
}

static const property_t *model_properties(const thr_menge_t *menge)
{
    return menge->model ? menge->model->properties : none;
}

static const property_t *find_any(const thr_menge_t *menge, const char *name)
{
    const property_t *property = find(common, name);
    return property ? property : find(model_properties(menge), name);
}

static thr_menge_range_t range_of(const property_t *property)
{
    const thr_property_t *ours = thr_registry_find_property(property->ours);
    bool whole = strcmp(property->ours, "max_neighbors") == 0;
    return (thr_menge_range_t){1, ours ? ours->min : 0, ours ? ours->max : 0, whole};
}

const char *thr_menge_property(thr_menge_t *menge, const thr_xml_t *xml, thr_menge_range_t *range)
{
    thr_suggestion_t suggestion = {.typed = thr_menge_text(menge, xml, "property", NULL)};
    const property_t *property = find_any(menge, suggestion.typed);
    if (!property) {
        for (property = common; property->name; property++)
            thr_suggest_offer(&suggestion, property->name);
        thr_refuse(menge->error, xml->where, "there is no property '%.40s'; %s", suggestion.typed,
                   thr_suggest_advice(&suggestion));
        property = common;
    }
    *range = range_of(property);
    if (strcmp(property->name, "max_angle_vel") == 0)
        range->factor = 1 / THR_DEGREE;
    return property->ours;
}

/** Of a number, or of a distribution as thr_menge_distribution() writes it. */
static double middle_of(const thr_node_t *value)
{
    const thr_node_t *ends = value->kind == THR_NODE_MAP ? value->members[0].value : NULL;
    double a = 0, b = 0;
    thr_text_number((ends ? ends->members[0].value : value)->text, &a);
    if (!ends || thr_node_get(value, "normal"))
        return a;
    thr_text_number(ends->members[1].value->text, &b);
    return (a + b) / 2;
}

thr_node_t *thr_menge_capped(thr_menge_t *menge, const char *property, thr_node_t *value)
{
    static const char limits[] =
        "max_speed max_accel max_neighbors neighbor_range max_turn time_horizon wall_horizon";
    const thr_property_t *ours = thr_registry_find_property(property);
    const char *model = menge->model ? menge->model->ours : "";
    bool is_held =
        strcmp(property, "speed") == 0 && thr_word_index("orca pedvo", model, strlen(model)) >= 0;
    if (!ours || middle_of(value) <= ours->max ||
        (!is_held && thr_word_index(limits, property, strlen(property)) < 0))
        return value;
    if (thr_menge_may_warn(menge))
        thr_document_warn(menge->document, value->where,
                          "%s of %g is more than can be set, and is taken as %g%s",
                          is_held ? "pref_speed" : property, middle_of(value), ours->max,
                          is_held ? "; max_speed caps it, as in Menge" : "");
    return thr_node_number(menge->document, value->where, ours->max);
}

static void set_attributes(thr_menge_t *menge, const thr_xml_t *xml, thr_node_t *profile)
{
    const property_t *tables[] = {common, model_properties(menge)};
    for (size_t i = 0; i < THR_COUNT(tables); i++)
        for (const property_t *property = tables[i]; property->name; property++)
            thr_menge_expect(menge, xml, property->name);
    for (const char **pair = xml->attributes; *pair; pair += 2) {
        const property_t *property = find_any(menge, pair[0]);
        if (!property)
            continue;
        double value = thr_menge_number(menge, xml, pair[0], NULL);
        thr_menge_set(menge, profile, property->ours,
                      thr_menge_capped(menge, property->ours,
                                       thr_node_number(menge->document, xml->where, value)));
    }
    thr_menge_merge(menge, profile, thr_menge_fill(menge, xml, "{wall_mask: mask$obstacleSet=}"));
}

static void set_distribution(thr_menge_t *menge, const thr_xml_t *xml, thr_node_t *profile)
{
    const char *name = thr_menge_text(menge, xml, "name", NULL);
    const property_t *property = find_any(menge, name);
    if (property) {
        thr_node_t *value = thr_menge_distribution(menge, xml, "", range_of(property));
        thr_menge_set(menge, profile, property->ours,
                      thr_menge_capped(menge, property->ours, value));
        return;
    }
    thr_menge_pass_over(menge, xml);
    if (thr_menge_may_warn(menge))
        thr_document_warn(menge->document, xml->where,
                          "<Property name=\"%.40s\"> is skipped, as the model has no such property",
                          name);
}

static void set_defaults(thr_menge_t *menge, const property_t *table, thr_node_t *profile)
{
    for (; table->name; table++)
        thr_menge_set(menge, profile, table->ours,
                      thr_node_text(menge->document, profile->where, table->fallback));
}

static void inherit(thr_menge_t *menge, const thr_node_t *parent, thr_node_t *profile)
{
    thr_menge_merge(menge, profile, parent);
    const thr_node_t *modifiers = thr_node_get(parent, "modifiers");
    if (!modifiers)
        return;
    thr_node_t *own = thr_node_list(menge->document, modifiers->where);
    for (int32_t i = 0; i < modifiers->count; i++)
        thr_node_push(menge->document, own, modifiers->members[i].value);
    thr_menge_set(menge, profile, "modifiers", own);
}

static void add_profile(thr_menge_t *menge, const thr_xml_t *xml, thr_node_t *profiles)
{
    thr_node_t *profile = thr_node_map(menge->document, xml->where);
    set_defaults(menge, common, profile);
    set_defaults(menge, model_properties(menge), profile);
    const char *parent = thr_menge_attribute(menge, xml, "inherits");
    if (parent)
        inherit(menge, thr_menge_look_up(menge, xml, profiles, "earlier profile", parent), profile);
    thr_menge_define(menge, xml, profiles, profile);
    thr_menge_pass_over_other_models(menge, xml);

    for (const thr_xml_t *child = xml->child; child; child = child->next) {
        if (thr_xml_is(child, "VelModifier"))
            thr_menge_append(menge, profile, "modifiers", thr_menge_modifier(menge, child));
        if (!thr_xml_is(child, "Common") && !(menge->model && thr_xml_is(child, menge->model->tag)))
            continue;
        set_attributes(menge, child, profile);
        THR_XML_EACH (property, child, "Property")
            set_distribution(menge, property, profile);
    }
}

void thr_menge_profiles(thr_menge_t *menge, const thr_xml_t *scene)
{
    thr_node_t *profiles = thr_menge_section(menge, scene, "profiles");
    THR_XML_EACH (profile, scene, "AgentProfile")
        add_profile(menge, profile, profiles);
}
