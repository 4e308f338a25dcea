#pragma once

#include "sim/scenario/model.h"
#include "sim/world/world.h"

/** Seconds in which people mean to cover the last bit to their target. A model that resolves
 *  stand-offs swerves by up to 70 degrees, and a whole step at that angle ends farther off than it
 *  began: its people would run round the target for good. Half a step always ends nearer. */
static inline double thr_stopping_time(const thr_world_t *world)
{
    for (size_t i = 0; i < world->models.count; i++)
        if (((const thr_model_ops_t *)world->models.items[i]->type->ops)->resolves_stand_offs)
            return 2 * world->dt;
    return world->dt;
}
