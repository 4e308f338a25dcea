#include "sim/ecs/table.h"

#include <string.h>

#include "base/hash.h"
#include "sim/ecs/stream.h"

static void aim_bindings(const thr_column_t *column)
{
    for (size_t i = 0; i < column->bindings.count; i++)
        memcpy(column->bindings.items[i], &column->data, sizeof column->data);
}

static void initialise(const thr_column_t *column, thr_row_t first, int32_t count)
{
    size_t size = column->component.size;
    uint8_t *data = column->data + (size_t)first * size;
    size_t bytes = (size_t)count * size;
    if (!column->component.initial || count == 0) {
        memset(data, 0, bytes);
        return;
    }
    memcpy(data, column->component.initial, size);
    for (size_t done = size; done < bytes; done *= 2)
        memcpy(data + done, data, THR_MIN(done, bytes - done));
}

thr_column_t *thr_table_column(const thr_table_t *table, const char *name)
{
    for (size_t i = 0; i < table->columns.count; i++)
        if (strcmp(table->columns.items[i].component.name, name) == 0)
            return &table->columns.items[i];
    return NULL;
}

static thr_column_t *add_column(thr_table_t *table, thr_component_t component)
{
    component.name = thr_arena_text(&table->arena, component.name, strlen(component.name));
    if (component.initial)
        component.initial = thr_arena_copy(&table->arena, component.initial, 1, component.size);
    uint8_t *data = thr_stream_zeros(table->columns.count,
                                     ((size_t)table->capacity + THR_ROW_PADDING) * component.size);
    THR_PUSH(table->columns, (thr_column_t){component, data});
    thr_column_t *column = &table->columns.items[table->columns.count - 1];
    initialise(column, 0, table->count);
    return column;
}

void thr_table_bind(thr_table_t *table, thr_component_t component, void *pointer)
{
    thr_column_t *column = thr_table_column(table, component.name);
    if (!column)
        column = add_column(table, component);
    if (column->component.size != component.size)
        thr_abort("two components of different sizes are both called '%s'", component.name);
    unsigned unhashed = column->component.flags & component.flags & THR_UNHASHED;
    column->component.flags =
        ((column->component.flags | component.flags) & ~THR_UNHASHED) | unhashed;
    if (pointer)
        THR_PUSH(column->bindings, pointer);
    aim_bindings(column);
}

void thr_table_reserve(thr_table_t *table, int64_t rows)
{
    enum { MOST_ROWS = 1000000000 };
    if (rows <= table->capacity)
        return;
    if (rows > MOST_ROWS)
        thr_abort("more than %d people on one rank; use more ranks", MOST_ROWS);
    table->capacity = (int32_t)(rows + rows / 4 + 64);
    for (size_t i = 0; i < table->columns.count; i++) {
        thr_column_t *column = &table->columns.items[i];
        size_t size = column->component.size;
        column->data =
            thr_stream_resize(column->data, i, (size_t)(table->count + table->ghost_count) * size,
                              ((size_t)table->capacity + THR_ROW_PADDING) * size);
        aim_bindings(column);
    }
}

/* Kernels compute on the padding and throw the result away, but stray bits there could be denormal
 * numbers, which are slow. */
static void clear_padding(const thr_column_t *column, int32_t rows)
{
    size_t size = column->component.size;
    memset(column->data + (size_t)rows * size, 0, THR_ROW_PADDING * size);
}

thr_row_t thr_table_append(thr_table_t *table, int32_t count)
{
    THR_REQUIRE(table->ghost_count == 0);
    thr_table_reserve(table, (int64_t)table->count + count);
    thr_row_t first = table->count;
    table->count += count;
    for (size_t i = 0; i < table->columns.count; i++) {
        initialise(&table->columns.items[i], first, count);
        clear_padding(&table->columns.items[i], table->count);
    }
    return first;
}

/* Inlined with a constant size, each memcpy is one move. */
static inline __attribute__((always_inline)) void copy_sized(uint8_t *to, const uint8_t *from,
                                                             thr_rows_t rows, size_t size)
{
    for (int32_t i = 0; i < rows.count; i++)
        memcpy(to + (size_t)i * size, from + (size_t)rows.items[i] * size, size);
}

static void copy_rows(uint8_t *to, const thr_column_t *column, thr_rows_t rows)
{
    size_t size = column->component.size;
    if (size == 4)
        copy_sized(to, column->data, rows, 4);
    else if (size == 8)
        copy_sized(to, column->data, rows, 8);
    else if (size == 1)
        copy_sized(to, column->data, rows, 1);
    else
        copy_sized(to, column->data, rows, size);
}

void thr_table_remove(thr_table_t *table, thr_rows_t rows)
{
    THR_REQUIRE(table->ghost_count == 0);
    for (size_t c = 0; c < table->columns.count; c++) {
        const thr_column_t *column = &table->columns.items[c];
        size_t size = column->component.size;
        size_t last = (size_t)table->count;
        for (int32_t i = rows.count - 1; i >= 0; i--)
            memmove(column->data + (size_t)rows.items[i] * size, column->data + --last * size,
                    size);
    }
    table->count -= rows.count;
}

