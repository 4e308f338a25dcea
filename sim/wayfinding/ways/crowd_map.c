#include "sim/wayfinding/ways/crowd_map.h"

#include <string.h>

#include "sim/world/courier.h"

enum { SEVERAL = 6, PARTS_BITS = 4, PARTS = 1 << PARTS_BITS, WHOLE_DIRECTION = 127 };

typedef struct {
    int32_t x, y; /* in PARTS of a metre */
    int16_t sheet;
    int8_t way_x, way_y;
} sighting_t;

static void sight_own(thr_crowd_map_t *map, thr_atlas_t *atlas, const thr_world_t *world)
{
    const thr_agents_t *agents = &world->agents;
    THR_RESERVE(map->sightings, (size_t)world->table.count * sizeof(sighting_t) + 1);
    map->sightings.count = (size_t)world->table.count * sizeof(sighting_t);
    for (thr_row_t row = 0; row < world->table.count; row++) {
        float whole = agents->want_speed[row] > 0 ? WHOLE_DIRECTION : 0;
        ((sighting_t *)map->sightings.items)[row] = (sighting_t){
            (int32_t)(agents->x[row] >> (THR_FIXED_BITS - PARTS_BITS)),
            (int32_t)(agents->y[row] >> (THR_FIXED_BITS - PARTS_BITS)),
            (int16_t)(atlas->sheets.count > 1
                          ? thr_atlas_sheet(atlas, thr_agent_position(agents, row), agents->z[row])
                          : 0),
            (int8_t)(whole * thr_clamp(agents->want_x[row], -1, 1)),
            (int8_t)(whole * thr_clamp(agents->want_y[row], -1, 1))};
    }
}

static thr_vec_t place_of(const sighting_t *sighting)
{
    return (thr_vec_t){(double)sighting->x / PARTS, (double)sighting->y / PARTS};
}

/* Each rank says round what box its people are, and gets those of the others who are near it. */
static void swap_sightings(thr_crowd_map_t *map, thr_world_t *world)
{
    thr_team_t *team = world->team;
    const sighting_t *own = (const sighting_t *)map->sightings.items;
    thr_box_t mine = THR_EMPTY_BOX;
    for (thr_row_t row = 0; row < world->table.count; row++)
        mine = thr_box_with(mine, place_of(&own[row]));
    thr_box_t wanted = thr_box_grown(mine, THR_CROWD_REACH + 2 * THR_PLOT_SIDE);
    thr_bytes_t boxes = {0}, *parcels = thr_alloc((size_t)team->size, sizeof *parcels);
    thr_bytes_append(&boxes, &wanted, sizeof wanted);
    team->gather(team, &boxes);
    for (int rank = 0; rank < team->size; rank++) {
        thr_box_t theirs = ((const thr_box_t *)boxes.items)[rank];
        if (rank == team->rank || !thr_boxes_meet(mine, theirs))
            continue;
        for (thr_row_t row = 0; row < world->table.count; row++)
            if (thr_box_has(theirs, place_of(&own[row])))
                thr_bytes_append(&parcels[rank], &own[row], sizeof *own);
    }
    thr_world_courier(world)->deliver(team, parcels, &map->sightings);
    for (int rank = 0; rank < team->size; rank++)
        free(parcels[rank].items);
    free(parcels);
    free(boxes.items);
}

static uint64_t sieve_bit(uint64_t key)
{
    return (key * 0x9e3779b97f4a7c15U >> 40) % (UINT64_C(64) * THR_SIEVE_WORDS);
}

static thr_plot_t *plot_for(thr_crowd_map_t *map, uint64_t key)
{
    uint64_t *number = thr_map_put(&map->numbers, key);
    if (!*number) {
        THR_PUSH(map->plots, (thr_plot_t){0});
        *number = map->plots.count;
        map->sieve[sieve_bit(key) / 64] |= UINT64_C(1) << sieve_bit(key) % 64;
    }
    return &map->plots.items[*number - 1];
}

