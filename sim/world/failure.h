/* Making one rank's failure that of all. */
#pragma once

#include "sim/world/world.h"

/** Collective. False if any rank has set world->error, which `error` then gets unless it has one.
 */
bool thr_world_share_error(thr_world_t *world, thr_error_t *error);
