#include "io/checkpoint/folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"

#define PREFIX "checkpoint-"

const char *thr_folder_file(thr_arena_t *arena, const char *folder, int64_t step)
{
    return thr_arena_print(arena, "%s/" PREFIX "%010lld.h5", folder, (long long)step);
}

static const char *lock_file(thr_arena_t *arena, const char *folder)
{
    return thr_arena_print(arena, "%s/.lock", folder);
}

/* Those that a run may replace, remove or set aside. */
static bool claim_files(thr_arena_t *arena, const char *folder, thr_error_t *error)
{
    static const char *const patterns[] = {PREFIX "[0-9]*.h5", PREFIX "[0-9]*.h5.part"};
    const char *earlier = thr_arena_print(arena, "%s/earlier", folder);
    bool ok = true;
    for (size_t i = 0; ok && i < THR_COUNT(patterns); i++)
        ok = thr_files_claim_all(folder, patterns[i], "a checkpoint", error) &&
             thr_files_claim_all(earlier, patterns[i], "a checkpoint", error);
    return ok;
}

bool thr_folder_claim(const char *folder, thr_lock_t *lock, thr_error_t *error)
{
    thr_arena_t arena = {0};
    char *path = thr_arena_print(&arena, "%s/", folder);
    int cause = 0;
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        cause = mkdir(path, 0777) == 0 || errno == EEXIST ? 0 : errno;
        *slash = '/';
    }
    bool ok = cause ? thr_refuse(error, (thr_where_t){folder},
                                 "cannot make this folder for checkpoints (%s); name another",
                                 strerror(cause))
                    : claim_files(&arena, folder, error) &&
                          thr_lock_take(lock, lock_file(&arena, folder), folder, error);
    thr_arena_free(&arena);
    return ok;
}

bool thr_folder_was_claimed(const char *folder)
{
    thr_arena_t arena = {0};
    bool claimed = thr_disk_size(lock_file(&arena, folder)) >= 0;
    thr_arena_free(&arena);
    return claimed;
}

void thr_folder_abandon(const char *folder)
{
    thr_arena_t arena = {0};
    unlink(lock_file(&arena, folder));
    thr_arena_free(&arena);
}

static int newest_first(const void *a, const void *b)
{
    return THR_ORDER(*(const int64_t *)b, *(const int64_t *)a);
}

/* The steps of the files that are named as thr_folder_file() does, plus `suffix`. */
static thr_steps_t list(const char *folder, const char *suffix)
{
    thr_steps_t steps = {0};
    DIR *listing = opendir(folder);
    for (struct dirent *entry; listing && (entry = readdir(listing));) {
        if (strncmp(entry->d_name, PREFIX, strlen(PREFIX)) != 0)
            continue;
        long long step = strtoll(entry->d_name + strlen(PREFIX), NULL, 10);
        char name[64];
        snprintf(name, sizeof name, PREFIX "%010lld.h5%s", step, suffix);
        if (step >= 0 && strcmp(name, entry->d_name) == 0)
            THR_PUSH(steps, step);
    }
    if (listing)
        closedir(listing);
    if (steps.count > 0)
        qsort(steps.items, steps.count, sizeof *steps.items, newest_first);
    return steps;
}

thr_steps_t thr_folder_list(const char *folder)
{
    return list(folder, "");
}

void thr_folder_prune(const char *folder, int64_t newest, int64_t previous)
{
    thr_arena_t arena = {0};
    thr_steps_t whole = list(folder, ""), drafts = list(folder, ".part");
    for (size_t i = 0; i < whole.count; i++)
        if (whole.items[i] != newest && whole.items[i] != previous)
            unlink(thr_folder_file(&arena, folder, whole.items[i]));
    for (size_t i = 0; i < drafts.count; i++)
        unlink(
            thr_arena_print(&arena, "%s.part", thr_folder_file(&arena, folder, drafts.items[i])));
    free(whole.items);
    free(drafts.items);
    thr_arena_free(&arena);
}

bool thr_folder_set_aside(const char *folder, thr_error_t *error)
{
    thr_arena_t arena = {0};
    thr_steps_t steps = list(folder, "");
    const char *earlier = thr_arena_print(&arena, "%s/earlier", folder);
    if (steps.count > 0) {
        mkdir(earlier, 0777);
        thr_folder_prune(earlier, -1, -1);
    }
    for (size_t i = 0; i < steps.count; i++)
        if (rename(thr_folder_file(&arena, folder, steps.items[i]),
                   thr_folder_file(&arena, earlier, steps.items[i])) != 0)
            (void)thr_fail(error, "%s: cannot move the last run's checkpoints here (%s)", earlier,
                           strerror(errno));
    free(steps.items);
    thr_arena_free(&arena);
    return steps.count > 0;
}
