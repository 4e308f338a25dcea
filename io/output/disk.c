#include "io/output/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/files.h"
#include "base/save.h"

static const char *folder_of(const char *path, char copy[PATH_MAX])
{
    snprintf(copy, PATH_MAX, "%s", path);
    return dirname(copy);
}

static bool is_writable(const char *path, thr_error_t *error)
{
    thr_where_t where = {path};
    char copy[PATH_MAX];
    const char *folder = folder_of(path, copy);
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode))
        return thr_refuse(error, where, "cannot write here, as it is %s; name a file",
                          S_ISDIR(status.st_mode) ? "a folder" : "no regular file");
    if (exists ? access(path, W_OK) != 0 : errno != ENOENT)
        return thr_refuse(error, where, "cannot write this file (%s); name another",
                          strerror(errno));
    if (access(folder, W_OK | X_OK) == 0)
        return true;
    if (errno == ENOENT)
        return thr_refuse(error, where,
                          "cannot write here, as there is no folder %s; make it first", folder);
    return thr_refuse(error, where, "cannot write in the folder %s (%s); name another", folder,
                      strerror(errno));
}

/* The output's draft and lock replace whatever has their names. */
static bool claim(const char *path, thr_error_t *error)
{
    thr_arena_t arena = {0};
    const char *target = thr_disk_resolve(&arena, path);
    bool ok =
        thr_files_claim(path, "the output", error) &&
        thr_files_claim(thr_arena_print(&arena, "%s.part", target), "the output's draft", error) &&
        thr_files_claim(thr_arena_print(&arena, "%s.lock", target), "the output's lock", error);
    thr_arena_free(&arena);
    return ok;
}

bool thr_disk_check_target(const char *path, thr_error_t *error)
{
    return claim(path, error) && is_writable(path, error);
}

const char *thr_disk_resolve(thr_arena_t *arena, const char *path)
{
    struct stat status;
    char target[PATH_MAX];
    if (lstat(path, &status) == 0 && S_ISLNK(status.st_mode) && realpath(path, target))
        return thr_arena_string(arena, target);
    return path;
}

static int allocate(int descriptor, int64_t offset, int64_t size)
{
    int status;
    do
        status = fallocate(descriptor, FALLOC_FL_KEEP_SIZE, offset, size);
    while (status != 0 && errno == EINTR);
    if (status == 0)
        return 0;
    if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG)
        return errno;
    /* This file system cannot reserve, so look at what is free now. */
    struct statvfs disk;
    bool known = fstatvfs(descriptor, &disk) == 0 && disk.f_blocks > 0;
    return known && (double)disk.f_bavail * (double)disk.f_frsize < (double)size ? ENOSPC : 0;
}

int thr_disk_reserve(const char *path, int64_t offset, int64_t size)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && (rlim_t)(offset + size) > limit.rlim_cur)
        return EFBIG;
    int descriptor = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return errno;
    int cause = allocate(descriptor, offset, size);
    close(descriptor);
    return cause;
}

int thr_disk_write(const char *path, const void *data, size_t size)
{
    unlink(path);
    FILE *file = fopen(path, "wbxe");
    if (!file)
        return errno;
    int cause = size == 0 || fwrite(data, size, 1, file) == 1 ? 0 : errno;
    return fclose(file) == 0 ? cause : errno;
}

int64_t thr_disk_size(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status.st_size : -1;
}

static bool report(int cause, const char *path, thr_error_t *error)
{
    return cause == 0 || thr_fail(error, "%s: cannot write it (%s)", path, strerror(cause));
}

/* Only a file that replaces another is worth the wait for the disk. */
static thr_save_t manner_for(const char *path)
{
    return access(path, F_OK) == 0 ? THR_SAVE_DURABLE : THR_SAVE_QUICK;
}

bool thr_disk_publish(const char *draft, const char *path, thr_error_t *error)
{
    return report(thr_save_draft(draft, path, manner_for(path)), path, error);
}

bool thr_disk_save(const char *path, const void *data, size_t size, thr_error_t *error)
{
    return thr_disk_check_target(path, error) &&
           report(thr_save(path, data, size, manner_for(path)), path, error);
}

bool thr_lock_take(thr_lock_t *lock, const char *path, const char *guarded, thr_error_t *error)
{
    static const double PATIENCE = 3; /* s */
    int descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return thr_refuse(error, (thr_where_t){guarded},
                          "cannot write here (%s); name another place", strerror(errno));
    /* Any other error means a file system without locks, where we go on unguarded. */
    for (double start = thr_clock();
         flock(descriptor, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK;) {
        if (thr_clock() - start > PATIENCE) {
            close(descriptor);
            return thr_refuse(error, (thr_where_t){guarded},
                              "another run is writing here; stop it, or name another place");
        }
        usleep(20000);
    }
    *lock = (thr_lock_t){true, descriptor};
    return true;
}

void thr_lock_release(thr_lock_t *lock)
{
    if (lock->held)
        close(lock->descriptor);
    lock->held = false;
}
