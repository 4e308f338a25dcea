#include "mental/land.h"

#include "base/hash.h"

#define NO_WAY UINT32_MAX

static bool is_sound(const Throng__Trails *trails)
{
    size_t nodes = trails->n_nodes / 3;
    for (size_t i = 0; i < trails->n_links; i++) {
        const Throng__Link *link = trails->links[i];
        if (link->from >= nodes || link->to >= nodes || link->length <= 0 || link->toil < 0 ||
            link->toil_back < 0 || (link->lift ? link->speed : link->ease) <= 0)
            return false;
    }
    for (size_t i = 0; i < trails->n_places; i++)
        if (trails->places[i]->node >= nodes)
            return false;
    return true;
}

static uint64_t fingerprint_of(const Throng__Trails *trails)
{
    uint64_t hash = trails->n_links;
    for (size_t i = 0; i < trails->n_links; i++)
        hash = thr_mix(hash + thr_cell_key(trails->links[i]->from, trails->links[i]->to));
    for (size_t i = 0; i < trails->n_places; i++)
        hash = thr_mix(hash + trails->places[i]->node);
    return hash;
}

bool thr_land_build(thr_land_t *land, thr_arena_t *arena, const Throng__Trails *trails,
                    thr_error_t *error)
{
    if (!is_sound(trails))
        return thr_fail(error, "the run's trails do not fit together");
    *land = (thr_land_t){trails, (uint32_t)(trails->n_nodes / 3), 2 * (uint32_t)trails->n_links,
                         .fingerprint = fingerprint_of(trails)};
    land->exits = thr_arena_alloc(arena, land->way_count, sizeof(uint32_t));
    land->cost = thr_arena_alloc(arena, land->node_count, sizeof(double));
    land->time = thr_arena_alloc(arena, land->node_count, sizeof(double));
    land->came_by = thr_arena_alloc(arena, land->node_count, sizeof(uint32_t));
    uint32_t *first = land->first_exit =
        thr_arena_alloc(arena, land->node_count + 2, sizeof(uint32_t));
    for (uint32_t way = 0; way < land->way_count; way++)
        first[thr_land_start(land, way) + 2] += thr_land_permits(land, way);
    for (uint32_t node = 0; node < land->node_count; node++)
        first[node + 2] += first[node + 1];
    for (uint32_t way = 0; way < land->way_count; way++)
        if (thr_land_permits(land, way))
            land->exits[first[thr_land_start(land, way) + 1]++] = way;
    return true;
}

void thr_land_free(thr_land_t *land)
{
    free(land->heap.items);
    *land = (thr_land_t){0};
}

double thr_land_toil_seconds(const thr_land_t *land, uint32_t way, double speed, double fitness)
{
    const Throng__Link *link = thr_land_link(land, way);
    return link->lift ? 0
                      : (way & 1 ? link->toil_back : link->toil) / (fitness * speed * link->ease);
}

double thr_land_seconds(const thr_land_t *land, uint32_t way, double speed, double fitness)
{
    const Throng__Link *link = thr_land_link(land, way);
    return link->length / (link->lift ? link->speed : speed * link->ease) +
           thr_land_toil_seconds(land, way, speed, fitness);
}

static void reach(thr_land_t *land, uint32_t node, double cost, double time, uint32_t way)
{
    land->cost[node] = cost;
    land->time[node] = time;
    land->came_by[node] = way;
    thr_heap_push(&land->heap, cost, (int32_t)node);
}

void thr_land_search(thr_land_t *land, uint32_t from, double time, uint32_t to,
                     thr_toll_taker_t *toll, void *self)
{
    for (uint32_t node = 0; node < land->node_count; node++)
        land->cost[node] = INFINITY;
    land->heap.count = 0;
    reach(land, from, 0, time, NO_WAY);
    while (land->heap.count) {
        thr_heap_item_t top = thr_heap_pop(&land->heap);
        uint32_t node = (uint32_t)top.index;
        if (node == to)
            return;
        for (uint32_t i = land->first_exit[node];
             top.cost == land->cost[node] && i < land->first_exit[node + 1]; i++) {
            uint32_t way = land->exits[i], end = thr_land_end(land, way);
            if (land->cost[end] <= top.cost)
                continue;
            thr_toll_t taken = toll(self, way, land->time[node]);
            if (top.cost + taken.cost < land->cost[end])
                reach(land, end, top.cost + taken.cost, land->time[node] + taken.seconds, way);
        }
    }
}

bool thr_land_route(const thr_land_t *land, uint32_t to, thr_ways_t *ways)
{
    ways->count = 0;
    if (isinf(land->cost[to]))
        return false;
    for (uint32_t node = to; land->came_by[node] != NO_WAY;
         node = thr_land_start(land, land->came_by[node]))
        THR_PUSH(*ways, land->came_by[node]);
    for (size_t i = 0; i < ways->count / 2; i++) {
        uint32_t way = ways->items[i];
        ways->items[i] = ways->items[ways->count - 1 - i];
        ways->items[ways->count - 1 - i] = way;
    }
    return true;
}
