/* What can be seen from a point: rays over the terrain and its cover, one per slice of 15 degrees.
 */
#pragma once

#include "base/maths.h"
#include "net/message.h"
#include "proto/mind.pb-c.h"

enum { THR_SIGHT_COUNT = THRONG__SIGHT__VARIETY + 1 };

typedef struct {
    float sights[THR_SIGHT_COUNT]; /* per Throng__Sight */
} thr_panorama_t;

typedef struct {
    const Throng__Terrain *terrain; /* NULL for level ground */
    const Throng__Cover *cover;     /* NULL for pasture */
    double peak_line;               /* m: bare ground above it counts as peaks */
} thr_scenery_t;

/** Takes a terrain of the wrong size for none. */
thr_scenery_t thr_scenery_of(const Throng__Terrain *terrain, const Throng__Cover *cover);

/** Beyond `visibility` metres, and beyond the terrain, all is sky. */
thr_panorama_t thr_panorama(const thr_scenery_t *scenery, thr_vec_t from, double visibility);
