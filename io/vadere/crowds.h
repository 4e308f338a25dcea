/* What sources, targets and people placed by hand share. */
#pragma once

#include "io/vadere/vadere.h"

/** Sets the radius and speed in `map` from an agent's attributes, which may be NULL. */
void thr_vadere_put_body(thr_vadere_t *vadere, const thr_node_t *attributes, thr_node_t *map);

/** A crowd with the element's route, and as yet no place. */
thr_node_t *thr_vadere_add_crowd(thr_vadere_t *vadere, const thr_node_t *element, const char *name);

void thr_vadere_add_source(thr_vadere_t *vadere, const thr_node_t *source);

/** Before release 2.4 a distribution is a name under `key`, with `distributionParameters` beside
 *  it. Returns it in the later form, or NULL if there is none. */
const thr_node_t *thr_vadere_older_distribution(thr_vadere_t *vadere, const thr_node_t *element,
                                                const char *key);

/** The list's item as a number; 0 past its end. */
double thr_vadere_item(thr_vadere_t *vadere, const thr_node_t *list, int32_t index);
