/* One agent's nearest neighbours, for code that is not vectorised. */
#include "sim/space/nearby.h"

static bool comes_before(const int64_t *ids, const thr_neighbour_t *a, const thr_neighbour_t *b)
{
    if (a->distance_squared != b->distance_squared)
        return a->distance_squared < b->distance_squared;
    if (ids[a->row] != ids[b->row])
        return ids[a->row] < ids[b->row];
    return a->x != b->x ? a->x < b->x : a->y < b->y; /* two images in a small periodic area */
}

static void insert(const int64_t *ids, thr_neighbours_t *found, size_t most, thr_neighbour_t other)
{
    if (found->count < most)
        THR_PUSH(*found, other);
    else if (!comes_before(ids, &other, &found->items[most - 1]))
        return;
    size_t at = found->count - 1;
    for (; at > 0 && comes_before(ids, &other, &found->items[at - 1]); at--)
        found->items[at] = found->items[at - 1];
    found->items[at] = other;
}

void thr_neighbours(thr_world_t *world, const thr_grid_t *grid, int32_t slot, float range,
                    size_t most, thr_neighbours_t *found)
{
    const thr_agents_t *agents = &world->agents;
    thr_row_t row = grid->row[slot];
    found->count = 0;
    if (most == 0)
        return;
    thr_near_walls_t walls = {0};
    if (world->scenario->walls_hide)
        walls = thr_walls_near(world, row, range, false);
    thr_runs_t runs = thr_grid_runs(grid, slot);
    float limit = range * range;
    for (int visit = 0; visit < THR_STRIPS; visit++) {
        int strip = (visit + 1) % THR_STRIPS; /* its own first, where the nearest are */
        for (int32_t j = runs.begin[strip]; j < runs.end[strip]; j++) {
            float x = thr_grid_offset(grid->x[slot], grid->x[j]);
            float y = thr_grid_offset(grid->y[slot], grid->y[j]);
            float squared = x * x + y * y;
            if (squared > limit || squared == range * range || j == slot)
                continue;
            if (thr_has_storeys(world) &&
                fabsf(agents->z[grid->row[j]] - agents->z[row]) > THR_STOREY_GAP)
                continue;
            if (thr_walls_hide(walls, x, y))
                continue;
            insert(agents->id, found, most, (thr_neighbour_t){grid->row[j], x, y, squared});
            if (found->count == most)
                limit = found->items[most - 1].distance_squared;
        }
    }
}
