/* The memory that control groups leave, from folders that are laid out as the kernel's are. */
#include <libgen.h>
#include <math.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/headroom.h"
#include "tests/support/suite.h"

static void put(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    CU_ASSERT_PTR_NOT_NULL_FATAL(file);
    fputs(text, file);
    fclose(file);
}

static double limit_of(const char *membership)
{
    return thr_cgroup_limit(thr_test_file("cgroup", membership, strlen(membership)), ".");
}

static void the_tightest_group_above_the_process_counts(void)
{
    static const char *const FOLDERS[] = {"job", "job/step", "memory", "memory/old"};
    static const char *const FILES[][2] = {
        {"job/memory.max", "2000000\n"},
        {"job/step/memory.max", "max\n"},
        {"memory/memory.limit_in_bytes", "9000000\n"},
        {"memory/old/memory.limit_in_bytes", "3000000\n"},
    };
    char *path = strdup(thr_test_file("cgroup", "", 0));
    CU_ASSERT_FATAL(path && chdir(dirname(path)) == 0);
    for (size_t i = 0; i < THR_COUNT(FOLDERS); i++) {
        mkdir(FOLDERS[i], 0700);
        put(FILES[i][0], FILES[i][1]);
    }
    CU_ASSERT_EQUAL(limit_of("0::/job/step\n"), 2e6);
    CU_ASSERT_EQUAL(limit_of("5:cpu:/job\n4:memory:/old\n0::/\n"), 3e6);
    /* A container sees its own group as the root, under the name that it has outside. */
    CU_ASSERT_EQUAL(limit_of("4:memory:/docker/1f3a\n"), 9e6);
    CU_ASSERT(isinf(limit_of("0::/\n")));
    for (size_t i = THR_COUNT(FOLDERS); i-- > 0;) {
        remove(FILES[i][0]);
        remove(FOLDERS[i]);
    }
    free(path);
}

THR_TEST_MAIN(TEST(the_tightest_group_above_the_process_counts))
