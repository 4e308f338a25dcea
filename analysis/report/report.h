/* The report on one run, or on two side by side. */
#pragma once

#include "analysis/report/sheet.h"
#include "analysis/tracks/study.h"

enum { THR_STUDY_LIMIT = 2 };

typedef struct {
    thr_study_t studies[THR_STUDY_LIMIT];
    /** The file's own frames in which to measure each; empty to leave that to the method. */
    thr_frames_t windows[THR_STUDY_LIMIT];
    size_t count;

    thr_html_t html;
    THR_ARRAY(thr_sheet_t) sheets;
    thr_arena_t arena;
} thr_report_t;

/** Writes the page, and its tables as CSV into a folder, which it makes. The studies may gain
 *  warnings. */
bool thr_report_make(thr_report_t *report, const char *page, const char *folder,
                     thr_error_t *error);
/** Frees the studies too. */
void thr_report_free(thr_report_t *report);

/* ---- The sections, each in a file of its own ---- */

void thr_report_egress(thr_report_t *report);
void thr_report_lines(thr_report_t *report);
void thr_report_areas(thr_report_t *report);
void thr_report_maps(thr_report_t *report);
void thr_report_diagram(thr_report_t *report);

/** Warns the studies of points outside their areas, and lists those. */
thr_sheet_t thr_report_find_outside(thr_report_t *report);

/** Takes the sheet over, to be written as CSV. */
void thr_report_keep(thr_report_t *report, thr_sheet_t sheet);
/** `name`, with the study's label if there are two. Either may be NULL. In the report's arena. */
const char *thr_report_name(thr_report_t *report, const thr_study_t *study, const char *name);
/** The study's frames that make up `seconds`; at least one. */
int32_t thr_report_frames(const thr_study_t *study, double seconds);
/** The window that the user or the scenario has set for a probe; empty if neither has. */
thr_frames_t thr_report_window(const thr_report_t *report, const thr_study_t *study,
                               const thr_probe_t *probe);
