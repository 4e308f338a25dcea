/* What the parts of the Menge reader share. They translate XML to the words of the YAML format.
 *
 * The first error is kept, and translation goes on with harmless values, so no function here
 * returns NULL for an error, and callers need not check each one. */
#pragma once

#include "io/menge/xml.h"
#include "io/scenario/document.h"

enum { THR_MENGE_WARNING_LIMIT = 20 };

typedef struct {
    const char *name;  /* in Menge */
    const char *ours;  /* in YAML */
    const char *tag;   /* of its settings, in the scene and in profiles */
    const char *model; /* a pattern for the scene's tag */
    const struct thr_menge_property *properties;
} thr_menge_model_t;

typedef struct {
    thr_document_t *document;
    thr_error_t *error;
    const thr_menge_model_t *model; /* NULL for one that Menge does not have */
    thr_node_t *goal_sets;          /* by id: a list of the names of goals that can be chosen */
    thr_node_t *formations;         /* by the real path of the file: a name */
    THR_ARRAY(const thr_node_t *) patterns;
    thr_map_t pattern_index;     /* by the address of the text: a position in `patterns`, from 1 */
    THR_ARRAY(thr_vec_t) starts; /* places in which people start */
    int warning_count;
    thr_arena_t arena; /* for the XML */
} thr_menge_t;

/* ---- Attributes: values.c. A `fallback` of NULL makes the attribute required. ---- */

const char *thr_menge_text(thr_menge_t *menge, const thr_xml_t *xml, const char *name,
                           const char *fallback);
/** Reads as far as there is a number, as Menge does, but warns of the rest. */
double thr_menge_number(thr_menge_t *menge, const thr_xml_t *xml, const char *name,
                        const char *fallback);
int64_t thr_menge_integer(thr_menge_t *menge, const thr_xml_t *xml, const char *name,
                          const char *fallback);
thr_vec_t thr_menge_point(thr_menge_t *menge, const thr_xml_t *xml, const char *x, const char *y);

/** What happens to a distribution's values on their way: a factor, and limits for its tails. */
typedef struct {
    double factor, min, max;
    bool whole;
} thr_menge_range_t;

#define THR_MENGE_ANY ((thr_menge_range_t){.factor = 1})

/** The distribution whose attributes start with `prefix`. */
thr_node_t *thr_menge_distribution(thr_menge_t *menge, const thr_xml_t *xml, const char *prefix,
                                   thr_menge_range_t range);

/** The shape over which a distribution of points spreads. */
thr_node_t *thr_menge_spread(thr_menge_t *menge, const thr_xml_t *xml);

/** The required child. */
const thr_xml_t *thr_menge_child(thr_menge_t *menge, const thr_xml_t *xml, const char *tag);
/** Refuses a second child of that tag; NULL if there is none. */
const thr_xml_t *thr_menge_only_child(thr_menge_t *menge, const thr_xml_t *xml, const char *tag);
/** Refuses children whose tags are not among `tags`, which ends with NULL. */
void thr_menge_allow(thr_menge_t *menge, const thr_xml_t *xml, const char *const *tags);
/** False once there have been enough warnings. */
bool thr_menge_may_warn(thr_menge_t *menge);

/* ---- Patterns: pattern.c ---- */

/** YAML in which each `KIND$ATTRIBUTE=DEFAULT` is replaced from the tag. Without KIND it is a
 *  number; without `=` it is required; with nothing after `=` its key is left out. pattern.c lists
 *  the kinds. `pattern` must be a literal. */
thr_node_t *thr_menge_fill(thr_menge_t *menge, const thr_xml_t *xml, const char *pattern);

/** How one value of the attribute `type` is translated: by a pattern or by a function. */
typedef struct {
    const char *type;
    const char *pattern;
    thr_node_t *(*translate)(thr_menge_t *menge, const thr_xml_t *xml);
} thr_menge_type_t;

/** Translates the tag by its `type`; `types` ends with {0}. */
thr_node_t *thr_menge_translate(thr_menge_t *menge, const thr_xml_t *xml,
                                const thr_menge_type_t *types);

/* ---- The tree: nodes.c ---- */

/** Copies the key, and returns `value`. */
thr_node_t *thr_menge_set(thr_menge_t *menge, thr_node_t *map, const char *key, thr_node_t *value);
/** Adds to the list under `key`, which is made if need be. */
void thr_menge_append(thr_menge_t *menge, thr_node_t *map, const char *key, thr_node_t *value);
/** `{name: value}`. */
thr_node_t *thr_menge_element(thr_menge_t *menge, const char *name, thr_node_t *value);
/** Sets every key of `from` in `into`. */
void thr_menge_merge(thr_menge_t *menge, thr_node_t *into, const thr_node_t *from);
/** The top-level mapping of that name, which is made if need be. */
thr_node_t *thr_menge_section(thr_menge_t *menge, const thr_xml_t *xml, const char *name);
/** Puts `value` into `map` under the tag's `name`, which must be new there, and returns it. */
thr_node_t *thr_menge_define(thr_menge_t *menge, const thr_xml_t *xml, thr_node_t *map,
                             thr_node_t *value);
/** The value of `name` in `map`, which must be there. `what` is for the message. */
thr_node_t *thr_menge_look_up(thr_menge_t *menge, const thr_xml_t *xml, const thr_node_t *map,
                              const char *what, const char *name);

/* ---- The parts of a project ---- */

/** By Menge's name or ours; NULL if Menge has no such model. */
const thr_menge_model_t *thr_menge_model(const char *name);
void thr_menge_profiles(thr_menge_t *menge, const thr_xml_t *scene);
/** Our name for the tag's `property`, and how its values translate. */
const char *thr_menge_property(thr_menge_t *menge, const thr_xml_t *xml, thr_menge_range_t *range);

void thr_menge_crowds(thr_menge_t *menge, const thr_xml_t *scene);
/** Walls and elevation. Call it after thr_menge_crowds(). */
void thr_menge_ground(thr_menge_t *menge, const thr_xml_t *scene);
/** The parameters that the tag's height-field file holds. */
thr_node_t *thr_menge_height_field(thr_menge_t *menge, const thr_xml_t *xml);

void thr_menge_goals(thr_menge_t *menge, const thr_xml_t *behavior);
/** The shape that the tag's attribute `shape` names. */
thr_node_t *thr_menge_shape(thr_menge_t *menge, const thr_xml_t *xml);
thr_node_t *thr_menge_selector(thr_menge_t *menge, const thr_xml_t *xml);
/** The list of goals that the tag's `goal_set` names. */
thr_node_t *thr_menge_goal_set(thr_menge_t *menge, const thr_xml_t *xml);

void thr_menge_states(thr_menge_t *menge, const thr_xml_t *behavior);
void thr_menge_transitions(thr_menge_t *menge, const thr_xml_t *behavior);
void thr_menge_events(thr_menge_t *menge, const thr_xml_t *behavior);
thr_node_t *thr_menge_action(thr_menge_t *menge, const thr_xml_t *xml);
/** `{VERB: {property, value}}`, where the tag's type starts with set, offset or scale. */
thr_node_t *thr_menge_change(thr_menge_t *menge, const thr_xml_t *xml);
thr_node_t *thr_menge_modifier(thr_menge_t *menge, const thr_xml_t *xml);
/** The name in a <StateSelector>. */
thr_node_t *thr_menge_first_state(thr_menge_t *menge, const thr_xml_t *xml);
