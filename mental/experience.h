/* What the router has learned from everybody's passages: what there is to see on each link, and by
 * time of day how slow and how busy each way is. */
#pragma once

#include "mental/mind.h"

/** One way in one span of the day. Only those that somebody has taken lately are kept. */
typedef struct {
    uint32_t way, span;
    float delay; /* the share by which it took longer than it would alone */
    float waited, encounters;
} thr_traffic_report_t;

typedef struct {
    thr_impression_t *seen; /* per link */
    THR_ARRAY(thr_traffic_report_t) reports;
    thr_map_t index; /* per way and span: its position in `reports` + 1 */
} thr_experience_t;

/** From mind->memory. Frees what was there. */
void thr_experience_recall(thr_experience_t *experience, const thr_mind_t *mind);
/** Adds the day's journal, and writes mind->memory. */
void thr_experience_learn(thr_experience_t *experience, thr_mind_t *mind);
void thr_experience_free(thr_experience_t *experience);

/** What that person may expect of a way at that time. */
thr_stretch_t thr_experience_expect(const thr_experience_t *experience, const thr_land_t *land,
                                    const Throng__Hiker *hiker, uint32_t way, double time);
