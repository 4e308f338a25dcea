/* Bad scenarios get a message with the line and the cause. */
#include <stdio.h>

#include "tests/support/suite.h"

#define AREA "area: POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0))\n"
#define GOALS "goals: {out: {at: [9, 9]}}\n"
#define CROWDS "crowds: [{at: [1, 1], route: [out]}]\n"
#define FINE AREA GOALS CROWDS

static const char *const cases[][2] = {
    {FINE "duratoin: 5",
     "test.yaml:4: unknown key 'duratoin' in the scenario; did you mean 'duration'?"},
    {AREA GOALS "crowds: [{at: [1, 1], route: [out], sped: 1}]",
     ":3: unknown key 'sped' in crowds; did you mean 'speed'?"},
    {AREA GOALS "crowds: [{at: [1, 1], route: [oot]}]",
     ":3: there is no 'oot' in 'goals'; did you mean 'out'?"},
    {FINE "model: social_farce", ":4: unknown model 'social_farce'; did you mean 'social_force'?"},
    {FINE "throng: 2", ":4: the scenario has format version '2'"},
    {FINE "dt: 0", ":4: 'dt' is 0, which is out of range"},
    {FINE "dt: .nan", ":4: 'dt' is '.nan', which is not a number"},
    {FINE "duration: 1,250",
     ":4: 'duration' is 1,250, whose comma could mark decimals or thousands"},
    {FINE "seed: 1.5", ":4: 'seed' is 1.5; use a whole number"},
    {FINE "seed: 1\nseed: 2", ":5: 'seed' is already given on line 4"},
    {FINE "profiles: {a: {radius: 0,25}}", ":4: '25' stands alone"},
    {FINE "profiles: {a: {speed: {normal: [1]}}}", ":4: 'speed' has impossible numbers"},
    {FINE "profiles: {a: {radius: {uniform: [-1, 1]}}}", ":4: 'radius' is out of range"},
    {FINE "profiles:\n\ta: {}", ":5: not valid YAML"},
    {FINE "---\nseed: 2", ":5: a second YAML document"},
    {"", "this is not a scenario"},
    {GOALS CROWDS "area: POLYGON ((0 0, 10 10, 10 0, 0 10, 0 0))",
     ":3: invalid polygon: Self-intersection[5 5]"},
    {GOALS CROWDS "area: POLYGON ((0 0, 10 0, 10 10, 0 10))",
     ":3: invalid polygon: a ring is not closed"},
    {GOALS CROWDS "area: POLYGON ((0 0, 1e9 0, 10 10, 0 0))",
     ":3: a coordinate is not a number within the limit"},
    {GOALS CROWDS "area: POLYGON EMPTY", ":3: the shape is empty"},
    {GOALS CROWDS "area: hall.wkt", "{file: NAME}"},
    {GOALS CROWDS "area: {file: absent.wkt}", ":3: cannot read absent.wkt"},
    {FINE "obstacles: {box: [-1, -1, 11, 11]}", ":1: the obstacles cover the whole area"},
    {FINE "obstacles: {box: [0, 0, 2, 2]}", ":3: person 0 at (1, 1) is outside the area"},
    {FINE "obstacles: {box: [8, 8, 9.5, 9.5]}", ":2: goal 'out' at (9, 9) is outside the area"},
    {FINE "obstacles: {box: [5, -1, 5.1, 11]}", ":3: goal 'out' is unreachable for person 0"},
    {AREA CROWDS "goals: {out: {area: {box: [11, 0, 12, 1]}}}",
     ":3: goal 'out' at (11.5, 0.5) is outside"},
    {AREA GOALS "crowds: [{at: [[1, 1], [1, 1]], route: out}]",
     ":3: people 0 and 1 are both at the same position"},
    {AREA GOALS "crowds: [{at: [1, 1]}]", ":3: the crowd has nowhere to go"},
    {AREA GOALS "crowds: [{area: {box: [0, 0, 2, 2]}, route: out}]", ":3: the crowd has no size"},
    {AREA GOALS "crowds: [{area: {box: [20, 0, 22, 2]}, count: 1, route: out}]",
     ":3: the crowd does not fit"},
    {AREA GOALS "crowds: [{area: {box: [20, 0, 22, 2]}, rate: 1, route: out}]",
     ":3: nobody fits into the source"},
    {AREA GOALS "crowds: [{area: {box: [0, 0, 9, 9]}, count: 1e11, route: out}]",
     ":3: 100000000000 people do not fit"},
};

static void each_fault_is_named(void)
{
    for (size_t i = 0; i < THR_COUNT(cases); i++)
        CU_ASSERT(thr_test_refused(cases[i][0], cases[i][1]));
}

static void alias_bombs_and_deep_nesting_are_refused(void)
{
    char yaml[4096] = "a0: &a0 [x, x, x, x, x, x, x, x]\n";
    for (int i = 1; i < 20; i++)
        snprintf(yaml + strlen(yaml), 100, "a%d: &a%d [*a%d, *a%d, *a%d, *a%d]\n", i, i, i - 1,
                 i - 1, i - 1, i - 1);
    CU_ASSERT(thr_test_refused(yaml, "with its aliases expanded"));
    memset(yaml, '[', sizeof yaml - 1);
    CU_ASSERT(thr_test_refused(yaml, "nested deeper than the limit"));
    memset(yaml + snprintf(yaml, sizeof yaml, "area: POLYGON"), '(', 1000);
    CU_ASSERT(thr_test_refused(yaml, "brackets nest deeper"));
    CU_ASSERT(thr_test_refused("a: &a [*a]", "has no anchor"));
}

THR_TEST_MAIN(TEST(each_fault_is_named), TEST(alias_bombs_and_deep_nesting_are_refused))
