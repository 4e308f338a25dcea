/* Makes a lock-step planner of a program that only reads and writes files. */
#pragma once

#include "net/client.h"

typedef struct {
    thr_client_options_t bus; /* with the planner's name */
    const char *folder;       /* where the files are exchanged */
    const char *const *words; /* the program, and its arguments */
    size_t word_count;
} thr_couple_options_t;

/** Until the run ends. It names the files to the program in this process's environment. */
bool thr_couple(const thr_couple_options_t *options, thr_error_t *error);
