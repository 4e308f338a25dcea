/* The agents on this rank, as one struct-of-arrays table.
 *
 * Sorting, migration, ghosts, checkpoints and the state hash all walk the list of columns, so a new
 * component needs no code in any of them. Rows [0, count) are owned; while neighbours interact,
 * `ghost_count` copies of other ranks' agents follow them. */
#pragma once

#include "base/memory.h"

/** A slot on this rank. It is stale after the settle phase of a step. */
typedef int32_t thr_row_t;

typedef struct {
    const thr_row_t *items;
    int32_t count;
} thr_rows_t;

enum {
    THR_SCRATCH = 0, /* follows its row on this rank; is `initial` after migration or resume */
    THR_MIGRATED = 1 << 0, /* persistent: migrates, is checkpointed and hashed */
    THR_GHOSTED = 1 << 1,  /* valid in ghost rows */
    THR_UNHASHED = 1 << 2, /* for what may be bound only because somebody is watching */
};

/** Columns may be read this many rows past their end, so that kernels need no tail loop. */
enum { THR_ROW_PADDING = 32 };

typedef struct {
    const char *name;
    size_t size; /* bytes per agent; a struct must have no padding and no pointers */
    unsigned flags;
    const void *initial; /* NULL for zero. A value equal to it leaves the state hash alone. */
} thr_component_t;

typedef struct {
    thr_component_t component;
    uint8_t *data;
    THR_ARRAY(void *) bindings;
} thr_column_t;

typedef struct {
    THR_ARRAY(thr_column_t) columns;
    int32_t count, ghost_count, capacity;
    thr_bytes_t spare;
    thr_arena_t arena;
} thr_table_t;

/** Adds the column unless one has that name, and keeps `*pointer` (a `T **`) aimed at its data,
 *  which moves whenever rows are added or reordered. Flags of repeated calls add up,
 *  but for THR_UNHASHED, which all must ask for. */
void thr_table_bind(thr_table_t *table, thr_component_t component, void *pointer);
/** NULL if there is none. Lasts until the next thr_table_bind(). */
thr_column_t *thr_table_column(const thr_table_t *table, const char *name);

/** Makes room for that many rows in all, so that adding them bit by bit copies nothing. */
void thr_table_reserve(thr_table_t *table, int64_t rows);
/** Adds owned rows with initial values and returns the first. There must be no ghosts. */
thr_row_t thr_table_append(thr_table_t *table, int32_t count);
/** Fills the gaps from the end. `rows` must ascend. There must be no ghosts. */
void thr_table_remove(thr_table_t *table, thr_rows_t rows);
/** Row i takes the values of row order[i]. */
void thr_table_reorder(thr_table_t *table, const thr_row_t *order);

/** Whether the rows have one value in a column. With rows.items NULL, the first rows.count. */
bool thr_rows_agree(const float *column, thr_rows_t rows);

/** Bytes per packed row. `flag` is THR_MIGRATED or THR_GHOSTED. */
size_t thr_table_packed_size(const thr_table_t *table, unsigned flag);
/** Appends the rows' columns that have `flag` to `out`, column after column. */
void thr_table_pack(const thr_table_t *table, thr_rows_t rows, unsigned flag, thr_bytes_t *out);
/** Adds what one thr_table_pack() wrote, as owned rows or as ghosts. Returns the first new row. */
thr_row_t thr_table_unpack(thr_table_t *table, const uint8_t *data, size_t size, unsigned flag);

/** The wrapping sum of the owned rows' hashes. The order of rows and columns does not matter. */
uint64_t thr_table_hash(const thr_table_t *table);
void thr_table_free(thr_table_t *table);
