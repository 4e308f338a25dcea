/* Bytes from any rank to any other, for what is too bulky to be gathered on all. */
#pragma once

#include "sim/world/world.h"

typedef struct {
    /** Collective. Sends parcels[r] to rank r, and appends what comes to `received`, in an order
     *  that must not matter. NULL where there is one rank. */
    void (*deliver)(thr_team_t *team, const thr_bytes_t *parcels, thr_bytes_t *received);
} thr_courier_t;

static inline thr_courier_t *thr_world_courier(thr_world_t *world)
{
    return thr_world_service(world, "courier", sizeof(thr_courier_t), NULL, NULL);
}
