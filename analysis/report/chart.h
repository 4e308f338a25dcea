/* Charts, as inline SVG. Both axes are linear, include 0 and fit the data. */
#pragma once

#include "analysis/report/html.h"
#include "base/maths.h"

typedef enum {
    THR_SERIES_LINE,
    THR_SERIES_DASHED,  /* a reference curve */
    THR_SERIES_MARKERS, /* a few points, drawn large */
    THR_SERIES_CLOUD,   /* many points, drawn small and faint */
    THR_SERIES_BAND,    /* a filled outline: along its lower edge, and back along the upper */
} thr_series_kind_t;

typedef struct {
    const char *name; /* for the key; NULL leaves it out */
    thr_series_kind_t kind;
    int colour; /* see thr_chart_colour() */
    THR_ARRAY(thr_vec_t) points;
} thr_series_t;

/** Start with the three texts. They, and the series' names, must outlive the chart. */
typedef struct {
    const char *title, *x_label, *y_label;
    THR_ARRAY(thr_series_t) series;
} thr_chart_t;

enum { THR_GREY = -1 };
/** CSS for colour 0, 1, ... of a palette that colour-blind readers can tell apart, or THR_GREY. */
const char *thr_chart_colour(int colour);

/** Begins a series. Later ones are drawn on top. */
void thr_chart_series(thr_chart_t *chart, const char *name, thr_series_kind_t kind, int colour);
/** Adds to the latest series. A point with a NaN is left out, and breaks a line. */
void thr_chart_point(thr_chart_t *chart, double x, double y);

/** Appends the chart as a <figure>, and releases it. */
void thr_chart_finish(thr_chart_t *chart, thr_html_t *html);

/** The smallest of 1, 2 or 5 times a power of ten that is at least `least`. */
double thr_round_step(double least);