/* Many properties are the same for a whole crowd. A column that varies shows it at once. */
static bool is_uniform(const void *items, size_t size, int32_t count)
{
    return count < 2 ||
           memcmp(items, (const uint8_t *)items + size, (size_t)(count - 1) * size) == 0;
}

bool thr_rows_agree(const float *column, thr_rows_t rows)
{
    if (!rows.items)
        return is_uniform(column, sizeof *column, rows.count);
    for (int32_t i = 1; i < rows.count; i++)
        if (column[rows.items[i]] != column[rows.items[0]])
            return false;
    return true;
}

void thr_table_reorder(thr_table_t *table, const thr_row_t *order)
{
    for (size_t i = 0; i < table->columns.count; i++) {
        const thr_column_t *column = &table->columns.items[i];
        if (is_uniform(column->data, column->component.size, table->count))
            continue;
        size_t bytes = (size_t)table->count * column->component.size;
        THR_RESERVE(table->spare, bytes);
        copy_rows(table->spare.items, column, (thr_rows_t){order, table->count});
        memcpy(column->data, table->spare.items, bytes);
    }
}

size_t thr_table_packed_size(const thr_table_t *table, unsigned flag)
{
    size_t size = 0;
    for (size_t i = 0; i < table->columns.count; i++)
        if (table->columns.items[i].component.flags & flag)
            size += table->columns.items[i].component.size;
    return size;
}

void thr_table_pack(const thr_table_t *table, thr_rows_t rows, unsigned flag, thr_bytes_t *out)
{
    for (size_t i = 0; rows.count && i < table->columns.count; i++) {
        const thr_column_t *column = &table->columns.items[i];
        if (column->component.flags & flag)
            copy_rows(thr_bytes_extend(out, (size_t)rows.count * column->component.size), column,
                      rows);
    }
}

thr_row_t thr_table_unpack(thr_table_t *table, const uint8_t *data, size_t size, unsigned flag)
{
    thr_row_t first = table->count + table->ghost_count;
    size_t row_size = thr_table_packed_size(table, flag);
    if (size == 0)
        return first;
    THR_REQUIRE(row_size > 0 && size % row_size == 0);
    THR_REQUIRE(flag == THR_GHOSTED || table->ghost_count == 0);
    size_t count = size / row_size;
    thr_table_reserve(table, first + (int64_t)count);
    *(flag == THR_GHOSTED ? &table->ghost_count : &table->count) += (int32_t)count;
    for (size_t i = 0; i < table->columns.count; i++) {
        const thr_column_t *column = &table->columns.items[i];
        if (column->component.flags & flag) {
            memcpy(column->data + (size_t)first * column->component.size, data,
                   count * column->component.size);
            data += count * column->component.size;
        } else {
            initialise(column, first, (int32_t)count);
        }
    }
    return first;
}

/* Values that are still initial are left out, so that a component nobody uses changes no hash. */
static void hash_column(const thr_column_t *column, thr_row_t first, int32_t count,
                        uint64_t *hashes)
{
    size_t size = column->component.size;
    uint64_t seed = thr_hash_text(column->component.name);
    uint8_t *initial = thr_alloc(1, size);
    if (column->component.initial)
        memcpy(initial, column->component.initial, size);
    uint64_t of_initial = thr_hash_bytes(seed, initial, size);
    free(initial);
    const uint8_t *data = column->data + (size_t)first * size;
    bool are_equal = is_uniform(data, size, count);
    uint64_t of_first = thr_hash_bytes(seed, data, size);
    for (size_t i = 0; i < (size_t)count; i++)
        hashes[i] +=
            (are_equal ? of_first : thr_hash_bytes(seed, data + i * size, size)) - of_initial;
}

uint64_t thr_table_hash(const thr_table_t *table)
{
    enum { CHUNK = 2048 };
    uint64_t sum = 0;
    for (thr_row_t first = 0; first < table->count; first += CHUNK) {
        uint64_t hashes[CHUNK] = {0};
        int32_t count = THR_MIN(table->count - first, CHUNK);
        for (size_t i = 0; i < table->columns.count; i++)
            if ((table->columns.items[i].component.flags & (THR_MIGRATED | THR_UNHASHED)) ==
                THR_MIGRATED)
                hash_column(&table->columns.items[i], first, count, hashes);
        for (int32_t i = 0; i < count; i++)
            sum += thr_mix(hashes[i] + 1);
    }
    return sum;
}

void thr_table_free(thr_table_t *table)
{
    for (size_t i = 0; i < table->columns.count; i++) {
        thr_stream_free(table->columns.items[i].data);
        free(table->columns.items[i].bindings.items);
    }
    free(table->columns.items);
    free(table->spare.items);
    thr_arena_free(&table->arena);
    *table = (thr_table_t){0};
}
