/* Each rank runs a scenario alone, and then all run it together. */
#include "decomp/decomp.h"
#include "tests/support/suite.h"

static thr_mpi_team_t team;

static const char crowd[] =
    "{model: social_force, dt: 0.02, states: {s: {goal: mirror, planner: straight}},"
    " crowds: [{area: {box: [-15, -15, 15, 15]}, count: 900, state: s}]}";

typedef void system_t(void *self, thr_world_t *world);

static void check_ownership(void *self, thr_world_t *world)
{
    (void)self;
    int strays = 0;
    for (thr_row_t row = 0; row < world->table.count; row++)
        strays += !thr_world_owns(world, thr_agent_position(&world->agents, row));
    CU_ASSERT_EQUAL(strays, 0);
}

static bool run(const char *yaml, system_t *meddle, bool together, thr_totals_t *totals,
                thr_error_t *error)
{
    thr_scenario_t *scenario = thr_scenario_parse(yaml, "test.yaml", error);
    THR_REQUIRE(scenario);
    thr_world_t *world =
        thr_world_create(scenario, together ? &team.team : thr_team_solo(), thr_simd_best(), error);
    if (together)
        thr_decomp_attach(world, &team);
    if (meddle)
        thr_world_add_system(world, (thr_system_t){"meddle", THR_PHASE_BEHAVE, meddle});
    thr_world_add_system(world, (thr_system_t){"audit", THR_PHASE_PLAN, check_ownership});
    bool ok = thr_world_start(world, error);
    while (ok && world->step < 60)
        ok = thr_world_step(world, error);
    ok = ok && thr_world_totals(world, totals, error);
    thr_test_free(world);
    return ok;
}

static thr_totals_t compare(const char *yaml, system_t *meddle)
{
    thr_totals_t alone = {0};
    thr_totals_t together = {0};
    thr_error_t error = {0};
    CU_ASSERT(run(yaml, meddle, false, &alone, &error) &&
              run(yaml, meddle, true, &together, &error));
    CU_ASSERT_EQUAL(alone.state_hash, together.state_hash);
    CU_ASSERT_EQUAL(alone.present, together.present);
    return together;
}

static void teleport(void *self, thr_world_t *world)
{
    (void)self;
    for (thr_row_t row = 0; row < world->table.count; row++) {
        thr_random_t random = thr_agent_random(world, row, 1);
        if (thr_random_uniform(&random) > 0.02 || world->step > 35)
            continue;
        double x = 9000 + 30 * thr_random_uniform(&random);
        thr_agent_place(&world->agents, row,
                        (thr_vec_t){x, -7e6 + 30 * thr_random_uniform(&random)});
    }
}

static void teleports_reach_any_rank_and_the_load_follows(void)
{
    thr_totals_t totals = compare(crowd, teleport);
    CU_ASSERT(totals.busiest * team.team.size < totals.present * 115 / 100);
}

static void swell(void *self, thr_world_t *world)
{
    (void)self;
    for (thr_row_t row = 0; world->step == 10 && row < world->table.count; row++)
        if (world->agents.id[row] % 300 == 0)
            world->agents.radius[row] = 3;
}

static void blocks_grow_with_the_reach(void)
{
    compare(crowd, swell);
}

static void ranks_may_own_nothing(void)
{
    thr_totals_t totals =
        compare("{goals: {g: {at: [9, 0]}}, crowds: [{at: [0, 0], route: g}]}", NULL);
    CU_ASSERT_EQUAL(totals.present, 1);
}

static void fail_once(void *self, thr_world_t *world)
{
    (void)self;
    if (world->step == 5 && world->team->rank == world->team->size - 1)
        thr_error_set(&world->error, THR_FAILED, (thr_where_t){0}, "the last rank gives up");
}

static void one_ranks_error_stops_all(void)
{
    thr_totals_t totals;
    thr_error_t error = {0};
    CU_ASSERT_FALSE(run(crowd, fail_once, true, &totals, &error));
    CU_ASSERT_STRING_EQUAL(error.text, "the last rank gives up");
}

int main(void)
{
    CU_TestInfo tests[] = {TEST(teleports_reach_any_rank_and_the_load_follows),
                           TEST(blocks_grow_with_the_reach), TEST(ranks_may_own_nothing),
                           TEST(one_ranks_error_stops_all), CU_TEST_INFO_NULL};
    MPI_Init(NULL, NULL);
    thr_mpi_team_open(&team, MPI_COMM_WORLD);
    int status = thr_test_main(__FILE__, tests);
    thr_mpi_team_close(&team);
    MPI_Finalize();
    return status;
}
