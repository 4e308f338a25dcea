/* Spreads a world over ranks: ownership by blocks, migration, ghosts and rebalancing. */
#pragma once

#include "decomp/mpi_team.h"
#include "sim/world/world.h"

/** Adds the systems that do all this. `team` must be the world's, and outlive it. Call it before
 * the world starts or resumes. Between steps an agent may be a step's walk outside its rank's
 * blocks. */
void thr_decomp_attach(thr_world_t *world, thr_mpi_team_t *team);

/** The side of a block now, in metres: a power of two, from 1 up. Blocks are aligned to 0. */
double thr_decomp_block_size(thr_world_t *world);

/** The rank that owns the block at a point. Not collective. */
int thr_decomp_owner(thr_world_t *world, thr_vec_t at);
