/* The table `places` of a result file: what a report needs of the scenario, so that the result can
 * be reported on without the scenario's side files. */
#pragma once

#include "io/output/layout.h"
#include "sim/scenario/scenario.h"

typedef struct {
    /** "measure", "floor", "obstacle" (on a floor), "stair", "goal" or "final_state". */
    const char *kind;
    const char *name;
    const char *wkt;      /* empty for a state */
    double z_low, z_high; /* the heights at which it lies or measures */
    double from, until;   /* s; when it measures */
} thr_place_row_t;

typedef THR_ARRAY(thr_place_row_t) thr_place_rows_t;

extern const thr_layout_t thr_place_layout;

/** Texts are in the arena or the scenario. Release the rows with free(rows.items). */
thr_place_rows_t thr_places_of(const thr_scenario_t *scenario, thr_arena_t *arena);
