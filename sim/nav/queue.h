/* A priority queue for searches. It has no decrease-key: push again, and skip what is stale. */
#pragma once

#include "base/memory.h"

typedef struct {
    double key;
    int32_t item, from;
} thr_queued_t;

typedef THR_ARRAY(thr_queued_t) thr_queue_t;

static inline void thr_queue_push(thr_queue_t *queue, thr_queued_t entry)
{
    THR_PUSH(*queue, entry);
    size_t at = queue->count - 1;
    for (; at > 0 && entry.key < queue->items[(at - 1) / 2].key; at = (at - 1) / 2)
        queue->items[at] = queue->items[(at - 1) / 2];
    queue->items[at] = entry;
}

/** Takes out the entry with the least key. There must be one. */
static inline thr_queued_t thr_queue_pop(thr_queue_t *queue)
{
    thr_queued_t *items = queue->items;
    thr_queued_t least = items[0], last = items[--queue->count];
    size_t at = 0;
    for (size_t child = 1; child < queue->count; at = child, child = 2 * at + 1) {
        child += items[child + 1].key < items[child].key;
        if (last.key <= items[child].key)
            break;
        items[at] = items[child];
    }
    items[at] = last;
    return least;
}
