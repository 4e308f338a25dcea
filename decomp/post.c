#include "decomp/post.h"

#include <limits.h>

#include "base/clock.h"

/* A rank can begin one exchange with any rank while another is still in the last, so two tags take
 * turns. */
enum { TAG_GHOSTS = 1, TAG_MIGRANTS, TAG_ANY_EVEN, TAG_ANY_ODD };
enum { LARGEST_PARCEL = 1 << 22 }; /* bytes: far migrants go in pieces, and buffers stay small */

void thr_post_open(thr_post_t *post, thr_mpi_team_t *team)
{
    *post = (thr_post_t){team, thr_alloc((size_t)team->team.size, sizeof(thr_parcel_t))};
}

static void free_parcels(thr_post_t *post)
{
    for (int rank = 0; rank < post->team->team.size; rank++) {
        free(post->parcels[rank].rows.items);
        free(post->parcels[rank].bytes.items);
        post->parcels[rank] = (thr_parcel_t){0};
    }
}

void thr_post_close(thr_post_t *post)
{
    free_parcels(post);
    free(post->parcels);
    free(post->peers.items);
    free(post->sends.items);
    free(post->received.items);
}

static MPI_Request *new_send(thr_post_t *post, size_t bytes)
{
    post->team->traffic.messages++;
    post->team->traffic.bytes += (int64_t)bytes;
    THR_PUSH(post->sends, MPI_REQUEST_NULL);
    return &post->sends.items[post->sends.count - 1];
}

void thr_post_send_to_peers(thr_post_t *post, const thr_table_t *table, unsigned flag)
{
    for (size_t i = 0; i < post->peers.count; i++) {
        thr_parcel_t *parcel = &post->parcels[post->peers.items[i]];
        parcel->bytes.count = 0;
        thr_table_pack(table, (thr_rows_t){parcel->rows.items, (int32_t)parcel->rows.count}, flag,
                       &parcel->bytes);
        parcel->rows.count = 0;
        MPI_Isend(parcel->bytes.items, thr_mpi_count(parcel->bytes.count), MPI_BYTE,
                  post->peers.items[i], flag == THR_GHOSTED ? TAG_GHOSTS : TAG_MIGRANTS,
                  post->team->comm, new_send(post, parcel->bytes.count));
    }
}

/* Takes in one message, if one has come. */
static bool receive(thr_post_t *post, int source, int tag, thr_table_t *table, unsigned flag)
{
    int has_come = 0;
    int size = 0;
    MPI_Message message = MPI_MESSAGE_NULL;
    MPI_Status status;
    MPI_Improbe(source, tag, post->team->comm, &has_come, &message, &status);
    if (!has_come)
        return false;
    MPI_Get_count(&status, MPI_BYTE, &size);
    THR_RESERVE(post->received, (size_t)size);
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Imrecv(post->received.items, size, MPI_BYTE, &message, &request);
    thr_mpi_wait(post->team, &request, 1);
    thr_table_unpack(table, post->received.items, (size_t)size, flag);
    return true;
}

static void idle(thr_post_t *post, int *round, double *since)
{
    thr_mpi_idle(post->team, *round);
    *round += *round < INT_MAX;
    double now = thr_clock();
    post->team->traffic.waited += now - *since;
    *since = now;
}

void thr_post_receive_from_peers(thr_post_t *post, thr_table_t *table, unsigned flag)
{
    int tag = flag == THR_GHOSTED ? TAG_GHOSTS : TAG_MIGRANTS;
    for (size_t i = 0; i < post->peers.count; i++) {
        double since = thr_clock();
        for (int round = 0; !receive(post, post->peers.items[i], tag, table, flag);)
            idle(post, &round, &since);
    }
    thr_mpi_wait(post->team, post->sends.items, (int)post->sends.count);
    post->sends.count = 0;
}

void thr_post_send_to_any(thr_post_t *post, const thr_table_t *table)
{
    size_t row_size = thr_table_packed_size(table, THR_MIGRATED);
    size_t piece = LARGEST_PARCEL / row_size + 1;
    for (int rank = 0; rank < post->team->team.size; rank++) {
        thr_parcel_t *parcel = &post->parcels[rank];
        parcel->bytes.count = 0;
        if (parcel->rows.count)
            THR_RESERVE(parcel->bytes, parcel->rows.count * row_size); /* so that it never moves */
        for (size_t first = 0; first < parcel->rows.count; first += piece) {
            size_t count = THR_MIN(parcel->rows.count - first, piece);
            thr_table_pack(table, (thr_rows_t){parcel->rows.items + first, (int32_t)count},
                           THR_MIGRATED, &parcel->bytes);
            MPI_Issend(parcel->bytes.items + first * row_size, (int)(count * row_size), MPI_BYTE,
                       rank, TAG_ANY_EVEN + post->rounds % 2, post->team->comm,
                       new_send(post, count * row_size));
        }
    }
}

/* A synchronous send ends only when it is being received. So once every rank has entered the
 * barrier after its own sends, no message is left. */
void thr_post_receive_from_any(thr_post_t *post, thr_table_t *table)
{
    MPI_Request barrier = MPI_REQUEST_NULL;
    int all_sent = 0;
    int all_done = 0;
    for (int round = 0; !all_done;) {
        double since = thr_clock();
        if (receive(post, MPI_ANY_SOURCE, TAG_ANY_EVEN + post->rounds % 2, table, THR_MIGRATED))
            continue;
        if (all_sent) {
            MPI_Test(&barrier, &all_done, MPI_STATUS_IGNORE);
        } else {
            MPI_Testall((int)post->sends.count, post->sends.items, &all_sent, MPI_STATUSES_IGNORE);
            if (all_sent)
                MPI_Ibarrier(post->team->comm, &barrier);
        }
        if (!all_done)
            idle(post, &round, &since);
    }
    post->team->traffic.collectives++;
    post->sends.count = 0;
    post->rounds ^= 1;
    free_parcels(post);
}
