#include "mental/journal.h"

#include <string.h>

/** s. People who come to a place within the same such span keep each other company. */
#define COMPANY_SPAN 600.0
/** A step can take somebody over a few very short links, whose events then come in any order. */
enum { LOOK_BACK = 8 };

void thr_journal_open(thr_journal_t *journal, const thr_land_t *land, int64_t first_id,
                      size_t people, double dt)
{
    *journal = (thr_journal_t){land, first_id, dt};
    for (size_t i = 0; i < people; i++)
        THR_PUSH(journal->people, (thr_whereabouts_t){-1, -1, .queued = INFINITY});
}

void thr_journal_free(thr_journal_t *journal)
{
    free(journal->people.items);
    free(journal->passages.items);
    free(journal->visits.items);
    thr_map_free(&journal->arrivals);
    *journal = (thr_journal_t){0};
}

/** A recent passage on that link (or with -1 on any): the oldest open one, or the newest closed. */
static thr_passage_t *recent(const thr_journal_t *journal, size_t person, int32_t link, bool open)
{
    thr_passage_t *found = NULL;
    int32_t index = journal->people.items[person].passage;
    for (int i = 0; i < LOOK_BACK && index >= 0 && (open || !found); i++) {
        thr_passage_t *passage = &journal->passages.items[index];
        if ((link < 0 || passage->way >> 1 == (uint32_t)link) &&
            (passage->left == INFINITY) == open)
            found = passage;
        index = passage->previous;
    }
    return found;
}

const thr_passage_t *thr_journal_latest(const thr_journal_t *journal, size_t person)
{
    const thr_passage_t *open = recent(journal, person, -1, true);
    return open ? open : recent(journal, person, -1, false);
}

static uint64_t arrival_key(const thr_visit_t *visit)
{
    return thr_cell_key(visit->place, (int64_t)(visit->arrived / COMPANY_SPAN));
}

double thr_journal_company(const thr_journal_t *journal, const thr_visit_t *visit)
{
    return (double)*thr_map_find(&journal->arrivals, arrival_key(visit)) - 1;
}

static void enter(thr_journal_t *journal, size_t person, const thr_bus_event_t *event, double time)
{
    thr_whereabouts_t *who = &journal->people.items[person];
    thr_passage_t passage = {(int32_t)person, who->passage,
                             2 * (uint32_t)event->subject + (event->value < 0), time, INFINITY};
    passage.waited = (float)THR_MAX(time - who->queued, 0);
    who->queued = INFINITY;
    who->passage = (int32_t)journal->passages.count;
    who->is_visiting = false;
    THR_PUSH(journal->passages, passage);
}

static void arrive(thr_journal_t *journal, size_t person, uint32_t place, double time)
{
    thr_whereabouts_t *who = &journal->people.items[person];
    thr_visit_t visit = {(int32_t)person, place, time};
    who->visit = (int32_t)journal->visits.count;
    who->visits++;
    who->is_visiting = true;
    THR_PUSH(journal->visits, visit);
    ++*thr_map_put(&journal->arrivals, arrival_key(&visit));
}

static void perceive(thr_journal_t *journal, size_t person, const thr_bus_event_t *event)
{
    thr_whereabouts_t *who = &journal->people.items[person];
    who->sights[event->subject] = (float)event->value;
    if (event->subject != THRONG__SIGHT__VARIETY)
        return;
    thr_passage_t *passage = recent(journal, person, -1, true);
    thr_impression_t *seen = who->is_visiting ? &journal->visits.items[who->visit].seen
                             : passage        ? &passage->seen
                                              : NULL;
    if (seen)
        thr_impression_add(seen, (thr_impression_t){(float)thr_beauty(who->sights),
                                                    (float)thr_clamp(event->value, 0, 1), 1});
    memset(who->sights, 0, sizeof who->sights);
}

static void note_link_event(thr_journal_t *journal, size_t person, const thr_bus_event_t *event,
                            double time)
{
    if (event->kind == THRONG__EVENT_KIND__LINK_ENTERED) {
        enter(journal, person, event, time);
        return;
    }
    bool leaves = event->kind == THRONG__EVENT_KIND__LINK_LEFT;
    thr_passage_t *passage = recent(journal, person, event->subject, leaves);
    if (passage && leaves)
        passage->left = time;
    else if (passage)
        passage->encounters += (float)THR_MAX(event->value, 0);
}

static void note(thr_journal_t *journal, size_t person, const thr_bus_event_t *event)
{
    double time = (double)event->step * journal->dt;
    size_t subject = (size_t)event->subject;
    switch (event->kind) {
    case THRONG__EVENT_KIND__CREATED:
        journal->people.items[person].has_started = true;
        break;
    case THRONG__EVENT_KIND__LEFT:
        journal->people.items[person].has_finished = true;
        break;
    case THRONG__EVENT_KIND__GOAL_REACHED:
        if (subject < journal->land->trails->n_places)
            arrive(journal, person, (uint32_t)subject, time);
        break;
    case THRONG__EVENT_KIND__LINK_ENTERED:
    case THRONG__EVENT_KIND__LINK_LEFT:
    case THRONG__EVENT_KIND__ENCOUNTER:
        if (subject < journal->land->trails->n_links)
            note_link_event(journal, person, event, time);
        break;
    case THRONG__EVENT_KIND__CONGESTION:
        if (subject < journal->land->trails->n_links && event->value == 0)
            journal->people.items[person].queued = time;
        break;
    case THRONG__EVENT_KIND__PERCEPTION:
        if (subject <= THRONG__SIGHT__VARIETY)
            perceive(journal, person, event);
        break;
    default:
        break;
    }
}

void thr_journal_add(thr_journal_t *journal, thr_bus_events_t *events)
{
    thr_bus_events_sort(events);
    for (size_t i = 0; i < events->count; i++) {
        uint64_t person = (uint64_t)events->items[i].agent - (uint64_t)journal->first_id;
        if (person < journal->people.count)
            note(journal, person, &events->items[i]);
    }
}
