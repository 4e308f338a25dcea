/* A run goes on, though everybody has finished, while somebody may still be sent off. */
#pragma once

#include "sim/world/world.h"

/** Whether a trigger will fire in a later step, if nobody stirs. Called on all ranks, which must
 *  all get the same answer. It changes nothing. */
typedef bool thr_foresight_t(void *self, thr_world_t *world);

/** For a trigger's `attach`. One that does not call it is never waited for. */
void thr_trigger_foresee(thr_world_t *world, const thr_element_t *trigger, thr_foresight_t *will);

/** Whether the event will happen in a later step, if nobody stirs. Collective. */
bool thr_event_lies_ahead(thr_world_t *world, int32_t event);
