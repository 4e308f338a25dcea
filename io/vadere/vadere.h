/* Translating a Vadere .scenario, of release 1.15 to 3.0, into the document tree.
 *
 * The first fault is kept in `error`, and translation goes on with harmless values, so that the
 * steps need not check each read. */
#pragma once

#include "io/scenario/load.h"

typedef struct {
    thr_document_t *document;
    thr_error_t *error;
    const thr_node_t *topography;
    double finish_time;
    bool has_endless_source; /* one that is still open then */
    thr_box_t bounds;
} thr_vadere_t;

/** The node at a path such as "spawner.distribution", or NULL if it is absent or null. */
thr_node_t *thr_vadere_at(const thr_node_t *node, const char *path);
/** The number there or, failing that, at `older_path` (or NULL). A NAN fallback makes it required.
 */
double thr_vadere_number(thr_vadere_t *vadere, const thr_node_t *node, const char *path,
                         const char *older_path, double fallback);
bool thr_vadere_is_true(const thr_node_t *node, const char *path);
/** The list there; an empty one if it is absent. */
const thr_node_t *thr_vadere_list(thr_vadere_t *vadere, const thr_node_t *node, const char *path);
/** Whether the Java class name there has `part` in it. */
bool thr_vadere_class_is(const thr_node_t *node, const char *path, const char *part);
const char *thr_vadere_id(const thr_node_t *element);

thr_vec_t thr_vadere_point(thr_vadere_t *vadere, const thr_node_t *node, const char *path);
thr_box_t thr_vadere_rectangle(thr_vadere_t *vadere, const thr_node_t *rectangle);
thr_node_t *thr_vadere_box(thr_vadere_t *vadere, thr_box_t box, thr_where_t where);
/** The element's `shape`, as a scenario writes it. `bounds` may be NULL. */
thr_node_t *thr_vadere_shape(thr_vadere_t *vadere, const thr_node_t *element, thr_box_t *bounds);

void thr_vadere_put_number(thr_vadere_t *vadere, thr_node_t *map, const char *key, double number);
void thr_vadere_put_text(thr_vadere_t *vadere, thr_node_t *map, const char *key, const char *text);
/** Adds an empty mapping to the top-level `section`: under `name`, or with NULL to a list. */
thr_node_t *thr_vadere_add(thr_vadere_t *vadere, const char *section, const char *name,
                           thr_where_t where);

/** A list of target ids as a route. With `to_exit` it ends at the first target that absorbs. */
thr_node_t *thr_vadere_route(thr_vadere_t *vadere, const thr_node_t *ids, bool to_exit);

void thr_vadere_targets(thr_vadere_t *vadere);
void thr_vadere_people(thr_vadere_t *vadere);

/** Calls `add` for each element of one of the topography's lists. */
void thr_vadere_each(thr_vadere_t *vadere, const char *list,
                     void (*add)(thr_vadere_t *vadere, const thr_node_t *element));

/** The mean, in seconds, of a distribution of times. Warns if more than the mean is lost. */
double thr_vadere_mean_gap(thr_vadere_t *vadere, const thr_node_t *distribution);
