#include "decomp/partition.h"
#include "tests/support/suite.h"

static void the_curve_is_continuous_and_nests(void)
{
    enum { ORDER = 5 };
    int faults = 0;
    for (uint64_t key = 1; key < 1 << 2 * ORDER; key++) {
        thr_cell_t cell = thr_hilbert_cell(key, ORDER);
        thr_cell_t before = thr_hilbert_cell(key - 1, ORDER);
        faults += llabs(cell.x - before.x) + llabs(cell.y - before.y) != 1;
        faults += thr_hilbert_key(cell, ORDER) != key;
        faults += thr_hilbert_key((thr_cell_t){cell.x / 2, cell.y / 2}, ORDER - 1) != key / 4;
    }
    CU_ASSERT_EQUAL(faults, 0);
}

/* On a plane of 16 by 16 blocks, where every block can be looked at. */
static void peers_are_the_owners_of_adjacent_blocks(void)
{
    enum { RANKS = 9, HALF = 8 };
    for (int trial = 0; trial < 30; trial++) {
        thr_partition_t partition;
        thr_random_t random = thr_random(5, 0, trial, 0);
        thr_partition_init(&partition, RANKS, THR_PLANE_BITS - 4);
        for (int rank = 1; rank < RANKS; rank++)
            partition.cuts[rank] = partition.cuts[rank - 1] + thr_random_bits(&random) % 3 * 15;
        bool expected[RANKS][RANKS] = {{0}};
        for (int i = 0; i < 4 * HALF * HALF; i++) {
            thr_block_t block = thr_partition_block(
                &partition, (thr_cell_t){i % (2 * HALF) - HALF, i / (2 * HALF) - HALF});
            for (int k = 0; k < 9; k++)
                expected[block.owners[1][1]][block.owners[k / 3][k % 3]] =
                    block.owners[1][1] != block.owners[k / 3][k % 3];
        }
        for (int rank = 0; rank < RANKS; rank++) {
            bool found[RANKS] = {0};
            thr_partition_peers(&partition, rank, found);
            CU_ASSERT_EQUAL(memcmp(found, expected[rank], sizeof found), 0);
        }
        thr_partition_free(&partition);
    }
}

THR_TEST_MAIN(TEST(the_curve_is_continuous_and_nests),
              TEST(peers_are_the_owners_of_adjacent_blocks))
