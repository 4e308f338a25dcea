/* Where people look, for formats that want it from results that do not store it. */
#pragma once

#include "io/output/reader.h"

/** Zero is ready for the first frame. */
typedef struct {
    thr_samples_t now, before;
} thr_headings_t;

/** Copies the next frame to `headings->now`, with velocity and facing filled in where the result
 *  lacks them: people look where they walk, and keep that direction while they stand. */
void thr_headings_advance(thr_headings_t *headings, const thr_result_t *result,
                          const thr_samples_t *samples);
void thr_headings_free(thr_headings_t *headings);
