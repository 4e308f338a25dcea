/* A binary heap for shortest-path searches. Equal costs come out by ascending index. It has no
 * decrease-key: push again, and skip what is stale. */
#pragma once

#include "base/memory.h"

typedef struct {
    double cost;
    int32_t index;
    int32_t from; /* only carried along, for searches that test a link as it comes out */
} thr_heap_item_t;

/** Zero is empty; release it with free(heap.items). */
typedef THR_ARRAY(thr_heap_item_t) thr_heap_t;

static inline bool thr_heap_before(thr_heap_item_t a, thr_heap_item_t b)
{
    return a.cost < b.cost || (a.cost == b.cost && a.index < b.index);
}

static inline void thr_heap_add(thr_heap_t *heap, thr_heap_item_t item)
{
    size_t at = heap->count;
    THR_PUSH(*heap, item);
    for (; at > 0 && thr_heap_before(item, heap->items[(at - 1) / 2]); at = (at - 1) / 2)
        heap->items[at] = heap->items[(at - 1) / 2];
    heap->items[at] = item;
}

static inline void thr_heap_push(thr_heap_t *heap, double cost, int32_t index)
{
    thr_heap_add(heap, (thr_heap_item_t){cost, index, 0});
}

/** The heap must not be empty. */
static inline thr_heap_item_t thr_heap_pop(thr_heap_t *heap)
{
    thr_heap_item_t *items = heap->items, top = items[0], last = items[--heap->count];
    size_t at = 0;
    for (size_t child = 1; child < heap->count; at = child, child = 2 * at + 1) {
        child += child + 1 < heap->count && thr_heap_before(items[child + 1], items[child]);
        if (!thr_heap_before(items[child], last))
            break;
        items[at] = items[child];
    }
    items[at] = last;
    return top;
}
