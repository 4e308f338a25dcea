/* Saving a file so that a reader, a crash or a full disk never meets half of it. */
#pragma once

#include <stddef.h>

typedef enum {
    THR_SAVE_QUICK,  /* for what can be made again: a power cut may leave the file empty */
    THR_SAVE_DURABLE /* waits for the disk: a power cut leaves the old file or the new one */
} thr_save_t;

/** Writes the bytes to a draft, "PATH.NUMBER.part", and renames that to `path`. A file that is
 *  replaced keeps its permissions, and a link keeps leading to it. A pipe or device, such as
 *  /dev/stdout, is written in place. Returns 0, or an errno with the old file untouched. */
int thr_save(const char *path, const void *data, size_t size, thr_save_t manner);

/** Tries whether thr_save() could begin, and changes nothing. Returns 0 or an errno. */
int thr_save_check(const char *path);

/** The last step of thr_save(), for a draft that something else wrote. In either manner it waits
 *  for the new name to reach the disk. Returns 0 or an errno. */
int thr_save_draft(const char *draft, const char *path, thr_save_t manner);
