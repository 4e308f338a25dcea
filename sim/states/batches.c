/* Rows are taken a chunk at a time, so that all that is done to a chunk finds it in the cache. */
#include "sim/states/machine.h"

static bool all_equal(const int32_t *keys, int32_t count)
{
    int32_t differences = 0;
    if (count == THR_BATCH) /* a loop of known length is vectorised */
        for (int i = 0; i < THR_BATCH; i++)
            differences |= keys[i] ^ keys[0];
    else
        for (int i = 0; i < count; i++)
            differences |= keys[i] ^ keys[0];
    return differences == 0;
}

void thr_for_batches(thr_world_t *world, const int32_t *keys, int32_t key_count,
                     void (*visit)(void *self, thr_world_t *world, int32_t key, thr_rows_t rows),
                     void *self)
{
    enum { SMALL = 64 };
    int32_t few_tallies[SMALL] = {0};
    int32_t *tallies =
        key_count > SMALL ? thr_alloc((size_t)key_count, sizeof(int32_t)) : few_tallies;
    thr_row_t rows[THR_BATCH];
    int32_t seen[THR_BATCH];
    for (thr_row_t first = 0; first < world->table.count; first += THR_BATCH) {
        int32_t count = THR_MIN(world->table.count - first, THR_BATCH);
        if (all_equal(keys + first, count)) {
            for (int i = 0; i < THR_BATCH; i++)
                rows[i] = first + i;
            visit(self, world, keys[first], (thr_rows_t){rows, count});
            continue;
        }
        int32_t distinct = 0;
        for (thr_row_t row = first; row < first + count; row++)
            if (tallies[keys[row]]++ == 0)
                seen[distinct++] = keys[row];
        for (int32_t k = 0, total = 0; k < distinct; k++) {
            total += tallies[seen[k]];
            tallies[seen[k]] = total - tallies[seen[k]];
        }
        for (thr_row_t row = first; row < first + count; row++)
            rows[tallies[keys[row]]++] = row;
        for (int32_t k = 0, begin = 0; k < distinct; k++) {
            int32_t end = tallies[seen[k]];
            tallies[seen[k]] = 0;
            visit(self, world, seen[k], (thr_rows_t){rows + begin, end - begin});
            begin = end;
        }
    }
    if (tallies != few_tallies)
        free(tallies);
}
