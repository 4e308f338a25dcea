#include "base/hash.h"
#include "base/suggest.h"
#include "tests/support/suite.h"

static void maths_agrees_with_libm(void)
{
    thr_random_t random = thr_random(1, 2, 3, 4);
    double worst = 0;
    for (int i = 0; i < 20000; i++) {
        double x = 80 * thr_random_uniform(&random) - 40;
        thr_vec_t unit = thr_direction(x);
        worst = fmax(worst, fabs(thr_exp(x) / exp(x) - 1));
        worst = fmax(worst, fabs(thr_log(exp(x)) - x));
        worst = fmax(worst, fabs(thr_pow(fabs(x), 1.7) / pow(fabs(x), 1.7) - 1));
        worst = fmax(worst, thr_distance(unit, (thr_vec_t){cos(x), sin(x)}));
        worst = fmax(worst, fabs(thr_angle(thr_scale(unit, 3)) - atan2(unit.y, unit.x)));
    }
    CU_ASSERT(worst < 1e-12);
}

static void draws_depend_on_each_key_and_nothing_else(void)
{
    thr_random_t streams[] = {thr_random(1, 1, 1, 1), thr_random(2, 1, 1, 1),
                              thr_random(1, 2, 1, 1), thr_random(1, 1, 2, 1),
                              thr_random(1, 1, 1, 2)};
    thr_random_t again = thr_random(1, 1, 1, 1);
    uint64_t first = thr_random_bits(&streams[0]);
    CU_ASSERT_EQUAL(thr_random_bits(&again), first);
    for (size_t i = 0; i < THR_COUNT(streams); i++)
        CU_ASSERT_NOT_EQUAL(thr_random_bits(&streams[i]), first);
}

static void distributions_have_their_moments(void)
{
    const struct {
        thr_distribution_t distribution;
        double mean, deviation;
    } cases[] = {
        {{THR_UNIFORM, 1, 3, .min = 1, .max = 3}, 2, 0.577},
        {{THR_INTEGERS, 1, 6, .min = 1, .max = 6}, 3.5, 1.708},
        {{THR_NORMAL, 5, 2, .min = -99, .max = 99}, 5, 2},
        {{THR_NORMAL, 0, 1, .min = 0, .max = 99}, 0.798, 0.603},
        {{THR_NORMAL, 0, 1, .min = 0, .max = 99, .clamp = true}, 0.399, 0.584},
        {{THR_LOGNORMAL, 3, 1, .max = 99}, 3, 1},
        {{THR_EXPONENTIAL, 2, .max = 99}, 2, 2},
    };
    enum { DRAWS = 40000 };
    for (size_t c = 0; c < THR_COUNT(cases); c++) {
        double sum = 0;
        double squares = 0;
        for (int id = 0; id < DRAWS; id++) {
            thr_random_t random = thr_random(7, c, id, 0);
            double value = thr_distribution_draw(&cases[c].distribution, &random);
            sum += value;
            squares += value * value;
        }
        CU_ASSERT_DOUBLE_EQUAL(sum / DRAWS, cases[c].mean, 0.04);
        CU_ASSERT_DOUBLE_EQUAL(sqrt(squares / DRAWS - pow(sum / DRAWS, 2)), cases[c].deviation,
                               0.04);
    }
}

static void map_keeps_what_is_put(void)
{
    thr_map_t map = {0};
    for (uint64_t key = 0; key < 5000; key++)
        *thr_map_put(&map, key * key) = key;
    int wrong = 0;
    for (uint64_t key = 0; key < 5000; key++)
        wrong += *thr_map_find(&map, key * key) != key;
    CU_ASSERT_EQUAL(wrong, 0);
    CU_ASSERT_PTR_NULL(thr_map_find(&map, 2));
    thr_map_free(&map);
}

static bool advises(const char *typed, const char *advice)
{
    thr_suggestion_t suggestion = {.typed = typed};
    thr_suggest_offer(&suggestion, "duration");
    thr_suggest_offer(&suggestion, "goals");
    return strcmp(thr_suggest_advice(&suggestion), advice) == 0;
}

static void suggests_only_what_is_close(void)
{
    CU_ASSERT(advises("duratoin", "did you mean 'duration'?"));
    CU_ASSERT(advises("Goal", "did you mean 'goals'?"));
    CU_ASSERT(advises("banana", "use one of duration, goals"));
}

static void a_long_list_of_names_ends_at_its_dots(void)
{
    thr_suggestion_t suggestion = {.typed = "banana"};
    for (int i = 0; i < 200; i++)
        thr_suggest_offer(&suggestion, i < 100 ? "a_name_of_some_length_that_leaves_room" : "x");
    CU_ASSERT_STRING_EQUAL(strstr(suggestion.offered, "..."), "...");
}

static void the_first_error_is_kept_and_is_one_line(void)
{
    thr_error_t error = {0};
    CU_ASSERT_FALSE(thr_refuse(&error, ((thr_where_t){"a.yaml", 3}), "bad %s", "x\n\033[2J"));
    CU_ASSERT_FALSE(thr_fail(&error, "later"));
    CU_ASSERT_EQUAL(error.status, THR_BAD_INPUT);
    CU_ASSERT_STRING_EQUAL(error.text, "a.yaml:3: bad x  [2J");
}

THR_TEST_MAIN(TEST(maths_agrees_with_libm), TEST(draws_depend_on_each_key_and_nothing_else),
              TEST(distributions_have_their_moments), TEST(map_keeps_what_is_put),
              TEST(suggests_only_what_is_close), TEST(a_long_list_of_names_ends_at_its_dots),
              TEST(the_first_error_is_kept_and_is_one_line))
