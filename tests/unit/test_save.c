/* Saving files by way of a draft. */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/save.h"
#include "tests/support/suite.h"

static bool yields(int descriptor, const char *expected)
{
    char text[32] = "";
    bool is_read = read(descriptor, text, sizeof text - 1) >= 0;
    close(descriptor);
    return is_read && strcmp(text, expected) == 0;
}

static void a_link_and_the_permissions_stay(void)
{
    const char *file = thr_test_file("file", "old", 3);
    const char *link = thr_test_file("link", "", 0);
    CU_ASSERT(unlink(link) == 0 && symlink(file, link) == 0 && chmod(file, 0600) == 0);
    int earlier_reader = open(file, O_RDONLY);
    CU_ASSERT_EQUAL(thr_save(link, "new", 3, THR_SAVE_DURABLE), 0);
    struct stat status;
    CU_ASSERT(lstat(link, &status) == 0 && S_ISLNK(status.st_mode));
    CU_ASSERT(stat(file, &status) == 0 && (status.st_mode & 0777) == 0600);
    CU_ASSERT(yields(open(file, O_RDONLY), "new"));
    CU_ASSERT(yields(earlier_reader, "old"));
}

static void a_descriptor_is_written_in_place(void)
{
    int descriptor = open(thr_test_file("log", "table ", 6), O_RDONLY);
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", descriptor);
    CU_ASSERT_EQUAL(thr_save(path, "json", 4, THR_SAVE_QUICK), 0);
    CU_ASSERT(yields(descriptor, "table json"));
}

static void a_failure_leaves_the_old_file_and_no_draft(void)
{
    const char *file = thr_test_file("kept", "old", 3);
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){4, usual.rlim_max});
    int cause = thr_save(file, "too long", 8, THR_SAVE_QUICK);
    setrlimit(RLIMIT_FSIZE, &usual);
    CU_ASSERT_EQUAL(cause, EFBIG);
    CU_ASSERT_EQUAL(thr_save_check(file), 0);
    CU_ASSERT_EQUAL(thr_save_check("."), EISDIR);
    CU_ASSERT(yields(open(file, O_RDONLY), "old"));
    char drafts[512];
    snprintf(drafts, sizeof drafts, "%s.*", file);
    glob_t found;
    CU_ASSERT_EQUAL(glob(drafts, 0, NULL, &found), GLOB_NOMATCH);
    globfree(&found);
}

THR_TEST_MAIN(TEST(a_link_and_the_permissions_stay), TEST(a_descriptor_is_written_in_place),
              TEST(a_failure_leaves_the_old_file_and_no_draft))
