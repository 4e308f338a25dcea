#include "decomp/partition.h"

enum { MOST_REMEMBERED = 1 << 19 };

static uint64_t key_count(int level)
{
    return (uint64_t)1 << 2 * (THR_PLANE_BITS - level);
}

void thr_partition_init(thr_partition_t *partition, int ranks, int level)
{
    *partition = (thr_partition_t){ranks, level, thr_alloc((size_t)ranks, sizeof(uint64_t))};
    for (int rank = 1; rank < ranks; rank++)
        partition->cuts[rank] = key_count(level);
}

void thr_partition_forget(thr_partition_t *partition)
{
    thr_map_free(&partition->known);
    partition->blocks.count = 0;
}

void thr_partition_free(thr_partition_t *partition)
{
    thr_map_free(&partition->known);
    free(partition->blocks.items);
    free(partition->cuts);
}

/* The curve's first halving is thus between north and south. Rows are sorted in strips from west to
 * east, so those along such a border are together in memory. */
static thr_cell_t transposed(thr_cell_t cell)
{
    return (thr_cell_t){cell.y, cell.x};
}

/* Whoever walks off the edge of the plane belongs to the block at the edge. */
uint64_t thr_block_key(int level, thr_cell_t block)
{
    int order = THR_PLANE_BITS - level;
    int64_t half = (int64_t)1 << (order - 1);
    thr_cell_t cell = {THR_MIN(THR_MAX(block.x, -half), half - 1) + half,
                       THR_MIN(THR_MAX(block.y, -half), half - 1) + half};
    return thr_hilbert_key(transposed(cell), order);
}

static int owner_of(const thr_partition_t *partition, uint64_t key)
{
    int low = 0;
    for (int high = partition->ranks; high - low > 1;) {
        int middle = (low + high) / 2;
        *(partition->cuts[middle] <= key ? &low : &high) = middle;
    }
    return low;
}

static thr_block_t describe(const thr_partition_t *partition, thr_cell_t block)
{
    thr_block_t found = {0};
    uint64_t key = thr_block_key(partition->level, block);
    for (uint64_t keys = 4; keys < key_count(partition->level); keys *= 4, found.bits++)
        if (owner_of(partition, key & ~(keys - 1)) != owner_of(partition, key | (keys - 1)))
            break;
    for (int dy = -1; dy <= 1; dy++)
        for (int dx = -1; dx <= 1; dx++)
            found.owners[1 + dy][1 + dx] =
                owner_of(partition,
                         thr_block_key(partition->level, (thr_cell_t){block.x + dx, block.y + dy}));
    return found;
}

thr_block_t thr_partition_block(thr_partition_t *partition, thr_cell_t block)
{
    uint64_t key = thr_cell_key(block.x, block.y);
    if (partition->blocks.count && key == partition->latest_key)
        return partition->blocks.items[partition->latest];
    if (partition->blocks.count == MOST_REMEMBERED)
        thr_partition_forget(partition);
    uint64_t *number = thr_map_put(&partition->known, key);
    if (*number == 0) {
        THR_PUSH(partition->blocks, describe(partition, block));
        *number = partition->blocks.count;
    }
    partition->latest_key = key;
    partition->latest = *number - 1;
    return partition->blocks.items[partition->latest];
}

/* 2^bits blocks a side, which are 4^bits consecutive keys. */
typedef struct {
    uint64_t first_key;
    int bits;
} square_t;

static thr_cell_t corner_of(const thr_partition_t *partition, square_t square)
{
    thr_cell_t cell = thr_hilbert_cell(square.first_key >> 2 * square.bits,
                                       THR_PLANE_BITS - partition->level - square.bits);
    return transposed((thr_cell_t){cell.x << square.bits, cell.y << square.bits});
}

/* Marks the owners of the blocks of `square` that lie between `low` and `high`, both included. */
static void mark_owners(const thr_partition_t *partition, square_t square, thr_cell_t low,
                        thr_cell_t high, bool *touches)
{
    thr_cell_t corner = corner_of(partition, square);
    int64_t side = (int64_t)1 << square.bits;
    if (corner.x > high.x || corner.y > high.y || corner.x + side <= low.x ||
        corner.y + side <= low.y)
        return;
    uint64_t keys = (uint64_t)(side * side);
    int owner = owner_of(partition, square.first_key);
    if (square.bits == 0 || owner == owner_of(partition, square.first_key + keys - 1)) {
        touches[owner] = true;
        return;
    }
    for (uint64_t quarter = 0; quarter < 4; quarter++)
        mark_owners(partition, (square_t){square.first_key + quarter * keys / 4, square.bits - 1},
                    low, high, touches);
}

void thr_partition_peers(const thr_partition_t *partition, int rank, bool *touches)
{
    const square_t plane = {0, THR_PLANE_BITS - partition->level};
    uint64_t end =
        rank + 1 < partition->ranks ? partition->cuts[rank + 1] : key_count(partition->level);
    for (uint64_t key = partition->cuts[rank]; key < end;) {
        square_t square = {key, 0};
        for (uint64_t keys = 4; key % keys == 0 && key + keys <= end; keys *= 4)
            square.bits++;
        thr_cell_t corner = corner_of(partition, square);
        int64_t side = (int64_t)1 << square.bits;
        mark_owners(partition, plane, (thr_cell_t){corner.x - 1, corner.y - 1},
                    (thr_cell_t){corner.x + side, corner.y + side}, touches);
        key += (uint64_t)(side * side);
    }
    touches[rank] = false;
}
