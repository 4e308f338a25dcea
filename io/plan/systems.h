/* Whether coordinates are true metres. Throng projects nothing itself, so it only has to tell. */
#pragma once

#include "sim/geometry/shape.h"

typedef enum {
    THR_SYSTEM_TRUE,
    THR_SYSTEM_UNKNOWN,  /* it may well be in metres */
    THR_SYSTEM_DOUBTFUL, /* the coordinates cannot be in it */
    THR_SYSTEM_WRONG,
} thr_system_verdict_t;

typedef struct {
    thr_system_verdict_t verdict;
    char text[400]; /* "cause; remedy", unless it is true */
} thr_system_finding_t;

/** Judges coordinates within `bounds` that are said to be in the system `name`, such as
 *  "EPSG:3857" or "urn:ogc:def:crs:EPSG::3857". */
thr_system_finding_t thr_system_judge(const char *name, thr_box_t bounds);

/** Whether two names are of one system. Either may be NULL. */
bool thr_systems_match(const char *a, const char *b);

/** Whether the box lies on the globe, and its diagonal is under `largest`. */
bool thr_fits_degrees(thr_box_t bounds, double largest);

#define THR_DEGREES_ADVICE                                                                         \
    "the coordinates are degrees of longitude and latitude; project them to metres, as with "      \
    "ogr2ogr -t_srs and your UTM zone"
