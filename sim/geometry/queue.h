/* Earlier names of base/heap.h, kept for the plug-ins that use them. */
#pragma once

#include "base/heap.h"

typedef struct {
    double key;
    int32_t item, from;
} thr_queued_t;

typedef thr_heap_t thr_queue_t;

static inline void thr_queue_push(thr_queue_t *queue, thr_queued_t entry)
{
    thr_heap_add(queue, (thr_heap_item_t){entry.key, entry.item, entry.from});
}

static inline thr_queued_t thr_queue_pop(thr_queue_t *queue)
{
    thr_heap_item_t least = thr_heap_pop(queue);
    return (thr_queued_t){least.cost, least.index, least.from};
}
