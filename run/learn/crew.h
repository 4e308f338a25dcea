/* The processes that `throng learn` starts. None outlives it, however it ends. */
#pragma once

#include <sys/types.h>

#include "base/memory.h"

typedef struct {
    const char *title; /* for messages: "the mind 'router'" */
    const char *log;   /* the file that gets its output */
    pid_t pid;         /* 0 once it has ended */
    int status;        /* then: as waitpid() gave it */
} thr_child_t;

/** Starts words[0], which is a path, in a process group of its own. The words end with NULL. */
bool thr_child_start(thr_child_t *child, const char *const *words, thr_error_t *error);

/** Does not wait. Whatever the child had started is ended with it. */
bool thr_child_has_ended(thr_child_t *child);

/** Fails with how it ended, and its last words. */
bool thr_child_blame(const thr_child_t *child, int day, thr_error_t *error);

/** Asks them to end, and after a few seconds makes them. */
void thr_children_stop(thr_child_t *children, size_t count);
