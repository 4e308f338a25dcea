#include "sim/people/populate.h"

#include <inttypes.h>
#include <unistd.h>

#include "sim/people/checks.h"

thr_share_t thr_crowd_share(const thr_world_t *world, const thr_crowd_t *crowd)
{
    /* Shares are cut from all ids, so that many small crowds do not pile up on one rank. */
    int64_t people = world->scenario->people;
    int64_t size = world->team->size;
    int64_t begin = people / size * world->team->rank + THR_MIN(people % size, world->team->rank);
    int64_t end = begin + people / size + (world->team->rank < people % size);
    return (thr_share_t){THR_MIN(THR_MAX(begin - crowd->first_id, 0), crowd->count),
                         THR_MIN(THR_MAX(end - crowd->first_id, 0), crowd->count)};
}

static bool place_at_points(thr_world_t *world, const thr_crowd_t *crowd, thr_error_t *error)
{
    thr_share_t share = thr_crowd_share(world, crowd);
    thr_newcomer_t batch[THR_BATCH];
    int32_t count = 0;
    for (int64_t i = share.begin; i < share.end; i++) {
        thr_vec_t p = thr_crowd_point(world->scenario, crowd, i);
        if ((crowd->place && !thr_crowd_check_point(world->scenario, crowd, i, p, error)) ||
            !thr_people_check_route(world, crowd, crowd->first_id + i, p, error))
            return false;
        batch[count++] = thr_crowd_member(world, crowd, i, p);
        if (count == THR_BATCH || i + 1 == share.end) {
            thr_people_create(world, batch, count);
            count = 0;
        }
    }
    return true;
}

static bool check_memory(const thr_world_t *world, thr_error_t *error)
{
    double each = (double)thr_table_packed_size(&world->table, THR_MIGRATED);
    double memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    double people = 0;
    for (int32_t c = 0; c < world->scenario->crowds.count; c++) {
        const thr_crowd_t *crowd = &THR_ITEM(world->scenario->crowds, thr_crowd_t, c);
        people += thr_crowd_is_source(crowd) ? 0 : (double)crowd->count;
        if (people / world->team->size * each > memory)
            return thr_refuse(error, crowd->entry.where,
                              "%.0f people do not fit into memory: they need over %.0f GB on each "
                              "rank, and this host has %.0f GB; use fewer people or more hosts",
                              people, people / world->team->size * each / 1e9, memory / 1e9);
    }
    return true;
}

static int64_t own_people(const thr_world_t *world)
{
    int64_t count = 0;
    for (int32_t c = 0; c < world->scenario->crowds.count; c++) {
        const thr_crowd_t *crowd = &THR_ITEM(world->scenario->crowds, thr_crowd_t, c);
        thr_share_t share = thr_crowd_share(world, crowd);
        count += thr_crowd_is_source(crowd) ? 0 : share.end - share.begin;
    }
    return count;
}

bool thr_people_place(thr_world_t *world, thr_error_t *error)
{
    if (!check_memory(world, error) || !thr_people_scatter(world, error))
        return false;
    thr_table_reserve(&world->table, own_people(world));
    for (int32_t c = 0; c < world->scenario->crowds.count; c++) {
        const thr_crowd_t *crowd = &THR_ITEM(world->scenario->crowds, thr_crowd_t, c);
        if (thr_crowd_is_source(crowd)) {
            world->progress->awaited += crowd->count;
            if (!thr_source_check(world, crowd, error))
                return false;
        } else if (!crowd->area && !place_at_points(world, crowd, error)) {
            return false;
        }
    }
    return true;
}
