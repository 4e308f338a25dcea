/* What each person has done so far today, put together from the run's events. */
#pragma once

#include "base/hash.h"
#include "mental/land.h"
#include "mental/taste.h"
#include "net/rows.h"

/** One person's going along one way. */
typedef struct {
    int32_t person;
    int32_t previous; /* that person's passage before, or -1 */
    uint32_t way;
    double entered, left; /* s; `left` is infinite while they are on it */
    float waited;         /* s in a lift's queue before it */
    float encounters;
    thr_impression_t seen;
} thr_passage_t;

typedef struct {
    int32_t person;
    uint32_t place;
    double arrived;
    thr_impression_t seen;
} thr_visit_t;

typedef struct {
    int32_t passage, visit; /* the latest, or -1 */
    int32_t visits;
    double queued; /* when they joined a queue, if they have entered no link since; else infinite */
    bool is_visiting; /* they have entered no link since `visit` */
    bool has_started, has_finished;
    float sights[THRONG__SIGHT__VARIETY + 1]; /* of the glance that is being read */
} thr_whereabouts_t;

typedef struct {
    const thr_land_t *land;
    int64_t first_id;
    double dt;
    THR_ARRAY(thr_whereabouts_t) people;
    THR_ARRAY(thr_passage_t) passages; /* in the order they began */
    THR_ARRAY(thr_visit_t) visits;
    thr_map_t arrivals; /* per place and span of time */
} thr_journal_t;

void thr_journal_open(thr_journal_t *journal, const thr_land_t *land, int64_t first_id,
                      size_t people, double dt);
void thr_journal_free(thr_journal_t *journal);

/** Sorts the events and enters them, passing over those of other people. */
void thr_journal_add(thr_journal_t *journal, thr_bus_events_t *events);

/** The passage that a person is on, or else their last; NULL if there is none. */
const thr_passage_t *thr_journal_latest(const thr_journal_t *journal, size_t person);

/** How many others came to the place at about the same time. */
double thr_journal_company(const thr_journal_t *journal, const thr_visit_t *visit);
