/* Cutting the curve so that all ranks have about as many agents. */
#pragma once

#include "decomp/mpi_team.h"
#include "decomp/partition.h"

/** Blocks in open country have a side of 2^this metres. */
enum { THR_OPEN_COUNTRY_LEVEL = 8 };

/** Chooses the block size between two levels, then the cuts. No rank learns of another's blocks:
 *  the cuts are found digit by digit, from sums. Returns the busiest rank's new load. Collective.
 */
int64_t thr_balance(thr_partition_t *partition, thr_mpi_team_t *team, const thr_agents_t *agents,
                    int32_t count, int finest, int coarsest);
