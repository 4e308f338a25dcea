/* Learning: keeps a bus, starts the minds, and runs the same day again and again. */
#pragma once

#include "run/source.h"

enum { THR_MOST_VIEWS = 64 };

typedef struct {
    const char *program; /* the path of `throng`, which runs the days and the built-in minds */
    thr_source_t source; /* a file */
    const char *folder;  /* NULL names it after the scenario */
    const char *bus;     /* NULL for a free port, "" for the usual one */
    thr_texts_t minds;   /* NAME=COMMAND, to stand in for built-in ones */
    int64_t iterations, ranks, views;
    double turn_seconds; /* simulated, between the minds' turns */
    double timeout;      /* seconds that a mind may take to attach, or for a turn */
    bool resume, quiet;
} thr_learn_options_t;

/** Catches Ctrl-C, so that no process outlives it. */
bool thr_learn(const thr_learn_options_t *options, thr_error_t *error);
