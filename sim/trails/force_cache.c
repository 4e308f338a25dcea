#include "sim/trails/force_cache.h"

#include <string.h>

enum {
    TILE = 8,    /* cells along a side */
    TILES = 100, /* along a block's side */
    BLOCK = TILE * TILES,
    NO_CELLS = UINT16_MAX,
    SWEEP_PAUSE = 16, /* steps */
};

/** Shifts every cell index above zero, by whole blocks. */
#define CELL_BIAS ((int64_t)BLOCK << 20)

typedef struct {
    thr_force_t cells[TILE * TILE];
} tile_t;

typedef struct {
    uint16_t name; /* 1 + the tile's place in its block; 0 in an empty slot */
    uint16_t tile; /* or NO_CELLS */
} slot_t;

typedef struct thr_force_block {
    slot_t *slots; /* open addressing, at most half full */
    uint32_t slot_count, filled;
    int64_t used;
    THR_ARRAY(tile_t) tiles;
    uint64_t place, key;
    bool changed;
} block_t;

/** In the store: this, the slots, the tiles. */
typedef struct {
    uint64_t checksum; /* of all after it, seeded with the key */
    uint32_t version, slot_count, filled, tile_count;
} heading_t;

enum { ENTRY_VERSION = 1 };

static size_t bytes_of(const block_t *block)
{
    return sizeof *block + block->slot_count * sizeof(slot_t) +
           block->tiles.capacity * sizeof(tile_t);
}

static slot_t *slot_for(const block_t *block, uint16_t name)
{
    uint32_t mask = block->slot_count - 1, at = (name * 2654435761U >> 16) & mask;
    while (block->slots[at].name && block->slots[at].name != name)
        at = (at + 1) & mask;
    return &block->slots[at];
}

static void double_slots(block_t *block)
{
    block_t old = *block;
    block->slot_count = THR_MAX(2 * old.slot_count, 16);
    block->slots = thr_alloc(block->slot_count, sizeof(slot_t));
    for (uint32_t i = 0; old.slots && i < old.slot_count; i++)
        if (old.slots[i].name)
            *slot_for(block, old.slots[i].name) = old.slots[i];
    free(old.slots);
}

static uint64_t checksum(uint64_t key, thr_bytes_t entry)
{
    return thr_hash_bytes(key, entry.items + sizeof(uint64_t), entry.count - sizeof(uint64_t));
}

static void save(thr_force_cache_t *cache, block_t *block)
{
    if (!cache->store.save || !block->changed)
        return;
    thr_bytes_t entry = {0};
    heading_t heading = {0, ENTRY_VERSION, block->slot_count, block->filled,
                         (uint32_t)block->tiles.count};
    thr_bytes_append(&entry, &heading, sizeof heading);
    thr_bytes_append(&entry, block->slots, block->slot_count * sizeof(slot_t));
    thr_bytes_append(&entry, block->tiles.items, block->tiles.count * sizeof(tile_t));
    heading.checksum = checksum(block->key, entry);
    memcpy(entry.items, &heading, sizeof heading);
    cache->store.save(cache->store.self, block->key, entry.items, entry.count);
    free(entry.items);
    cache->counts.blocks_saved++;
    block->changed = false;
}

static bool slots_are_sound(const uint8_t *data, heading_t heading)
{
    uint32_t filled = 0;
    for (uint32_t i = 0; i < heading.slot_count; i++) {
        slot_t slot;
        memcpy(&slot, data + i * sizeof slot, sizeof slot);
        filled += slot.name != 0;
        if (slot.name && slot.tile != NO_CELLS && slot.tile >= heading.tile_count)
            return false;
    }
    return filled == heading.filled && filled < heading.slot_count && filled <= TILES * TILES &&
           heading.tile_count <= filled && !(heading.slot_count & (heading.slot_count - 1));
}

static bool decode(block_t *block, thr_bytes_t entry)
{
    heading_t heading;
    if (entry.count < sizeof heading)
        return false;
    memcpy(&heading, entry.items, sizeof heading);
    const uint8_t *slots = entry.items + sizeof heading;
    size_t slot_bytes = heading.slot_count * sizeof(slot_t);
    size_t tile_bytes = heading.tile_count * sizeof(tile_t);
    if (heading.version != ENTRY_VERSION ||
        entry.count != sizeof heading + slot_bytes + tile_bytes ||
        heading.checksum != checksum(block->key, entry) || !slots_are_sound(slots, heading))
        return false;
    block->slots = memcpy(thr_alloc(heading.slot_count, sizeof(slot_t)), slots, slot_bytes);
    block->slot_count = heading.slot_count;
    block->filled = heading.filled;
    block->tiles.items =
        memcpy(thr_alloc(heading.tile_count, sizeof(tile_t)), slots + slot_bytes, tile_bytes);
    block->tiles.count = block->tiles.capacity = heading.tile_count;
    return true;
}

static void load(thr_force_cache_t *cache, block_t *block, int64_t x, int64_t y)
{
    block->key = thr_force_field_key(&cache->field, x, y, BLOCK);
    thr_bytes_t entry = {0};
    if (cache->store.load(cache->store.self, block->key, &entry))
        ++*(decode(block, entry) ? &cache->counts.blocks_loaded : &cache->counts.blocks_damaged);
    free(entry.items);
}

static void free_block(block_t *block)
{
    free(block->slots);
    free(block->tiles.items);
    free(block);
}

