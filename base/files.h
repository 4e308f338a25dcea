/* No command writes over a file that it reads, or writes two things to one file.
 *
 * A command opens a watch. Every reader notes its file, and every writer claims its own before
 * anything is written. Files are told apart by device and inode, so links and other spellings of a
 * path count. Readers lie deep below the commands and are given no context, so the watch is found
 * through the thread; it lasts no longer than the call that opened it. Without one, nothing is
 * noted and every claim is granted. */
#pragma once

#include "base/memory.h"

typedef struct thr_file_watch {
    THR_ARRAY(struct thr_watched_file) inputs, claims;
    thr_arena_t arena;
    struct thr_file_watch *outer;
} thr_file_watch_t;

/** Watches until the end of the enclosing block. A watch within another shares its inputs, but its
 *  claims end with it. */
#define THR_WATCH_FILES()                                                                          \
    __attribute__((cleanup(thr_file_watch_end))) thr_file_watch_t file_watch;                      \
    thr_file_watch_begin(&file_watch)

void thr_file_watch_begin(thr_file_watch_t *watch);
void thr_file_watch_end(thr_file_watch_t *watch);

/** Notes an input. */
void thr_files_note(const char *path);
/** The same for the files in a folder whose names match a pattern of the shell's kind. */
void thr_files_note_all(const char *folder, const char *pattern);

/** Refuses a path, which may be NULL, that is an input or is claimed for another purpose. `purpose`
 *  is a lasting text such as "the summary". Devices and pipes are always granted. */
bool thr_files_claim(const char *path, const char *purpose, thr_error_t *error);
/** The same for the files that are now in a folder and match a pattern. */
bool thr_files_claim_all(const char *folder, const char *pattern, const char *purpose,
                         thr_error_t *error);

/** Tests all claims again. Call it before writing, if inputs were noted after a claim. */
bool thr_files_check(thr_error_t *error);
