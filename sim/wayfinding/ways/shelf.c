#include "sim/wayfinding/ways/shelf.h"

#define KEPT_SHARE 0.6 /* of the limit, so that trimming is rare */

enum { OVERHEAD = 80 }; /* bytes of an item's label, slot and allocation */

typedef struct {
    uint64_t key, used;
    size_t size;
    _Alignas(16) char data[];
} item_t;

static item_t *item_at(uint64_t address)
{
    return (item_t *)(uintptr_t)address; /* NOLINT(performance-no-int-to-ptr) */
}

void *thr_shelf_find(thr_shelf_t *shelf, uint64_t key)
{
    const uint64_t *address = thr_map_find(&shelf->map, key);
    if (!address)
        return NULL;
    item_at(*address)->used = ++shelf->clock;
    return item_at(*address)->data;
}

static void put(thr_shelf_t *shelf, item_t *item)
{
    *thr_map_put(&shelf->map, item->key) = (uintptr_t)item;
    shelf->bytes += item->size + OVERHEAD;
}

void *thr_shelf_add(thr_shelf_t *shelf, uint64_t key, size_t size)
{
    size_t whole = (sizeof(item_t) + size + 15) & ~(size_t)15;
    bool fits = shelf->pool.count + whole <= shelf->pool.capacity;
    item_t *item = fits ? thr_bytes_extend(&shelf->pool, whole) : thr_realloc(NULL, 1, whole);
    *item = (item_t){key, ++shelf->clock, size};
    put(shelf, item);
    return item->data;
}

static int latest_first(const void *left, const void *right)
{
    return THR_ORDER(((const thr_map_slot_t *)right)->key, ((const thr_map_slot_t *)left)->key);
}

static void clear(thr_shelf_t *shelf)
{
    for (size_t i = 0; i < shelf->map.capacity; i++) {
        thr_map_slot_t slot = shelf->map.slots[i];
        if (slot.used && slot.value - (uintptr_t)shelf->pool.items >= shelf->pool.count)
            free(item_at(slot.value));
    }
    thr_map_free(&shelf->map);
    shelf->bytes = shelf->pool.count = 0;
}

void thr_shelf_trim(thr_shelf_t *shelf, double limit)
{
    if ((double)shelf->bytes <= limit)
        return;
    if (limit == 0) {
        clear(shelf);
        return;
    }
    thr_map_t old = shelf->map;
    size_t count = 0;
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i].used)
            old.slots[count++] =
                (thr_map_slot_t){item_at(old.slots[i].value)->used, old.slots[i].value};
    qsort(old.slots, count, sizeof *old.slots, latest_first);
    *shelf = (thr_shelf_t){.clock = shelf->clock};
    for (size_t i = 0; i < count; i++) {
        item_t *item = item_at(old.slots[i].value);
        if ((double)(shelf->bytes + item->size + OVERHEAD) <= KEPT_SHARE * limit)
            put(shelf, item);
        else
            free(item);
    }
    thr_map_free(&old);
}
