/* Whether a scenario's lengths can be metres, and its parts belong to one site. */
#pragma once

#include "io/scenario/build.h"

/** Warns or refuses. Call it when all is built, before the obstacles are cut out of the area.
 *  Sets `*doubt` if the plan's unit is in doubt, which may explain a refusal, now or later. */
bool thr_site_check(thr_builder_t *builder, const char **doubt);

/** The node that gives a floor's area, or NULL. */
static inline const thr_node_t *thr_floor_area_node(const thr_node_t *floor)
{
    int32_t at = thr_node_find_any_case(floor, "area");
    return at < 0 ? NULL : floor->members[at].value;
}

/* ---- Among site_check.c and strays.c ---- */

/** Of what lies outside the ground's `bounds`: obstacles, and whatever fits in another unit. */
bool thr_site_check_strays(thr_scenario_t *scenario, thr_box_t bounds, const char **doubt,
                           thr_error_t *error);
