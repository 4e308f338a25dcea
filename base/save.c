#include "base/save.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int write_and_close(int descriptor, const char *data, size_t size)
{
    int cause = 0;
    while (size > 0 && cause == 0) {
        ssize_t written = write(descriptor, data, size);
        if (written < 0) {
            cause = errno == EINTR ? 0 : errno;
            continue;
        }
        data += written;
        size -= (size_t)written;
    }
    return close(descriptor) == 0 || cause ? cause : errno;
}

static int wait_for_disk(const char *path)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return errno;
    int cause = fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
    close(descriptor);
    return cause;
}

static int put_in_place(const char *draft, const char *path, thr_save_t manner)
{
    int cause = manner == THR_SAVE_DURABLE ? wait_for_disk(draft) : 0;
    if (cause)
        return cause;
    struct stat old;
    if (stat(path, &old) == 0)
        chmod(draft, old.st_mode & 0777);
    return rename(draft, path) == 0 ? 0 : errno;
}

static void wait_for_folder_of(const char *path)
{
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    wait_for_disk(dirname(copy));
}

int thr_save_draft(const char *draft, const char *path, thr_save_t manner)
{
    int cause = put_in_place(draft, path, manner);
    if (cause == 0)
        wait_for_folder_of(path);
    return cause;
}

/* The regular file to make or replace, or NULL where `path` must be written in place. */
static const char *file_behind(const char *path, char resolved[PATH_MAX])
{
    struct stat status;
    if (lstat(path, &status) != 0 || S_ISREG(status.st_mode))
        return path;
    /* /dev/stdout may lead to a regular file, but one that is open and must stay the same file. */
    bool is_descriptor = strncmp(path, "/dev/", 5) == 0 || strncmp(path, "/proc/", 6) == 0;
    if (is_descriptor || stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return NULL;
    return realpath(path, resolved);
}

/* Processes on other hosts may have our number, so go on to the first name that is free. */
static int open_draft(const char *path, char draft[PATH_MAX])
{
    if (access(path, W_OK) != 0 && errno != ENOENT)
        return -1;
    for (long number = getpid();; number++) {
        if (snprintf(draft, PATH_MAX, "%s.%ld.part", path, number) >= PATH_MAX) {
            errno = ENAMETOOLONG;
            return -1;
        }
        int descriptor = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0 || errno != EEXIST)
            return descriptor;
    }
}

int thr_save_check(const char *path)
{
    char resolved[PATH_MAX], draft[PATH_MAX];
    const char *file = file_behind(path, resolved);
    struct stat status;
    if (!file)
        return stat(path, &status) == 0 && S_ISDIR(status.st_mode) ? EISDIR : 0;
    int descriptor = open_draft(file, draft);
    if (descriptor < 0)
        return errno;
    close(descriptor);
    unlink(draft);
    return 0;
}

int thr_save(const char *path, const void *data, size_t size, thr_save_t manner)
{
    char resolved[PATH_MAX], draft[PATH_MAX];
    const char *file = file_behind(path, resolved);
    int descriptor = file ? open_draft(file, draft)
                          : open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return errno;
    int cause = write_and_close(descriptor, data, size);
    if (!file)
        return cause;
    if (cause == 0)
        cause = put_in_place(draft, file, manner);
    if (cause)
        unlink(draft);
    else if (manner == THR_SAVE_DURABLE)
        wait_for_folder_of(file);
    return cause;
}
