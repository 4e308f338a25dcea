/* What every CUnit program shares. A test file ends with THR_TEST_MAIN(TEST(a), TEST(b)). */
#pragma once

#include <CUnit/Basic.h>
#include <string.h>

#include "io/scenario/load.h"
#include "sim/world/world.h"

#define TEST(function)                                                                             \
    {                                                                                              \
#function, function                                                                        \
    }

#define THR_TEST_MAIN(...)                                                                         \
    int main(void)                                                                                 \
    {                                                                                              \
        CU_TestInfo tests[] = {__VA_ARGS__, CU_TEST_INFO_NULL};                                    \
        return thr_test_main(__FILE__, tests);                                                     \
    }

/** Returns the exit status. */
int thr_test_main(const char *name, CU_TestInfo *tests);

/** A started world on one rank, from YAML text. Ends the program if the input is refused. */
thr_world_t *thr_test_world(const char *yaml);
thr_world_t *thr_test_world_with(const char *yaml, thr_simd_t simd);
/** Frees the world and its scenario. */
void thr_test_free(thr_world_t *world);

/** Steps until everybody has finished or the clock shows `until` seconds; says whether they have.
 */
bool thr_test_run(thr_world_t *world, double until);
/** The agent's row, or -1. */
thr_row_t thr_test_row(const thr_world_t *world, int64_t id);
uint64_t thr_test_hash(thr_world_t *world);

/** Whether the scenario is refused, before the first step, with a message that has `part` in it.
 *  Prints the message otherwise. The file is called test.yaml. */
bool thr_test_refused(const char *yaml, const char *part);

/** Writes a file into a folder that is removed at exit, and returns its path. */
const char *thr_test_file(const char *name, const void *data, size_t size);
