/* Sending rows of the table to other ranks. */
#pragma once

#include "decomp/mpi_team.h"
#include "sim/ecs/table.h"

typedef struct {
    THR_ARRAY(thr_row_t) rows;
    thr_bytes_t bytes;
} thr_parcel_t;

typedef struct {
    thr_mpi_team_t *team;
    thr_parcel_t *parcels; /* per rank: fill in the rows, which sending clears */
    THR_ARRAY(int) peers;  /* the ranks with blocks beside this one's */
    THR_ARRAY(MPI_Request) sends;
    thr_bytes_t received;
    int rounds; /* of thr_post_receive_from_any() */
} thr_post_t;

void thr_post_open(thr_post_t *post, thr_mpi_team_t *team);
void thr_post_close(thr_post_t *post);

/* `flag` is THR_GHOSTED or THR_MIGRATED. The table may change between sending and receiving, and a
 * receive also waits for the sends. */

/** Sends one message to every peer, if need be an empty one. */
void thr_post_send_to_peers(thr_post_t *post, const thr_table_t *table, unsigned flag);
void thr_post_receive_from_peers(thr_post_t *post, thr_table_t *table, unsigned flag);

/** Migrants for any ranks, which do not know who will write to them. Collective. */
void thr_post_send_to_any(thr_post_t *post, const thr_table_t *table);
void thr_post_receive_from_any(thr_post_t *post, thr_table_t *table);
