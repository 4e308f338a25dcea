#pragma once

#include "sim/world/courier.h"

/** thr_courier_t's `deliver`, for a team that is a thr_mpi_team_t. */
void thr_mpi_deliver(thr_team_t *base, const thr_bytes_t *parcels, thr_bytes_t *received);
