/* Tables as spreadsheets save them: commas, semicolons or tabs, quotes, title rows, empty rows. */
#pragma once

#include "base/memory.h"

typedef struct {
    const char *path;
    int32_t column_count, row_count;
    const char **header; /* trimmed and in lower case */
    const char **cells;  /* trimmed, row by row; "" where a row is short */
    int32_t *lines;      /* per row */
    int32_t header_line;
    char separator;
    bool has_decimal_commas, has_decimal_points;
} thr_csv_t;

/** The header is the first row that has a cell equal to one of `known`, which are lower-case names
 *  with spaces between; the cell may add a unit. A refusal suggests the names up to any double
 * space. Everything lives in the arena. */
bool thr_csv_read(thr_csv_t *csv, thr_arena_t *arena, const char *path, thr_where_t named_at,
                  const char *known, thr_error_t *error);

/** The column whose name is one of `names` (with spaces between), or -1. */
int32_t thr_csv_column(const thr_csv_t *csv, const char *names);

static inline const char *thr_csv_cell(const thr_csv_t *csv, int32_t row, int32_t column)
{
    return csv->cells[(size_t)row * (size_t)csv->column_count + (size_t)column];
}

/** Takes a decimal point or comma, and refuses what could be read in two ways. */
bool thr_csv_number(const thr_csv_t *csv, int32_t row, int32_t column, double *number,
                    thr_error_t *error);
