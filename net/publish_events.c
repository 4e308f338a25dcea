#include <math.h>

#include "net/publish.h"

enum { EVENTS_PER_MESSAGE = 16384 };

static size_t keep_wanted(const thr_feed_t *feed, thr_bus_event_t *rows, size_t count)
{
    for (size_t i = 0; i < feed->demand->n_wants; i++) {
        const Throng__Want *want = feed->demand->wants[i];
        if ((want->topics & THR_TOPIC_BIT(THR_TOPIC_EVENTS)) && !want->region)
            return count;
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        Throng__Box at = thr_region(rows[i].x, rows[i].y, rows[i].x, rows[i].y);
        if (thr_feed_wants(feed, NULL, THR_TOPIC_EVENTS, &at))
            rows[kept++] = rows[i];
    }
    return kept;
}

static void add_events(thr_feed_t *feed, const thr_bus_event_t *rows, size_t count)
{
    Throng__Box box = thr_region(INFINITY, INFINITY, -INFINITY, -INFINITY);
    for (size_t i = 0; i < count; i++) {
        box.min_x = THR_MIN(box.min_x, rows[i].x);
        box.min_y = THR_MIN(box.min_y, rows[i].y);
        box.max_x = THR_MAX(box.max_x, rows[i].x);
        box.max_y = THR_MAX(box.max_y, rows[i].y);
    }
    Throng__Header header = thr_header(THR_TOPIC_EVENTS, rows[count - 1].step);
    header.box = &box;
    header.events = (uint32_t)count;
    header.first_step = rows[0].step;
    thr_arena_t arena = {0};
    thr_feed_add(feed, &header, thr_bus_events_message(&arena, rows, count));
    thr_arena_free(&arena);
}

void thr_publish_events(thr_feed_t *feed, thr_bus_event_t *rows, size_t count)
{
    count = keep_wanted(feed, rows, count);
    for (size_t first = 0; first < count; first += EVENTS_PER_MESSAGE)
        add_events(feed, rows + first, THR_MIN(count - first, (size_t)EVENTS_PER_MESSAGE));
}
