#include "mental/experience.h"

#include <string.h>

#define SPAN_SECONDS 600.0
/** The weight of the latest day. */
#define FRESHNESS 0.5F
/** A report with less than this in every figure is dropped. */
#define NEGLIGIBLE 0.01F

typedef struct {
    double seconds, alone, waited, encounters, passages;
} tally_t;

static uint32_t span_of(double time)
{
    return (uint32_t)thr_clamp(time / SPAN_SECONDS, 0, UINT32_MAX);
}

/** The position of a report, which is blank if it is new. */
static size_t report_for(thr_experience_t *experience, uint32_t way, uint32_t span)
{
    uint64_t *known = thr_map_put(&experience->index, thr_cell_key(way, span));
    if (!*known) {
        THR_PUSH(experience->reports, (thr_traffic_report_t){way, span});
        *known = experience->reports.count;
    }
    return *known - 1;
}

void thr_experience_free(thr_experience_t *experience)
{
    free(experience->seen);
    free(experience->reports.items);
    thr_map_free(&experience->index);
    *experience = (thr_experience_t){0};
}

/* The memory is the impressions, and then the reports. */
void thr_experience_recall(thr_experience_t *experience, const thr_mind_t *mind)
{
    thr_experience_free(experience);
    size_t at = mind->land.trails->n_links * sizeof(thr_impression_t);
    experience->seen = thr_alloc(at, 1);
    if (mind->memory.count < at)
        return;
    memcpy(experience->seen, mind->memory.items, at);
    for (thr_traffic_report_t report; at + sizeof report <= mind->memory.count;
         at += sizeof report) {
        memcpy(&report, mind->memory.items + at, sizeof report);
        size_t index = report_for(experience, report.way, report.span);
        experience->reports.items[index] = report;
    }
}

/** Per report. */
static tally_t *tally_day(thr_experience_t *experience, thr_mind_t *mind)
{
    const thr_passage_t *passages = mind->journal.passages.items;
    for (size_t i = 0; i < mind->journal.passages.count; i++)
        report_for(experience, passages[i].way, span_of(passages[i].entered - passages[i].waited));
    tally_t *tallies =
        thr_arena_alloc(&mind->turn_arena, experience->reports.count, sizeof *tallies);
    for (size_t i = 0; i < mind->journal.passages.count; i++) {
        const thr_passage_t *passage = &passages[i];
        const Throng__Hiker *hiker = mind->people->hikers[passage->person];
        thr_impression_add(&experience->seen[passage->way >> 1], passage->seen);
        if (isinf(passage->left))
            continue;
        tally_t *tally = &tallies[report_for(experience, passage->way,
                                             span_of(passage->entered - passage->waited))];
        tally->seconds += passage->left - passage->entered;
        tally->alone += thr_land_seconds(&mind->land, passage->way, hiker->speed, hiker->fitness);
        tally->waited += passage->waited;
        tally->encounters += passage->encounters;
        tally->passages++;
    }
    return tallies;
}

/* Where nobody went, the figures fade toward an empty trail, so that somebody tries it again. */
void thr_experience_learn(thr_experience_t *experience, thr_mind_t *mind)
{
    size_t links = mind->land.trails->n_links, old = experience->reports.count;
    for (size_t link = 0; link < links; link++)
        thr_impression_fade(&experience->seen[link]);
    const tally_t *tallies = tally_day(experience, mind);
    mind->memory.count = 0;
    thr_bytes_append(&mind->memory, experience->seen, links * sizeof(thr_impression_t));
    for (size_t i = 0; i < experience->reports.count; i++) {
        thr_traffic_report_t *report = &experience->reports.items[i];
        tally_t today = tallies[i];
        double passages = THR_MAX(today.passages, 1);
        float weight = i < old ? FRESHNESS : 1;
        double delay = today.seconds > today.alone ? today.seconds / today.alone - 1 : 0;
        report->delay += weight * ((float)delay - report->delay);
        report->waited += weight * ((float)(today.waited / passages) - report->waited);
        report->encounters += weight * ((float)(today.encounters / passages) - report->encounters);
        if (report->delay > NEGLIGIBLE || report->waited > NEGLIGIBLE ||
            report->encounters > NEGLIGIBLE)
            thr_bytes_append(&mind->memory, report, sizeof *report);
    }
}

thr_stretch_t thr_experience_expect(const thr_experience_t *experience, const thr_land_t *land,
                                    const Throng__Hiker *hiker, uint32_t way, double time)
{
    const uint64_t *known = thr_map_find(&experience->index, thr_cell_key(way, span_of(time)));
    thr_traffic_report_t report =
        known ? experience->reports.items[*known - 1] : (thr_traffic_report_t){0};
    return (thr_stretch_t){thr_land_seconds(land, way, hiker->speed, hiker->fitness) *
                               (1 + report.delay),
                           thr_land_toil_seconds(land, way, hiker->speed, hiker->fitness),
                           report.waited,
                           thr_mean_beauty(experience->seen[way >> 1]),
                           thr_mean_variety(experience->seen[way >> 1]),
                           report.encounters};
}
