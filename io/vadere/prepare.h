/* What is done to a Vadere file's tree before it is translated.
 *
 * Vadere runs much that Throng's own format refuses. These steps put that right in the tree, with a
 * warning each, so that the translation meets only sound elements. They leave it three keys that
 * Vadere does not have: `wkt` in a shape, which replaces it; `position` in a source without a size;
 * and `stranded` for people who cannot reach their first target. */
#pragma once

#include "io/vadere/vadere.h"

/** Warns of the keys that are not known, and of those whose value has an effect that is lost. */
void thr_vadere_check_keys(thr_vadere_t *vadere, const thr_node_t *root);

/** Mends outlines, joins targets that share an id, and moves or removes what is off the ground.
 *  Needs vadere->bounds. */
void thr_vadere_repair(thr_vadere_t *vadere);

/** Removes the sources' group sizes unless the group submodel is on, as only that reads them. */
void thr_vadere_settle_groups(thr_vadere_t *vadere, const thr_node_t *scenario);
