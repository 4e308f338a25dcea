#include "io/terrain/folder_store.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/save.h"

/** A block with every tile in use is under 2 MB. */
enum { LARGEST_ENTRY = 1 << 22, ABANDONED_AFTER_SECONDS = 3600 };

static void name_entry(char path[PATH_MAX], const char *folder, uint64_t key)
{
    snprintf(path, PATH_MAX, "%s/%016" PRIx64 ".forces", folder, key);
}

static bool load(void *self, uint64_t key, thr_bytes_t *bytes)
{
    char path[PATH_MAX];
    name_entry(path, self, key);
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return false;
    struct stat status;
    if (fstat(file, &status) == 0 && status.st_size > 0 && status.st_size <= LARGEST_ENTRY) {
        size_t size = (size_t)status.st_size;
        if (read(file, thr_bytes_extend(bytes, size), size) != status.st_size)
            bytes->count -= size;
    }
    close(file);
    return true;
}

/** A failure only costs the next run some time, so it is passed over. */
static void save(void *self, uint64_t key, const void *data, size_t size)
{
    char path[PATH_MAX];
    name_entry(path, self, key);
    unlink(path); /* in a shared folder it may be somebody else's, or a link */
    thr_save(path, data, size, THR_SAVE_QUICK);
}

static void clear_drafts(DIR *folder)
{
    for (const struct dirent *entry; (entry = readdir(folder));) {
        struct stat status;
        if (fnmatch("????????????????.forces.*", entry->d_name, 0) == 0 &&
            fstatat(dirfd(folder), entry->d_name, &status, 0) == 0 &&
            status.st_mtime < time(NULL) - ABANDONED_AFTER_SECONDS)
            unlinkat(dirfd(folder), entry->d_name, 0);
    }
}

bool thr_folder_store_open(thr_store_t *store, const char *folder, thr_error_t *error)
{
    DIR *listing = mkdir(folder, 0777) == 0 || errno == EEXIST ? opendir(folder) : NULL;
    if (!listing)
        return thr_misuse(error, "cannot keep the cache in %s: %s; name another folder", folder,
                          strerror(errno));
    clear_drafts(listing);
    closedir(listing);
    *store = (thr_store_t){load, save, (void *)folder};
    return true;
}
