/* A stored result in which the scenario's events took the place of the kinds of event. */
#include "io/output/reader.h"
#include "io/text/text.h"
#include "tests/support/suite.h"

static void both_lists_are_read_rightly(void)
{
    thr_error_t error = {0};
    thr_bytes_t bytes = {0};
    thr_result_t result;
    CU_ASSERT_FATAL(thr_file_read(THR_SOURCE_DIR "/tests/samples/hidden-kinds-1/result.h5.gz",
                                  (thr_where_t){0}, &bytes, &error));
    CU_ASSERT_FATAL(
        thr_result_open(&result, thr_test_file("result.h5", bytes.items, bytes.count), &error));

    thr_result_rows_t kinds = thr_result_names(&result, "events");
    CU_ASSERT_EQUAL_FATAL(kinds.count, THR_EVENT_KIND_COUNT);
    CU_ASSERT_STRING_EQUAL(((const char *const *)kinds.items)[THR_EVENT_LEFT], "left");
    thr_result_rows_t own = thr_result_names(&result, "section_events");
    CU_ASSERT_EQUAL_FATAL(own.count, 1);
    CU_ASSERT_STRING_EQUAL(((const char *const *)own.items)[0], "alarm");

    thr_result_close(&result);
    free(bytes.items);
}

THR_TEST_MAIN(TEST(both_lists_are_read_rightly))
