#include "io/output/ranks.h"

#include <string.h>
#include <unistd.h>

void thr_ranks_offsets(thr_mpi_team_t *team, const int64_t *counts, int64_t *before,
                       int64_t *totals, size_t length)
{
    if (team->team.size == 1) {
        memmove(totals, counts, length * sizeof *totals);
        memset(before, 0, length * sizeof *before);
        return;
    }
    int count = thr_mpi_count(length);
    MPI_Request requests[2];
    MPI_Iexscan(counts, before, count, MPI_INT64_T, MPI_SUM, team->comm, &requests[0]);
    MPI_Iallreduce(counts, totals, count, MPI_INT64_T, MPI_SUM, team->comm, &requests[1]);
    thr_mpi_wait(team, requests, 2);
    team->traffic.collectives += 2;
    if (team->team.rank == 0)
        memset(before, 0, length * sizeof *before);
}

void thr_ranks_share(thr_mpi_team_t *team, void *data, size_t size)
{
    if (team->team.size == 1)
        return;
    MPI_Request request;
    MPI_Ibcast(data, thr_mpi_count(size), MPI_BYTE, 0, team->comm, &request);
    thr_mpi_wait(team, &request, 1);
    team->traffic.collectives++;
}

thr_box_t thr_ranks_bounds(thr_mpi_team_t *team, thr_box_t box)
{
    double least[] = {box.min.x, box.min.y, -box.max.x, -box.max.y};
    thr_mpi_reduce(team, least, THR_COUNT(least), MPI_DOUBLE, MPI_MIN);
    return (thr_box_t){{least[0], least[1]}, {-least[2], -least[3]}};
}

bool thr_ranks_all(thr_mpi_team_t *team, bool ok)
{
    int64_t failures = !ok;
    team->team.sum(&team->team, &failures, 1);
    return failures == 0;
}

hid_t thr_ranks_open(thr_mpi_team_t *team, const char *path)
{
    /* MPI would hang if only some ranks could open it. */
    if (!thr_ranks_all(team, access(path, R_OK | W_OK) == 0))
        return H5I_INVALID_HID;
    hid_t file = thr_h5_open(path, THR_H5_UPDATE, team->comm);
    return thr_ranks_all(team, file >= 0) ? file : H5I_INVALID_HID;
}
