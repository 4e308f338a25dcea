#include "decomp/courier.h"

#include "decomp/mpi_team.h"

void thr_mpi_deliver(thr_team_t *base, const thr_bytes_t *parcels, thr_bytes_t *received)
{
    thr_mpi_team_t *team = (thr_mpi_team_t *)base;
    size_t ranks = (size_t)base->size;
    int *sizes = thr_alloc(4 * ranks, sizeof *sizes), *starts = sizes + ranks;
    int *sizes_in = starts + ranks, *starts_in = sizes_in + ranks;
    thr_bytes_t out = {0};
    THR_RESERVE(out, 1);
    for (size_t rank = 0; rank < ranks; rank++) {
        starts[rank] = thr_mpi_count(out.count);
        sizes[rank] = thr_mpi_count(parcels[rank].count);
        if (sizes[rank] > 0)
            thr_bytes_append(&out, parcels[rank].items, parcels[rank].count);
    }
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ialltoall(sizes, 1, MPI_INT, sizes_in, 1, MPI_INT, team->comm, &request);
    thr_mpi_wait(team, &request, 1);
    size_t total = 0;
    for (size_t rank = 0; rank < ranks; total += (size_t)sizes_in[rank++])
        starts_in[rank] = thr_mpi_count(total);
    THR_RESERVE(*received, received->count + total + 1);
    MPI_Ialltoallv(out.items, sizes, starts, MPI_BYTE, thr_bytes_extend(received, total), sizes_in,
                   starts_in, MPI_BYTE, team->comm, &request);
    thr_mpi_wait(team, &request, 1);
    team->traffic.collectives += 2;
    team->traffic.bytes += (int64_t)out.count;
    free(out.items);
    free(sizes);
}
