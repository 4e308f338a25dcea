#include "tests/support/suite.h"

#include <ftw.h>
#include <stdio.h>

static char folder[] = "/tmp/throng-test-XXXXXX";
static bool has_folder;
static thr_arena_t paths;

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    return remove(path);
}

int thr_test_main(const char *name, CU_TestInfo *tests)
{
    THR_REQUIRE(CU_initialize_registry() == CUE_SUCCESS);
    CU_pSuite suite = CU_add_suite(name, NULL, NULL);
    for (; tests->pName; tests++)
        THR_REQUIRE(CU_add_test(suite, tests->pName, tests->pTestFunc));
    CU_basic_set_mode(CU_BRM_VERBOSE);
    CU_basic_run_tests();
    bool passed = CU_get_number_of_failures() == 0 && CU_get_number_of_asserts() > 0;
    CU_cleanup_registry();
    if (has_folder)
        nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    thr_arena_free(&paths);
    return passed ? 0 : 1;
}

static thr_world_t *try_world(const char *yaml, thr_simd_t simd, thr_error_t *error)
{
    thr_scenario_t *scenario = thr_scenario_parse(yaml, "test.yaml", error);
    if (!scenario)
        return NULL;
    thr_world_t *world = thr_world_create(scenario, thr_team_solo(), simd, error);
    if (world && thr_world_start(world, error))
        return world;
    thr_world_free(world);
    thr_scenario_free(scenario);
    return NULL;
}

thr_world_t *thr_test_world_with(const char *yaml, thr_simd_t simd)
{
    thr_error_t error = {0};
    thr_world_t *world = try_world(yaml, simd, &error);
    if (!world)
        thr_abort("%s", error.text);
    return world;
}

thr_world_t *thr_test_world(const char *yaml)
{
    return thr_test_world_with(yaml, thr_simd_best());
}

void thr_test_free(thr_world_t *world)
{
    thr_scenario_t *scenario = (thr_scenario_t *)world->scenario;
    thr_world_free(world);
    thr_scenario_free(scenario);
}

bool thr_test_run(thr_world_t *world, double until)
{
    thr_error_t error = {0};
    while (!world->progress->finished && thr_world_time(world) < until - world->dt / 2)
        if (!thr_world_step(world, &error))
            thr_abort("%s", error.text);
    return world->progress->finished;
}

thr_row_t thr_test_row(const thr_world_t *world, int64_t id)
{
    for (thr_row_t row = 0; row < world->table.count; row++)
        if (world->agents.id[row] == id)
            return row;
    return -1;
}

uint64_t thr_test_hash(thr_world_t *world)
{
    thr_totals_t totals;
    thr_error_t error = {0};
    if (!thr_world_totals(world, &totals, &error))
        thr_abort("%s", error.text);
    return totals.state_hash;
}

bool thr_test_refused(const char *yaml, const char *part)
{
    thr_error_t error = {0};
    thr_world_t *world = try_world(yaml, thr_simd_best(), &error);
    if (world)
        thr_test_free(world);
    bool as_expected = error.status == THR_BAD_INPUT && strstr(error.text, part);
    if (!as_expected)
        printf("\nexpected a refusal with \"%s\", and got \"%s\"\n", part, error.text);
    return as_expected;
}

const char *thr_test_file(const char *name, const void *data, size_t size)
{
    has_folder = has_folder || mkdtemp(folder);
    const char *path = thr_arena_print(&paths, "%s/%s", folder, name);
    FILE *file = fopen(path, "wb");
    THR_REQUIRE(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
    return path;
}
