/* What ranks must work out together to write one file. All of it is collective. */
#pragma once

#include "decomp/mpi_team.h"
#include "io/output/h5.h"
#include "sim/geometry/shape.h"

/** For each count, its sum over the ranks before this one, and over all. */
void thr_ranks_offsets(thr_mpi_team_t *team, const int64_t *counts, int64_t *before,
                       int64_t *totals, size_t length);

/** Gives all ranks rank 0's bytes. */
void thr_ranks_share(thr_mpi_team_t *team, void *data, size_t size);

/** The box round all ranks' boxes. */
thr_box_t thr_ranks_bounds(thr_mpi_team_t *team, thr_box_t box);

/** Opens a file that exists for writing by all ranks. Negative, on all alike, on failure. */
hid_t thr_ranks_open(thr_mpi_team_t *team, const char *path);

/** Whether `ok` holds on every rank. */
bool thr_ranks_all(thr_mpi_team_t *team, bool ok);
