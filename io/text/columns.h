/* Finding a table's columns by titles that may name a unit, and reading numbers in that unit. */
#pragma once

#include "io/text/csv.h"
#include "sim/scenario/scenario.h"

/** Remembers which columns were asked for, to name the others. */
typedef struct {
    thr_csv_t csv;
    bool *is_used; /* per column */
    thr_error_t *error;
} thr_columns_t;

/** A column of numbers. */
typedef struct {
    int32_t index; /* -1 if the table has none */
    double factor; /* from the title's unit to `unit` */
    const char *unit;
    double min, max; /* in `unit` */
} thr_quantity_t;

/** As thr_csv_read(). */
bool thr_columns_read(thr_columns_t *table, thr_arena_t *arena, const char *path,
                      thr_where_t named_at, const char *known, thr_error_t *error);

/** The first column whose title, less any unit, is one of `names` (with spaces between), or -1. */
int32_t thr_columns_find(thr_columns_t *table, const char *names);

/** Sets the quantity's index and factor. Refuses a title whose unit is of another kind. */
bool thr_columns_find_quantity(thr_columns_t *table, const char *names, thr_quantity_t *quantity);

/** Whether there is such a column, and the row has something in it. */
static inline bool thr_columns_has(const thr_columns_t *table, int32_t row, int32_t column)
{
    return column >= 0 && *thr_csv_cell(&table->csv, row, column);
}

/** The cell's number in the quantity's unit. Refuses one that is out of range. */
bool thr_columns_number(const thr_columns_t *table, int32_t row, const thr_quantity_t *quantity,
                        double *number);

/** Warns of each column that holds something and was not asked for. `known` may be NULL. */
void thr_columns_warn_of_rest(const thr_columns_t *table, thr_scenario_t *scenario,
                              const char *known);
