/* Walls near an agent come from a cache of 1 m cells, each listing its walls nearest first. */
#include "sim/space/nearby.h"

#include "base/hash.h"

enum { MOST_ENTRIES = 1 << 22 };
#define HALF_DIAGONAL 0.71
#define LARGEST_CLEARANCE 100.0 /* small enough for a float to count steps off it */

typedef struct {
    float distance; /* from the cell's centre */
    int32_t wall;   /* -1 ends a cell's list; no other wall is then nearer than `distance` */
} entry_t;

struct thr_nearby {
    thr_map_t cells; /* to the first entry in the low half, and the last in the high half */
    THR_ARRAY(entry_t) entries;
    thr_indices_t candidates;
    THR_ARRAY(thr_near_wall_t) found;
};

thr_wall_filter_t thr_wall_filter(const thr_world_t *world, thr_row_t row)
{
    float z = world->scenario->stacked ? world->agents.z[row] : NAN;
    return (thr_wall_filter_t){world->agents.wall_mask[row], z, world->gate_shut, false};
}

static int compare_entries(const void *left, const void *right)
{
    const entry_t *a = left;
    const entry_t *b = right;
    int order = THR_ORDER(a->distance, b->distance);
    return order ? order : THR_ORDER(a->wall, b->wall);
}

static uint64_t list_cell(struct thr_nearby *cache, const thr_walls_t *walls, thr_vec_t centre,
                          float range)
{
    size_t first = cache->entries.count;
    cache->candidates.count = 0;
    thr_walls_in_box(walls, thr_box_grown((thr_box_t){centre, centre}, range), &cache->candidates);
    for (size_t i = 0; i < cache->candidates.count; i++) {
        const thr_wall_t *wall = &walls->list.items[cache->candidates.items[i]];
        float distance = (float)thr_distance(thr_segment_nearest(wall->a, wall->b, centre), centre);
        if (distance < range)
            THR_PUSH(cache->entries, (entry_t){distance, cache->candidates.items[i]});
    }
    size_t last = cache->entries.count;
    THR_PUSH(cache->entries, (entry_t){range, -1});
    qsort(cache->entries.items + first, last - first, sizeof(entry_t), compare_entries);
    return last << 32 | first;
}

/* NULL, with the agent's clearance set, in open space, which is not worth caching. */
static const entry_t *entries_for(thr_world_t *world, thr_row_t row, thr_vec_t centre, float range)
{
    struct thr_nearby *cache = world->nearby;
    const thr_walls_t *walls = &world->scenario->walls;
    uint64_t key = thr_cell_key(world->agents.x[row] >> THR_FIXED_BITS,
                                world->agents.y[row] >> THR_FIXED_BITS);
    const uint64_t *cell = thr_map_find(&cache->cells, key);
    if (cell && cache->entries.items[*cell >> 32].distance > range + HALF_DIAGONAL)
        return &cache->entries.items[(uint32_t)*cell];
    thr_vec_t p = thr_agent_position(&world->agents, row);
    double nearest = thr_walls_distance(walls, p, LARGEST_CLEARANCE, NULL);
    if (nearest > range + 0.5) {
        world->agents.clearance[row] = (float)(nearest - 1e-3);
        return NULL;
    }
    if (cache->entries.count > MOST_ENTRIES) {
        thr_map_free(&cache->cells);
        cache->entries.count = 0;
    }
    uint64_t listed = list_cell(cache, walls, centre, THR_MAX(range, 1.0F) + 1.5F);
    *thr_map_put(&cache->cells, key) = listed;
    return &cache->entries.items[(uint32_t)listed];
}

static bool is_before(const thr_wall_t *wall, thr_vec_t p)
{
    return thr_dot(thr_sub(p, wall->a), thr_sub(wall->b, wall->a)) <= 0;
}

static bool is_past(const thr_wall_t *wall, thr_vec_t p)
{
    return thr_dot(thr_sub(p, wall->b), thr_sub(wall->b, wall->a)) >= 0;
}

/* A corner pushes through the wall that starts there or, if that faces away, the one that ends. */
static bool pushes(const thr_wall_t *list, const thr_wall_t *wall, thr_vec_t p)
{
    if (is_before(wall, p))
        return wall->previous < 0 || is_past(&list[wall->previous], p);
    if (is_past(wall, p))
        return wall->next < 0 ||
               (is_before(&list[wall->next], p) && !thr_wall_faces(&list[wall->next], p));
    return true;
}

static thr_near_wall_t seen_from(const thr_wall_t *list, int32_t index, thr_vec_t p, thr_vec_t near,
                                 float distance)
{
    thr_vec_t a = thr_sub(list[index].a, p);
    thr_vec_t b = thr_sub(list[index].b, p);
    return (thr_near_wall_t){(float)a.x, (float)a.y,    (float)b.x,
                             (float)b.y, (float)near.x, (float)near.y,
                             distance,   index,         pushes(list, &list[index], p)};
}

thr_near_walls_t thr_walls_near(thr_world_t *world, thr_row_t row, float range, bool with_silent)
{
    if (world->agents.clearance[row] > range)
        return (thr_near_walls_t){0};
    thr_vec_t p = thr_agent_position(&world->agents, row);
    thr_vec_t centre = {(double)(world->agents.x[row] >> THR_FIXED_BITS) + 0.5,
                        (double)(world->agents.y[row] >> THR_FIXED_BITS) + 0.5};
    const entry_t *entry = entries_for(world, row, centre, range);
    if (!entry)
        return (thr_near_walls_t){0};

    struct thr_nearby *cache = world->nearby;
    const thr_wall_t *list = world->scenario->walls.list.items;
    thr_wall_filter_t filter = thr_wall_filter(world, row);
    filter.with_silent = with_silent;
    float off_centre = (float)thr_distance(p, centre) + 1e-3F;
    float clearance = INFINITY;
    cache->found.count = 0;
    for (; entry->wall >= 0 && entry->distance <= range + off_centre; entry++) {
        const thr_wall_t *wall = &list[entry->wall];
        thr_vec_t near = thr_sub(thr_segment_nearest(wall->a, wall->b, p), p);
        float distance = sqrtf((float)thr_dot(near, near));
        clearance = THR_MIN(clearance, distance);
        if (distance <= range && thr_wall_faces(wall, p) && thr_wall_counts(wall, &filter))
            THR_PUSH(cache->found, seen_from(list, entry->wall, p, near, distance));
    }
    world->agents.clearance[row] = THR_MIN(clearance, entry->distance - off_centre) - 1e-4F;
    return (thr_near_walls_t){cache->found.items, (int32_t)cache->found.count};
}

bool thr_walls_hide(thr_near_walls_t walls, float x, float y)
{
    for (int32_t i = 0; i < walls.count; i++) {
        const thr_near_wall_t *wall = &walls.items[i];
        bool behind =
            (wall->by - wall->ay) * (x - wall->ax) < (wall->bx - wall->ax) * (y - wall->ay);
        if (behind && wall->ax * y <= wall->ay * x && x * wall->by <= y * wall->bx)
            return true;
    }
    return false;
}

static void release(void *data)
{
    struct thr_nearby *cache = data;
    thr_map_free(&cache->cells);
    free(cache->entries.items);
    free(cache->candidates.items);
    free(cache->found.items);
}

static bool attach(thr_world_t *world, thr_error_t *error)
{
    (void)error;
    world->nearby = thr_world_service(world, "nearby", sizeof *world->nearby, release, NULL);
    return true;
}

const thr_module_t thr_module_nearby = {"nearby", .attach = attach};
