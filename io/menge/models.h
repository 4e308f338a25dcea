/* What depends on the chosen model, beyond what reader.h has. */
#pragma once

#include "io/menge/reader.h"

/** Projects hold settings for every model. Those of the others, in `xml`, need no warning. */
void thr_menge_pass_over_other_models(thr_menge_t *menge, const thr_xml_t *xml);

/** People write huge numbers for "no limit", and Menge checks none. Returns `value`, a number or a
 *  distribution of our `property`, or with a warning the most that the property can be, if it is
 *  more than that and of such a kind. */
thr_node_t *thr_menge_capped(thr_menge_t *menge, const char *property, thr_node_t *value);
