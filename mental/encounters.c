/* Encounters: how many others a person met, overtook or was overtaken by on a link. That follows
 * exactly from the times at which they all entered and left it, so the run need not look for it. */
#include "mental/mind.h"

typedef THR_ARRAY(int32_t) passages_t;

typedef struct {
    passages_t *on_link; /* per link: passages that are open, or overlap one that is */
    size_t link_count;
    passages_t open;
    size_t known; /* passages of the journal */
} encounters_t;

static void release(void *self)
{
    encounters_t *encounters = self;
    for (size_t i = 0; i < encounters->link_count; i++)
        free(encounters->on_link[i].items);
    free(encounters->on_link);
    free(encounters->open.items);
}

static bool wake(void *self, thr_mind_t *mind, thr_error_t *error)
{
    (void)error;
    release(self);
    size_t links = mind->land.trails->n_links;
    *(encounters_t *)self = (encounters_t){thr_alloc(links, sizeof(passages_t)), links};
    return true;
}

static bool have_met(const thr_passage_t *a, const thr_passage_t *b)
{
    if (a->way != b->way)
        return a->entered < b->left && b->entered < a->left;
    return (a->entered < b->entered && a->left > b->left) ||
           (a->entered > b->entered && a->left < b->left);
}

/** The list is in the order of entering. */
static void drop_bygones(passages_t *list, const thr_passage_t *passages)
{
    double first_open = INFINITY;
    for (size_t i = 0; i < list->count && first_open == INFINITY; i++)
        if (passages[list->items[i]].left == INFINITY)
            first_open = passages[list->items[i]].entered;
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (passages[list->items[i]].left > first_open)
            list->items[kept++] = list->items[i];
    list->count = kept;
}

static bool take_turn(void *self, thr_mind_t *mind, thr_error_t *error)
{
    (void)error;
    encounters_t *encounters = self;
    const thr_passage_t *passages = mind->journal.passages.items;
    for (; encounters->known < mind->journal.passages.count; encounters->known++) {
        THR_PUSH(encounters->on_link[passages[encounters->known].way >> 1],
                 (int32_t)encounters->known);
        THR_PUSH(encounters->open, (int32_t)encounters->known);
    }
    thr_bus_events_t events = {0};
    size_t still_open = 0;
    for (size_t i = 0; i < encounters->open.count; i++) {
        const thr_passage_t *passage = &passages[encounters->open.items[i]];
        if (passage->left == INFINITY) {
            encounters->open.items[still_open++] = encounters->open.items[i];
            continue;
        }
        const passages_t *others = &encounters->on_link[passage->way >> 1];
        int met = 0;
        for (size_t k = 0; k < others->count; k++)
            met += have_met(passage, &passages[others->items[k]]);
        const double *end = mind->land.trails->nodes + 3 * thr_land_end(&mind->land, passage->way);
        if (met)
            THR_PUSH(events, (thr_bus_event_t){llrint(passage->left / mind->geometry->dt),
                                               mind->brief->first_id + passage->person,
                                               THRONG__EVENT_KIND__ENCOUNTER,
                                               (int32_t)(passage->way >> 1), met, end[0], end[1]});
    }
    encounters->open.count = still_open;
    for (size_t link = 0; link < encounters->link_count; link++)
        drop_bygones(&encounters->on_link[link], passages);
    thr_mind_publish_events(mind, &events);
    free(events.items);
    return true;
}

const thr_mind_type_t thr_mind_encounters = {"encounters", "events",  sizeof(encounters_t),
                                             wake,         take_turn, .release = release};
