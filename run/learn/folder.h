/* The folder in which `throng learn` keeps its results and its progress.
 *
 * progress.json is written last, in one step, and says how long the tables were then. So whenever
 * learning is cut short, it can go on after its last whole iteration. */
#pragma once

#include "io/output/disk.h"
#include "proto/mind.pb-c.h"
#include "sim/trails/network.h"

enum { THR_SCORES_TABLE, THR_LINKS_TABLE, THR_TABLE_COUNT };

typedef struct {
    const char *path;
    int done;                /* iterations */
    const char *fingerprint; /* of the scenario that they ran */
    int64_t sizes[THR_TABLE_COUNT];
    thr_lock_t lock;
    thr_arena_t arena;
} thr_learn_folder_t;

/** Means over the people. */
typedef struct {
    double score, encounters, minutes;
    int finished, replanned; /* counts */
} thr_day_t;

/** Takes the folder for this process. Close it whether or not this succeeds. */
bool thr_learn_folder_open(thr_learn_folder_t *folder, const char *path, bool resume,
                           thr_error_t *error);
void thr_learn_folder_close(thr_learn_folder_t *folder);

/** A file in the folder. */
const char *thr_learn_folder_file(thr_learn_folder_t *folder, const char *name);

/** Adds an iteration, whose run wrote summary.json. */
bool thr_learn_folder_add(thr_learn_folder_t *folder, const Throng__Scores *scores,
                          const thr_network_t *network, thr_day_t *day, thr_error_t *error);
