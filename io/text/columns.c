#include "io/text/columns.h"

#include "base/words.h"
#include "io/text/units.h"

bool thr_columns_read(thr_columns_t *table, thr_arena_t *arena, const char *path,
                      thr_where_t named_at, const char *known, thr_error_t *error)
{
    *table = (thr_columns_t){.error = error};
    if (!thr_csv_read(&table->csv, arena, path, named_at, known, error))
        return false;
    table->is_used = thr_arena_alloc(arena, (size_t)table->csv.column_count, sizeof(bool));
    return true;
}

int32_t thr_columns_find(thr_columns_t *table, const char *names)
{
    int32_t found = thr_csv_column(&table->csv, names);
    for (int32_t i = 0; found < 0 && i < table->csv.column_count; i++) {
        thr_title_t title = thr_title_read(table->csv.header[i]);
        if (thr_word_index(names, title.name, strlen(title.name)) >= 0)
            found = i;
    }
    if (found >= 0)
        table->is_used[found] = true;
    return found;
}

bool thr_columns_find_quantity(thr_columns_t *table, const char *names, thr_quantity_t *quantity)
{
    const thr_csv_t *csv = &table->csv;
    quantity->index = thr_columns_find(table, names);
    if (quantity->index < 0)
        return true;
    const char *text = csv->header[quantity->index];
    thr_title_t title = thr_title_read(text);
    bool is_bare = thr_word_index(names, text, strlen(text)) >= 0;
    quantity->factor = is_bare ? 1 : thr_unit_factor(title.unit, quantity->unit);
    return quantity->factor > 0 ||
           thr_refuse(table->error, ((thr_where_t){csv->path, csv->header_line}),
                      "the column '%.60s' is in '%s', which cannot be converted; give it %s%s",
                      text, title.unit, quantity->unit ? "in " : "without a unit",
                      quantity->unit ? quantity->unit : "");
}

bool thr_columns_number(const thr_columns_t *table, int32_t row, const thr_quantity_t *quantity,
                        double *number)
{
    const thr_csv_t *csv = &table->csv;
    if (!thr_csv_number(csv, row, quantity->index, number, table->error))
        return false;
    if (quantity->factor != 1)
        *number = thr_scaled(*number, quantity->factor);
    if (*number >= quantity->min && *number <= quantity->max)
        return true;
    thr_error_set(table->error, THR_BAD_INPUT, (thr_where_t){csv->path, csv->lines[row]},
                  "'%s' is %g, which is out of range; use a value from %g to %g",
                  csv->header[quantity->index], *number, quantity->min, quantity->max);
    thr_unit_remind(table->error, quantity->unit);
    return false;
}

static bool is_empty(const thr_columns_t *table, int32_t column)
{
    for (int32_t row = 0; row < table->csv.row_count; row++)
        if (thr_columns_has(table, row, column))
            return false;
    return true;
}

void thr_columns_warn_of_rest(const thr_columns_t *table, thr_scenario_t *scenario,
                              const char *known)
{
    const thr_csv_t *csv = &table->csv;
    thr_where_t where = {csv->path, csv->header_line};
    for (int32_t i = 0; i < csv->column_count; i++) {
        if (table->is_used[i])
            continue;
        if (*csv->header[i])
            thr_scenario_warn(scenario, where, "the column '%.60s' is not used%s%s", csv->header[i],
                              known ? "; the known ones are: " : "", known ? known : "");
        else if (i > 0 && !is_empty(table, i)) /* pandas and R put row numbers first */
            thr_scenario_warn(scenario, where, "column %d has no title, and is not used", i + 1);
    }
}
