/* The walls near an agent, as it sees them. */
#include "sim/space/nearby.h"

#include "sim/space/wall_cells.h"

#define HALF_DIAGONAL 0.71
#define LARGEST_CLEARANCE 100.0 /* small enough for a float to count steps off it */

struct thr_nearby {
    thr_wall_cells_t cells;
    thr_indices_t facing;
    THR_ARRAY(thr_near_wall_t) found;
};

thr_wall_filter_t thr_wall_filter(const thr_world_t *world, thr_row_t row)
{
    float z = world->scenario->stacked ? world->agents.z[row] : NAN;
    return (thr_wall_filter_t){world->agents.wall_mask[row], z, world->gate_shut, false};
}

/* False, with the agent's clearance set, in open space, which is not worth caching. */
static bool find_cell(thr_world_t *world, thr_row_t row, float range, thr_wall_cell_t *cell)
{
    const thr_walls_t *walls = &world->scenario->walls;
    int64_t x = world->agents.x[row] >> THR_FIXED_BITS;
    int64_t y = world->agents.y[row] >> THR_FIXED_BITS;
    *cell = thr_wall_cell_find(&world->nearby->cells, x, y);
    if (cell->range > range + HALF_DIAGONAL)
        return true;
    thr_vec_t p = thr_agent_position(&world->agents, row);
    double nearest = thr_walls_distance(walls, p, LARGEST_CLEARANCE, NULL);
    if (nearest > range + 0.5) {
        world->agents.clearance[row] = (float)(nearest - 1e-3);
        return false;
    }
    *cell = thr_wall_cell_list(&world->nearby->cells, walls, x, y, THR_MAX(range, 1.0F) + 1.0F);
    return true;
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

/* One agent's look at the walls of its cell. */
typedef struct {
    const thr_wall_t *list;
    const thr_cell_wall_t *entries;
    thr_vec_t p;
    float range, off_centre;
    float clearance; /* no wall looked at so far is nearer, whether or not it counts */
} look_t;

static inline float measure(look_t *look, const thr_wall_t *wall, thr_vec_t *near)
{
    *near = thr_sub(thr_segment_nearest(wall->a, wall->b, look->p), look->p);
    float distance = sqrtf((float)thr_dot(*near, *near));
    look->clearance = THR_MIN(look->clearance, distance);
    return distance;
}

/* Lists the walls that count and face the agent from the front of `sorted`, and the others' entries
 * from its back. No branch could predict which is which. Returns how many of the first kind. */
static int32_t sort_out(const look_t *look, int32_t count, const thr_wall_filter_t *filter,
                        int32_t *sorted)
{
    int32_t front = 0;
    for (int32_t i = 0; i < count; i++) {
        const thr_wall_t *wall = &look->list[look->entries[i].wall];
        sorted[front] = sorted[count - 1 - (i - front)] = i;
        front += thr_wall_faces(wall, look->p) & thr_wall_counts(wall, filter);
    }
    return front;
}

static thr_near_walls_t look_round(struct thr_nearby *cache, look_t *look, int32_t count,
                                   const thr_wall_filter_t *filter)
{
    if ((size_t)count >= cache->facing.capacity) {
        THR_RESERVE(cache->facing, (size_t)count + 1);
        THR_RESERVE(cache->found, cache->facing.capacity);
    }
    int32_t *sorted = cache->facing.items;
    int32_t facing = sort_out(look, count, filter, sorted);
    thr_near_walls_t found = {cache->found.items};
    thr_vec_t near;
    for (int32_t i = 0; i < facing; i++) {
        int32_t index = look->entries[sorted[i]].wall;
        float distance = measure(look, &look->list[index], &near);
        found.items[found.count] = seen_from(look->list, index, look->p, near, distance);
        found.count += distance <= look->range;
    }
    for (int32_t i = count - 1; i >= facing; i--) {
        thr_cell_wall_t entry = look->entries[sorted[i]];
        if (entry.distance - look->off_centre >= look->clearance)
            break;
        measure(look, &look->list[entry.wall], &near);
    }
    return found;
}

thr_near_walls_t thr_walls_near(thr_world_t *world, thr_row_t row, float range, bool with_silent)
{
    thr_wall_cell_t cell;
    if (world->agents.clearance[row] > range || !find_cell(world, row, range, &cell))
        return (thr_near_walls_t){0};
    thr_vec_t p = thr_agent_position(&world->agents, row);
    thr_vec_t centre = {(double)(world->agents.x[row] >> THR_FIXED_BITS) + 0.5,
                        (double)(world->agents.y[row] >> THR_FIXED_BITS) + 0.5};
    look_t look = {world->scenario->walls.list.items,
                   world->nearby->cells.entries.items + cell.first, p, range,
                   (float)thr_distance(p, centre) + 1e-3F};
    int32_t count = 0;
    while (count < (int32_t)cell.count && look.entries[count].distance <= range + look.off_centre)
        count++;
    float beyond = count < (int32_t)cell.count ? look.entries[count].distance : cell.range;
    look.clearance = beyond - look.off_centre;
    thr_wall_filter_t filter = thr_wall_filter(world, row);
    filter.with_silent = with_silent;
    thr_near_walls_t found = look_round(world->nearby, &look, count, &filter);
    world->agents.clearance[row] = look.clearance - 1e-4F;
    return found;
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
    thr_wall_cells_free(&cache->cells);
    free(cache->facing.items);
    free(cache->found.items);
}

static bool attach(thr_world_t *world, thr_error_t *error)
{
    (void)error;
    world->nearby = thr_world_service(world, "nearby", sizeof *world->nearby, release, NULL);
    return true;
}

const thr_module_t thr_module_nearby = {"nearby", .attach = attach};
