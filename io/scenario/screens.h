/* How files of each kind are screened for their limits. See io/text/intake.h. */
#pragma once

#include "io/text/intake.h"

enum { THR_WKT_DEPTH_LIMIT = 16, THR_POINT_LIMIT = 5000000 /* in one polygon or line */ };

extern const thr_intake_t thr_intake_yaml;
extern const thr_intake_t thr_intake_json;     /* that is held as one tree */
extern const thr_intake_t thr_intake_features; /* GeoJSON that is read feature by feature */
extern const thr_intake_t thr_intake_plan;     /* WKT or GeoJSON */
extern const thr_intake_t thr_intake_xml;

/** Screens a whole text that is in memory already. */
bool thr_screen_text(const thr_intake_t *intake, const char *text, const char *path,
                     thr_error_t *error);

/* The refusals that screens share with the readers. They return false. */
bool thr_refuse_values(thr_where_t where, thr_error_t *error);
bool thr_refuse_nesting(thr_where_t where, thr_error_t *error);
bool thr_refuse_points(thr_where_t where, thr_error_t *error);
