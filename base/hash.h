/* Non-cryptographic hashing, and a hash map from 64-bit keys to 64-bit values. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** A bijection in which each input bit affects each output bit (the SplitMix64 finaliser). */
static inline uint64_t thr_mix(uint64_t x)
{
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
}

uint64_t thr_hash_bytes(uint64_t seed, const void *data, size_t size);
uint64_t thr_hash_text(const char *text);

/** One key for a pair of grid coordinates. */
static inline uint64_t thr_cell_key(int64_t x, int64_t y)
{
    return (uint64_t)(uint32_t)y << 32 | (uint32_t)x;
}

typedef struct {
    uint64_t key, value;
    bool used;
} thr_map_slot_t;

/** Open addressing, without removal. Zero is empty. */
typedef struct {
    thr_map_slot_t *slots;
    size_t count, capacity;
} thr_map_t;

/** The key's value, or NULL. Pointers into a map last until the next thr_map_put(). */
uint64_t *thr_map_find(const thr_map_t *map, uint64_t key);
/** The key's value, which is added as 0 if it is new. */
uint64_t *thr_map_put(thr_map_t *map, uint64_t key);
/** Makes room for `count` keys at once, which is quicker than growing. */
void thr_map_reserve(thr_map_t *map, size_t count);
/** Leaves the map empty and usable. */
void thr_map_free(thr_map_t *map);
