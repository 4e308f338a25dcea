/* The team over an MPI communicator. */
#pragma once

#include <mpi.h>

#include "sim/world/team.h"

/** What this rank has sent so far. */
typedef struct {
    int64_t bytes, messages, collectives;
    int64_t most_peers;
    double waited; /* seconds */
} thr_traffic_t;

typedef struct {
    thr_team_t team; /* first, so that one pointer converts to the other */
    MPI_Comm comm;
    bool crowded; /* more ranks than cores on this host, so waiting ranks sleep */
    thr_traffic_t traffic;
    MPI_Datatype census_type;
    MPI_Op census_op;
} thr_mpi_team_t;

/** Collective. Works on a duplicate of `comm`. MPI_COMM_NULL is this process alone, for which MPI
 * need not have been started. */
void thr_mpi_team_open(thr_mpi_team_t *team, MPI_Comm comm);
void thr_mpi_team_close(thr_mpi_team_t *team);

/** MPI_Waitall that leaves the core to others on a crowded host. */
void thr_mpi_wait(thr_mpi_team_t *team, MPI_Request *requests, int count);
/** Call it in each round of a polling loop, counting `round` from 0. */
void thr_mpi_idle(const thr_mpi_team_t *team, int round);
/** MPI_Allreduce in place, which waits in the same way and is counted. */
void thr_mpi_reduce(thr_mpi_team_t *team, void *values, size_t count, MPI_Datatype type, MPI_Op op);
/** Narrows a count for MPI, and ends the job if it does not fit. */
int thr_mpi_count(size_t count);
