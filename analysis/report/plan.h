/* Pictures of a level from above, as inline SVG: walls, tracks and maps of density. */
#pragma once

#include "analysis/report/html.h"
#include "analysis/tracks/field.h"

typedef struct {
    thr_html_t *html;
    const thr_study_t *study;
    const thr_study_level_t *level;
    thr_box_t box;
    double scale;  /* picture units per metre */
    double height; /* in picture units */
} thr_plan_t;

/** Opens a <figure> that shows `box`, and draws the ground. */
thr_plan_t thr_plan_begin(thr_html_t *html, const char *title, const thr_study_t *study,
                          const thr_study_level_t *level, thr_box_t box);

/** Colours densities from 0 to `top`. */
void thr_plan_densities(const thr_plan_t *plan, const thr_raster_t *raster, double top);
/** Colours tracks by speed; a sample of them if there are many. Returns how many it drew. */
size_t thr_plan_tracks(const thr_plan_t *plan);
/** Goals, and the lines and areas that are measured. */
void thr_plan_landmarks(const thr_plan_t *plan);

/** Draws the walls and a scale bar, and closes the figure with a key to densities up to `top`, or
 *  to speeds if `top` is 0. */
void thr_plan_finish(const thr_plan_t *plan, double top);