static int latest_first(const void *a, const void *b)
{
    return THR_ORDER((*(block_t *const *)b)->used, (*(block_t *const *)a)->used);
}

/** Goes well under the cap, so that the sort is paid for rarely. Spares the blocks in use: dropping
 *  those would load each of them again in every step. */
static void sweep(thr_force_cache_t *cache, int64_t step)
{
    qsort(cache->blocks.items, cache->blocks.count, sizeof(block_t *), latest_first);
    while (cache->blocks.count && cache->bytes > cache->cap - cache->cap / 8) {
        block_t *oldest = cache->blocks.items[cache->blocks.count - 1];
        if (oldest->used >= step - 1)
            break;
        save(cache, oldest);
        *thr_map_put(&cache->places, oldest->place) = 0;
        cache->bytes -= bytes_of(oldest);
        cache->blocks.count--;
        cache->counts.blocks_dropped++;
        free_block(oldest);
    }
    for (size_t i = 0; i < cache->blocks.count; i++)
        *thr_map_put(&cache->places, cache->blocks.items[i]->place) = i + 1;
    cache->next_sweep = step + SWEEP_PAUSE;
}

static bool has_room(thr_force_cache_t *cache, int64_t step)
{
    if (cache->bytes >= cache->cap && cache->blocks.count && step >= cache->next_sweep)
        sweep(cache, step);
    return cache->bytes < cache->cap;
}

static void account(thr_force_cache_t *cache, size_t bytes)
{
    cache->bytes += bytes;
    cache->counts.peak_bytes = THR_MAX(cache->counts.peak_bytes, (int64_t)cache->bytes);
}

/** (x, y) is a biased cell. NULL if there is no room. */
static block_t *block_at(thr_force_cache_t *cache, uint32_t x, uint32_t y, int64_t step)
{
    uint64_t place = thr_cell_key(x / BLOCK, y / BLOCK);
    const uint64_t *known = thr_map_find(&cache->places, place);
    if (known && *known)
        return cache->blocks.items[*known - 1];
    if (!has_room(cache, step))
        return NULL;
    block_t *block = thr_alloc(1, sizeof *block);
    block->place = place;
    if (cache->store.load)
        load(cache, block, x - x % BLOCK - CELL_BIAS, y - y % BLOCK - CELL_BIAS);
    if (!block->slots)
        double_slots(block);
    THR_PUSH(cache->blocks, block); /* NOLINT(bugprone-sizeof-expression) */
    *thr_map_put(&cache->places, place) = cache->blocks.count;
    account(cache, bytes_of(block));
    return block;
}

static slot_t *add_tile(thr_force_cache_t *cache, block_t *block, uint16_t name, uint32_t x,
                        uint32_t y)
{
    static const tile_t calm;
    size_t before = bytes_of(block);
    tile_t tile;
    thr_force_field_compute(&cache->field, x - x % TILE - CELL_BIAS, y - y % TILE - CELL_BIAS, TILE,
                            tile.cells);
    if (2 * ++block->filled > block->slot_count)
        double_slots(block);
    slot_t *slot = slot_for(block, name);
    *slot = (slot_t){name, NO_CELLS};
    if (memcmp(&tile, &calm, sizeof tile) != 0) {
        slot->tile = (uint16_t)block->tiles.count;
        THR_PUSH(block->tiles, tile);
    }
    block->changed = true;
    cache->counts.tiles_computed++;
    account(cache, bytes_of(block) - before);
    return slot;
}

static bool look_up(thr_force_cache_t *cache, uint32_t x, uint32_t y, int64_t step,
                    thr_force_t *force)
{
    block_t *block = block_at(cache, x, y, step);
    if (!block)
        return false;
    block->used = step;
    uint16_t name = (uint16_t)(1 + y / TILE % TILES * TILES + x / TILE % TILES);
    const slot_t *slot = slot_for(block, name);
    if (!slot->name) {
        if (!has_room(cache, step))
            return false;
        slot = add_tile(cache, block, name, x, y);
    }
    if (slot->tile != NO_CELLS)
        *force = block->tiles.items[slot->tile].cells[y % TILE * TILE + x % TILE];
    return true;
}

thr_vec_t thr_force_at(thr_force_cache_t *cache, thr_vec_t p, int64_t step)
{
    uint32_t x = (uint32_t)(int64_t)(p.x / THR_FORCE_CELL + (double)CELL_BIAS);
    uint32_t y = (uint32_t)(int64_t)(p.y / THR_FORCE_CELL + (double)CELL_BIAS);
    thr_force_t force = {0, 0};
    if (!look_up(cache, x, y, step, &force))
        thr_force_field_compute(&cache->field, x - CELL_BIAS, y - CELL_BIAS, 1, &force);
    return (thr_vec_t){force.x * THR_FORCE_UNIT, force.y * THR_FORCE_UNIT};
}

void thr_force_cache_flush(thr_force_cache_t *cache)
{
    for (size_t i = 0; i < cache->blocks.count; i++)
        save(cache, cache->blocks.items[i]);
}

void thr_force_cache_free(thr_force_cache_t *cache)
{
    for (size_t i = 0; i < cache->blocks.count; i++)
        free_block(cache->blocks.items[i]);
    free(cache->blocks.items);
    thr_map_free(&cache->places);
    thr_force_field_free(&cache->field);
}
