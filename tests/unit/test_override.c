/* --set, and the warnings for keys that would change nothing. */
#include "io/scenario/yaml.h"
#include "tests/support/suite.h"

static const char *overridden(thr_document_t *document, const char *yaml, const char *assignment)
{
    thr_error_t error = {0};
    document->root = thr_yaml_parse(document, yaml, "test.yaml", &error);
    if (!thr_document_override(document, assignment, "--set", &error))
        return thr_arena_string(&document->arena, error.text);
    return thr_yaml_print(document, document->root);
}

static void lists_are_changed_and_lengthened(void)
{
    static const char *const cases[][3] = {
        {"crowds: [{count: 1}]", "crowds.+={count: 2}", "crowds: [{count: 1}, {count: 2}]\n"},
        {"crowds: {count: 1}", "crowds.+.count=2", "crowds: [{count: 1}, {count: 2}]\n"},
        {"crowds: {count: 1}", "crowds.0.count=2", "crowds: [{count: 2}]\n"},
        {"crowds: {count: 1}", "crowds.count=2", "crowds: {count: 2}\n"},
        {"crowds: {route: a}", "crowds.route.+=b", "crowds: {route: [a, b]}\n"},
        {"crowds: {route: a}", "crowds.route.0=b", "crowds: {route: [b]}\n"},
        {"crowds: {at: [1, 2]}", "crowds.at.+=[3, 4]", "crowds: {at: [[1, 2], [3, 4]]}\n"},
        {"seed: 1", "obstacles.+={box: [0, 0, 1, 1]}", "obstacles: [{box: [0, 0, 1, 1]}]\n"},
        {"goals: {a: 1}", "goals.0=2", "goals: {a: 1, 0: 2}\n"},
        {"crowds: [a]", "crowds.1=b", "there is no '1'"},
    };
    for (size_t i = 0; i < THR_COUNT(cases); i++) {
        thr_document_t document = {0};
        CU_ASSERT_PTR_NOT_NULL(
            strstr(overridden(&document, cases[i][0], cases[i][1]), cases[i][2]));
        thr_document_free(&document);
    }
}

static void a_misspelt_profile_draws_a_warning(void)
{
    thr_document_t document = {0};
    overridden(&document, "profiles: {adult: {}}", "profiles.Adult.speed=1");
    CU_ASSERT_EQUAL(document.warnings.count, 0);
    overridden(&document, "profiles: {adult: {}}", "profiles.adlut.speed=1");
    CU_ASSERT(document.warnings.count == 1 && strstr(document.warnings.items[0], "'adlut'"));
    thr_document_free(&document);
}

static void a_key_that_a_shape_ignores_draws_a_warning(void)
{
    thr_error_t error = {0};
    thr_scenario_t *scenario =
        thr_scenario_parse("area: {box: [0, 0, 9, 9], angle: 0, scale: 2}\n"
                           "goals: {a: {at: [1, 1]}}\ncrowds: {at: [2, 2], route: a}",
                           "test.yaml", &error);
    CU_ASSERT_FATAL(scenario && scenario->warnings.count == 1);
    CU_ASSERT_PTR_NOT_NULL(strstr(scenario->warnings.items[0], ":1: 'scale' has no effect"));
    thr_scenario_free(scenario);
}

THR_TEST_MAIN(TEST(lists_are_changed_and_lengthened), TEST(a_misspelt_profile_draws_a_warning),
              TEST(a_key_that_a_shape_ignores_draws_a_warning))
