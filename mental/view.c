/* The view: in each turn, tells what everybody sees. */
#include "mental/mind.h"
#include "mental/panorama.h"

/** m between the viewpoints whose panoramas stand for all around them. */
#define VIEWPOINT_SPACING 20.0
enum { MOST_PANORAMAS = 1 << 21 };

typedef struct {
    thr_scenery_t scenery;
    uint64_t scenery_hash;
    /* A cache, which lasts from day to day while the scenery does. */
    thr_map_t known; /* per viewpoint and visibility: its position in `panoramas` + 1 */
    THR_ARRAY(thr_panorama_t) panoramas;
} view_t;

static void forget_panoramas(void *self)
{
    view_t *view = self;
    thr_map_free(&view->known);
    free(view->panoramas.items);
    *view = (view_t){view->scenery, view->scenery_hash};
}

static uint64_t hash_with(thr_mind_t *mind, uint64_t hash, const void *message)
{
    thr_span_t bytes = message ? thr_pack(&mind->turn_arena, message) : (thr_span_t){0};
    return thr_hash_bytes(hash, bytes.data, bytes.size);
}

static bool wake(void *self, thr_mind_t *mind, thr_error_t *error)
{
    (void)error;
    view_t *view = self;
    uint64_t hash =
        hash_with(mind, hash_with(mind, 0, mind->geometry->terrain), mind->brief->cover);
    if (hash != view->scenery_hash)
        forget_panoramas(view);
    view->scenery = thr_scenery_of(mind->geometry->terrain, mind->brief->cover);
    view->scenery_hash = hash;
    return true;
}

static const thr_panorama_t *panorama_at(view_t *view, thr_vec_t at, double visibility)
{
    if (view->panoramas.count >= MOST_PANORAMAS)
        forget_panoramas(view);
    thr_vec_t cell = {round(at.x / VIEWPOINT_SPACING), round(at.y / VIEWPOINT_SPACING)};
    uint64_t *known =
        thr_map_put(&view->known, thr_hash_bytes(thr_cell_key(llrint(cell.x), llrint(cell.y)),
                                                 &visibility, sizeof visibility));
    if (!*known) {
        THR_PUSH(view->panoramas,
                 thr_panorama(&view->scenery, thr_scale(cell, VIEWPOINT_SPACING), visibility));
        *known = view->panoramas.count;
    }
    return &view->panoramas.items[*known - 1];
}

static bool take_turn(void *self, thr_mind_t *mind, thr_error_t *error)
{
    (void)error;
    thr_bus_events_t events = {0};
    for (size_t i = 0; i < mind->sightings.count; i++) {
        const thr_sighting_t *person = &mind->sightings.items[i];
        if (person->id % mind->options.shares != mind->options.share ||
            (i && person[-1].id == person->id))
            continue;
        const thr_panorama_t *seen =
            panorama_at(self, (thr_vec_t){person->x, person->y}, mind->conditions->visibility);
        for (int sight = 0; sight < THR_SIGHT_COUNT; sight++)
            if (seen->sights[sight] > 0 || sight >= THRONG__SIGHT__DEPTH)
                THR_PUSH(events, (thr_bus_event_t){mind->turn.step, person->id,
                                                   THRONG__EVENT_KIND__PERCEPTION, sight,
                                                   seen->sights[sight], person->x, person->y});
    }
    thr_mind_publish_events(mind, &events);
    free(events.items);
    return true;
}

const thr_mind_type_t thr_mind_view = {"view", "positions", sizeof(view_t),
                                       wake,   take_turn,   .release = forget_panoramas};