/* A quadratic spline spreads each person over three cells each way. The weights add up to 16. */
static void spread(int32_t coordinate, int32_t weights[3])
{
    int32_t part = coordinate & (PARTS - 1), rest = PARTS - 1 - part;
    weights[0] = (rest * (rest + 1) + PARTS) / (2 * PARTS);
    weights[2] = (part * (part + 1) + PARTS) / (2 * PARTS);
    weights[1] = PARTS - weights[0] - weights[2];
}

static void add_sighting(thr_crowd_map_t *map, const sighting_t *sighting)
{
    int32_t across[3], up[3];
    spread(sighting->x, across);
    spread(sighting->y, up);
    thr_plot_t *plot = NULL;
    uint64_t key = 0;
    for (int i = 0; i < 9; i++) {
        int32_t x = (sighting->x >> PARTS_BITS) + i % 3 - 1,
                y = (sighting->y >> PARTS_BITS) + i / 3 - 1;
        if (!plot || key != thr_plot_key(sighting->sheet, x, y))
            plot = plot_for(map, key = thr_plot_key(sighting->sheet, x, y));
        thr_crowd_cell_t *cell = &plot->cells[y & (THR_PLOT_SIDE - 1)][x & (THR_PLOT_SIDE - 1)];
        int32_t weight = across[i % 3] * up[i / 3];
        cell->people += weight;
        cell->x += weight * sighting->way_x / WHOLE_DIRECTION;
        cell->y += weight * sighting->way_y / WHOLE_DIRECTION;
    }
}

static void empty(thr_map_t *map)
{
    if (map->count > 0)
        memset(map->slots, 0, map->capacity * sizeof *map->slots);
    map->count = 0;
}

static uint64_t key_of(const sighting_t *sighting)
{
    return thr_plot_key(sighting->sheet, sighting->x >> PARTS_BITS, sighting->y >> PARTS_BITS);
}

void thr_crowd_map_survey(thr_crowd_map_t *map, thr_atlas_t *atlas, thr_world_t *world)
{
    sight_own(map, atlas, world);
    if (world->team->size > 1)
        swap_sightings(map, world);
    map->is_drawn = false;
}

void thr_crowd_map_draw(thr_crowd_map_t *map)
{
    if (map->is_drawn)
        return;
    map->is_drawn = true;
    const sighting_t *sightings = (const sighting_t *)map->sightings.items;
    size_t count = map->sightings.count / sizeof *sightings;
    empty(&map->occupied);
    empty(&map->numbers);
    map->plots.count = 0;
    memset(map->sieve, 0, sizeof map->sieve);
    memset(map->recent, 0, sizeof map->recent);
    map->totals.count = 0;
    THR_RESERVE(map->plot_of, count + 1);
    for (size_t i = 0; i < count; i++) {
        uint64_t *number = thr_map_put(&map->occupied, key_of(&sightings[i]));
        if (!*number) {
            THR_PUSH(map->totals, 0);
            *number = map->totals.count;
        }
        map->plot_of.items[i] = (int32_t)*number - 1;
        map->totals.items[*number - 1]++;
    }
    for (size_t i = 0; i < count; i++)
        if (map->totals.items[map->plot_of.items[i]] >= SEVERAL)
            add_sighting(map, &sightings[i]);
}

const thr_plot_t *thr_crowd_plot(const thr_crowd_map_t *map, uint64_t key)
{
    static const thr_plot_t nobody;
    if (!(map->sieve[sieve_bit(key) / 64] >> sieve_bit(key) % 64 & 1))
        return &nobody;
    const uint64_t *number = thr_map_find(&map->numbers, key);
    return number ? &map->plots.items[*number - 1] : &nobody;
}

bool thr_crowd_has_company(const thr_crowd_map_t *map, thr_row_t row)
{
    return map->totals.items[map->plot_of.items[row]] > 1;
}

void thr_crowd_map_free(thr_crowd_map_t *map)
{
    thr_map_free(&map->numbers);
    thr_map_free(&map->occupied);
    free(map->plots.items);
    free(map->plot_of.items);
    free(map->totals.items);
    free(map->sightings.items);
}
