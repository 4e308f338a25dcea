/* Social groups: runs of consecutive ids in a crowd that sets `group_size`, who keep together. */
#pragma once

#include "sim/world/world.h"

/** Positions in a crowd, from `begin` to before `end`. */
typedef struct {
    int64_t begin, end;
} thr_group_t;

bool thr_crowd_has_groups(thr_world_t *world, const thr_crowd_t *crowd);

/** The group of a crowd's `index`-th person, which may be that person alone. Quick when it is asked
 *  in rising order. */
thr_group_t thr_group_of(thr_world_t *world, const thr_crowd_t *crowd, int64_t index);
