/* Attributes and whole tables of a result. */
#include <string.h>

#include "io/output/names.h"
#include "io/output/reader_file.h"

/* A table that is read whole may take this much memory. */
static const double TABLE_LIMIT = 16e9;

bool thr_result_is_damaged(const thr_result_t *result, const char *table, thr_error_t *error)
{
    return thr_refuse(error, (thr_where_t){result->path},
                      "cannot read its table '%s', so the file is damaged or cut short; copy it "
                      "again, or if its run was killed, run that again with --resume",
                      table);
}

static void close_table(void *ids)
{
    thr_h5_close(((hid_t *)ids)[0]);
    thr_h5_close(((hid_t *)ids)[1]);
}

/* The least room that a row can take. We write rows as they are, but a user may pack them later. */
static double least_row_bytes(const thr_result_t *result, hid_t dataset)
{
    static const double BEST_PACKED = 0.001;
    hid_t creation = H5Dget_create_plist(dataset), type = H5Dget_type(dataset);
    bool is_plain = result->version > 0 && H5Pget_nfilters(creation) == 0;
    double bytes = is_plain ? (double)H5Tget_size(type) : BEST_PACKED;
    thr_h5_close(creation);
    thr_h5_close(type);
    return bytes;
}

/* Rows that take no room in the file were never written, however many it claims. */
static bool is_stored(const thr_result_t *result, hid_t dataset, int64_t rows)
{
    hsize_t file_size = 0;
    H5Fget_filesize(result->file->file, &file_size);
    return rows >= 0 && (double)rows * least_row_bytes(result, dataset) <= (double)file_size;
}

bool thr_stored_open(thr_result_t *result, const thr_layout_t *layout, thr_stored_table_t *table,
                     thr_error_t *error)
{
    *table = (thr_stored_table_t){layout, H5I_INVALID_HID, H5I_INVALID_HID, 0};
    if (!thr_h5_exists(result->file->file, layout->name))
        return true;
    table->dataset = H5Dopen2(result->file->file, layout->name, H5P_DEFAULT);
    hid_t stored = H5Dget_type(table->dataset);
    if (stored >= 0 && H5Tget_class(stored) == H5T_COMPOUND)
        table->type = thr_h5_row_type(layout, stored);
    thr_h5_close(stored);
    hid_t ids[] = {table->dataset, table->type};
    thr_arena_t *arena = &result->file->arena;
    thr_arena_defer(arena, close_table, thr_arena_copy(arena, ids, 2, sizeof *ids));
    table->rows = table->type >= 0 ? thr_h5_rows(table->dataset) : -1;
    return is_stored(result, table->dataset, table->rows) ||
           thr_result_is_damaged(result, layout->name, error);
}

bool thr_stored_read(const thr_result_t *result, const thr_stored_table_t *table, int64_t first,
                     int64_t count, void *rows, thr_error_t *error)
{
    if (count > 0)
        memset(rows, 0, (size_t)count * table->layout->size);
    return thr_h5_read(table->dataset, table->type, first, count, rows) ||
           thr_result_is_damaged(result, table->layout->name, error);
}

const char *thr_result_text(thr_result_t *result, const char *name)
{
    return thr_h5_text(result->file->file, name, &result->file->arena);
}

double thr_result_number(thr_result_t *result, const char *name, double otherwise)
{
    thr_h5_number(result->file->file, name, &otherwise);
    return otherwise;
}

/* Moves a text from HDF5's memory into ours. */
static void adopt(thr_result_t *result, char **text)
{
    char *theirs = *text;
    *text = thr_arena_string(&result->file->arena, theirs ? theirs : "");
    H5free_memory(theirs);
}

bool thr_result_table(thr_result_t *result, const thr_layout_t *layout, thr_result_rows_t *rows,
                      thr_error_t *error)
{
    *rows = (thr_result_rows_t){0};
    thr_stored_table_t table;
    if (!thr_stored_open(result, layout, &table, error))
        return false;
    if ((double)table.rows * (double)layout->size > TABLE_LIMIT)
        return thr_refuse(error, (thr_where_t){result->path},
                          "its table '%s' has %lld rows, too many to hold in memory; read it in "
                          "parts with an HDF5 library",
                          layout->name, (long long)table.rows);
    uint8_t *items = thr_arena_alloc(&result->file->arena, (size_t)table.rows + 1, layout->size);
    if (!thr_stored_read(result, &table, 0, table.rows, items, error))
        return false;
    for (const thr_layout_field_t *field = layout->fields; field->name; field++)
        for (size_t row = 0; field->type == THR_CELL_TEXT && row < (size_t)table.rows; row++)
            adopt(result, (char **)(items + row * layout->size + field->offset));
    *rows = (thr_result_rows_t){items, (size_t)table.rows};
    return true;
}

static int by_id(const void *a, const void *b)
{
    return THR_ORDER(((const thr_person_row_t *)a)->id, ((const thr_person_row_t *)b)->id);
}

bool thr_result_people(thr_result_t *result, thr_result_rows_t *rows, thr_error_t *error)
{
    *rows = (thr_result_rows_t){0};
    if (result->version == 0)
        return true;
    if (!thr_result_table(result, &thr_person_layout, rows, error))
        return false;
    qsort((void *)rows->items, rows->count, sizeof(thr_person_row_t), by_id);
    return true;
}

static thr_result_rows_t stored_names(thr_result_t *result, const char *list)
{
    thr_arena_t *arena = &result->file->arena;
    hid_t dataset =
        H5Dopen2(result->file->file, thr_arena_print(arena, "names/%s", list), H5P_DEFAULT);
    if (dataset < 0)
        return (thr_result_rows_t){0};
    int64_t count = thr_h5_rows(dataset);
    if (!is_stored(result, dataset, count) || (double)count * sizeof(char *) > TABLE_LIMIT)
        count = 0;
    char **names = thr_arena_alloc(arena, (size_t)count + 1, sizeof *names);
    hid_t type = thr_h5_text_type();
    if (!thr_h5_read(dataset, type, 0, count, names))
        count = 0;
    for (int64_t i = 0; i < count; i++)
        adopt(result, &names[i]);
    thr_h5_close(type);
    thr_h5_close(dataset);
    return (thr_result_rows_t){names, (size_t)count};
}

thr_result_rows_t thr_result_names(thr_result_t *result, const char *list)
{
    if (result->version > 0 && thr_names_lack_kinds(result->file->file)) {
        if (strcmp(list, "events") == 0)
            return (thr_result_rows_t){thr_event_names, THR_EVENT_KIND_COUNT};
        if (strcmp(list, THR_SECTION_PREFIX "events") == 0)
            return stored_names(result, "events");
    }
    return stored_names(result, list);
}
