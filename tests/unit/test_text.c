#include <stdio.h>

#include "io/text/text.h"
#include "tests/support/suite.h"

static void decimals_are_read_exactly_as_strtod_reads_them(void)
{
    thr_random_t random = thr_random(1, 0, 0, 0);
    int wrong = 0;
    for (int i = 0; i < 20000; i++) {
        char text[64];
        snprintf(text, sizeof text, "%.*f", i % 18,
                 (thr_random_uniform(&random) - 0.5) * pow(10, i % 11));
        double found = NAN;
        double expected = strtod(text, NULL);
        wrong += !thr_text_number(text, &found) || found != expected ||
                 !signbit(found) != !signbit(expected);
    }
    CU_ASSERT_EQUAL(wrong, 0);
}

static void other_texts_are_no_numbers(void)
{
    const char *const texts[] = {"", "-", ".", "-.", "1.2.3", "1-2", "--1", "1 2", "0x10", "1e999"};
    double number = 0;
    for (size_t i = 0; i < THR_COUNT(texts); i++)
        CU_ASSERT_FALSE(thr_text_number(texts[i], &number));
}

THR_TEST_MAIN(TEST(decimals_are_read_exactly_as_strtod_reads_them),
              TEST(other_texts_are_no_numbers))
