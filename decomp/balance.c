#include "decomp/balance.h"

enum {
    /* Blocks shrink until the fullest is this small a part of a rank's load. */
    BLOCKS_PER_RANK = 48,
    DIGIT_BITS = 4,
    TRIALS = (1 << DIGIT_BITS) - 1,
};

typedef struct {
    uint64_t key;
    int64_t before; /* this rank's agents in blocks with lower keys */
} load_t;

/* Sorted, and ended by a key that no block has. */
typedef THR_ARRAY(load_t) loads_t;

static int compare_keys(const void *left, const void *right)
{
    return THR_ORDER(((const load_t *)left)->key, ((const load_t *)right)->key);
}

static loads_t tally_blocks(const thr_agents_t *agents, int32_t count, int level)
{
    thr_map_t heads = {0};
    for (thr_row_t row = 0; row < count; row++) {
        thr_cell_t block = thr_block_at(level, agents->x[row], agents->y[row]);
        ++*thr_map_put(&heads, thr_cell_key(block.x, block.y));
    }
    loads_t loads = {0};
    for (size_t i = 0; i < heads.capacity; i++) {
        const thr_map_slot_t *slot = &heads.slots[i];
        thr_cell_t block = {(int32_t)(uint32_t)slot->key, (int32_t)(uint32_t)(slot->key >> 32)};
        if (slot->used)
            THR_PUSH(loads, (load_t){thr_block_key(level, block), (int64_t)slot->value});
    }
    thr_map_free(&heads);
    THR_PUSH(loads, (load_t){UINT64_MAX, 0});
    qsort(loads.items, loads.count, sizeof(load_t), compare_keys);
    for (int64_t i = 0, total = 0; i < (int64_t)loads.count; i++) {
        total += loads.items[i].before;
        loads.items[i].before = total - loads.items[i].before;
    }
    return loads;
}

static int64_t load_below(const loads_t *loads, uint64_t key)
{
    size_t low = 0;
    for (size_t high = loads->count - 1; low < high;) {
        size_t middle = (low + high) / 2;
        if (loads->items[middle].key < key)
            low = middle + 1;
        else
            high = middle;
    }
    return loads->items[low].before;
}

/* The load of the fullest block, `coarser` levels up. */
static int64_t fullest(const loads_t *loads, int coarser)
{
    int64_t most = 0;
    for (size_t first = 0, i = 1; i < loads->count; i++) {
        if (loads->items[i].key >> 2 * coarser == loads->items[first].key >> 2 * coarser)
            continue;
        most = THR_MAX(most, loads->items[i].before - loads->items[first].before);
        first = i;
    }
    return most;
}

static int choose_coarsening(thr_mpi_team_t *team, const loads_t *loads, int most, int64_t total)
{
    int64_t fullest_at[THR_PLANE_BITS] = {0};
    for (int coarser = 0; coarser <= most; coarser++)
        fullest_at[coarser] = fullest(loads, coarser);
    thr_mpi_reduce(team, fullest_at, (size_t)most + 1, MPI_INT64_T, MPI_MAX);
    int coarser = most;
    while (coarser > 0 && fullest_at[coarser] > total / team->team.size / BLOCKS_PER_RANK + 4)
        coarser--;
    return coarser;
}

typedef struct {
    thr_mpi_team_t *team;
    const loads_t *loads;
    int shift; /* from the partition's keys to those of the loads */
    int64_t total;
    int64_t *below; /* per rank and trial */
} search_t;

static int64_t target_of(const search_t *search, int rank)
{
    int64_t ranks = search->team->team.size;
    return search->total / ranks * rank + search->total % ranks * rank / ranks;
}

/* Sums the load below cuts[rank] + (first + trial) * stride, for each rank and trial. */
static void try_cuts(search_t *search, const uint64_t *cuts, uint64_t stride, int first, int trials)
{
    int ranks = search->team->team.size;
    for (int rank = 0; rank < ranks; rank++)
        for (int trial = 0; trial < trials; trial++)
            search->below[rank * trials + trial] = load_below(
                search->loads, (cuts[rank] + (uint64_t)(first + trial) * stride) << search->shift);
    search->team->team.sum(&search->team->team, search->below, (size_t)ranks * (size_t)trials);
}

/* Finds the last key with no more than the target below it, then rounds to the nearer side of that
 * block. Returns the largest load. */
static int64_t find_cuts(search_t *search, thr_partition_t *partition)
{
    uint64_t *cuts = partition->cuts;
    int ranks = partition->ranks;
    int bits = 2 * (THR_PLANE_BITS - partition->level);
    for (int rank = 0; rank < ranks; rank++)
        cuts[rank] = 0;
    while (bits > 0) {
        int digit_bits = THR_MIN(bits, DIGIT_BITS);
        int trials = (1 << digit_bits) - 1;
        bits -= digit_bits;
        try_cuts(search, cuts, (uint64_t)1 << bits, 1, trials);
        for (int rank = 1; rank < ranks; rank++)
            for (int trial = 0; trial < trials; trial++)
                if (search->below[rank * trials + trial] <= target_of(search, rank))
                    cuts[rank] += (uint64_t)1 << bits;
    }
    try_cuts(search, cuts, 1, 0, 2);
    int64_t busiest = 0;
    int64_t previous = 0;
    for (int rank = 1; rank < ranks; rank++) {
        const int64_t *sides = &search->below[2 * rank];
        bool round_up = sides[1] - target_of(search, rank) < target_of(search, rank) - sides[0];
        cuts[rank] += round_up;
        busiest = THR_MAX(busiest, sides[round_up] - previous);
        previous = sides[round_up];
    }
    return THR_MAX(busiest, search->total - previous);
}

int64_t thr_balance(thr_partition_t *partition, thr_mpi_team_t *team, const thr_agents_t *agents,
                    int32_t count, int finest, int coarsest)
{
    loads_t loads = tally_blocks(agents, count, finest);
    search_t search = {team, &loads, .total = count,
                       .below = thr_alloc((size_t)partition->ranks * TRIALS, sizeof(int64_t))};
    team->team.sum(&team->team, &search.total, 1);
    int coarser = choose_coarsening(team, &loads, coarsest - finest, search.total);
    partition->level = finest + coarser;
    search.shift = 2 * coarser;
    int64_t busiest = find_cuts(&search, partition);
    thr_partition_forget(partition);
    free(search.below);
    free(loads.items);
    return busiest;
}
