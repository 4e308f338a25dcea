#include "base/hash.h"

#include <string.h>

#include "base/memory.h"

uint64_t thr_hash_bytes(uint64_t seed, const void *data, size_t size)
{
    const uint8_t *bytes = data;
    uint64_t hash = seed + size * 0x9e3779b97f4a7c15U;
    uint64_t word = 0;
    for (; size >= sizeof word; size -= sizeof word, bytes += sizeof word) {
        memcpy(&word, bytes, sizeof word);
        hash = thr_mix(hash ^ word) + 1;
    }
    for (word = 0; size > 0; size--)
        word = word << 8 | bytes[size - 1];
    return thr_mix(hash ^ word);
}

uint64_t thr_hash_text(const char *text)
{
    return thr_hash_bytes(0, text, strlen(text));
}

static thr_map_slot_t *slot_for(const thr_map_t *map, uint64_t key)
{
    size_t at = thr_mix(key) & (map->capacity - 1);
    while (map->slots[at].used && map->slots[at].key != key)
        at = (at + 1) & (map->capacity - 1);
    return &map->slots[at];
}

uint64_t *thr_map_find(const thr_map_t *map, uint64_t key)
{
    if (map->count == 0)
        return NULL;
    thr_map_slot_t *slot = slot_for(map, key);
    return slot->used ? &slot->value : NULL;
}

void thr_map_reserve(thr_map_t *map, size_t count)
{
    thr_map_t old = *map;
    while (2 * count > map->capacity)
        map->capacity = map->capacity ? 2 * map->capacity : 16;
    if (map->capacity == old.capacity)
        return;
    map->slots = thr_alloc(map->capacity, sizeof *map->slots);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i].used)
            *slot_for(map, old.slots[i].key) = old.slots[i];
    free(old.slots);
}

uint64_t *thr_map_put(thr_map_t *map, uint64_t key)
{
    if (2 * map->count >= map->capacity)
        thr_map_reserve(map, map->count + 1);
    thr_map_slot_t *slot = slot_for(map, key);
    if (!slot->used) {
        *slot = (thr_map_slot_t){key, 0, true};
        map->count++;
    }
    return &slot->value;
}

void thr_map_free(thr_map_t *map)
{
    free(map->slots);
    *map = (thr_map_t){0};
}
