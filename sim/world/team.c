#include "sim/world/team.h"

#include <string.h>

static void solo_sum(thr_team_t *team, int64_t *values, size_t count)
{
    (void)team, (void)values, (void)count;
}

static void solo_gather(thr_team_t *team, thr_bytes_t *bytes)
{
    (void)team, (void)bytes;
}

static void solo_census(thr_team_t *team, thr_census_t *census)
{
    (void)team, (void)census;
}

thr_team_t *thr_team_solo(void)
{
    static thr_team_t solo = {0, 1, solo_sum, solo_gather, solo_census};
    return &solo;
}

bool thr_team_agree(thr_team_t *team, thr_error_t *error)
{
    int64_t failures = error->status != THR_OK;
    team->sum(team, &failures, 1);
    if (failures == 0)
        return true;
    thr_bytes_t errors = {0};
    if (error->status != THR_OK)
        thr_bytes_append(&errors, error, sizeof *error);
    team->gather(team, &errors);
    THR_REQUIRE(errors.items);
    memcpy(error, errors.items, sizeof *error);
    free(errors.items);
    return false;
}

static int compare_requests(const void *left, const void *right, void *size)
{
    int64_t a = 0;
    int64_t b = 0;
    memcpy(&a, left, sizeof a);
    memcpy(&b, right, sizeof b);
    return a != b ? THR_ORDER(a, b) : memcmp(left, right, *(size_t *)size);
}

size_t thr_team_requests(thr_team_t *team, thr_bytes_t *requests, size_t size)
{
    team->gather(team, requests);
    if (requests->count)
        qsort_r(requests->items, requests->count / size, size, compare_requests, &size);
    return requests->count / size;
}
