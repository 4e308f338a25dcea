/* A table of results, filled once and shown as HTML or CSV. */
#pragma once

#include "analysis/report/html.h"

typedef struct {
    const char *key;   /* the CSV header, such as "flow_per_s"; NULL ends a list of columns */
    const char *title; /* the HTML header, such as "Flow (1/s)" */
    int decimals;      /* of numbers in HTML; CSV has up to 10 significant digits */
} thr_sheet_column_t;

typedef struct {
    const char *text; /* NULL for a number */
    double number;
    const char *style; /* a class of the style sheet, or NULL */
} thr_sheet_cell_t;

/** Start with {.name = ..., .columns = ...}, then add cells row by row. */
typedef struct {
    const char *name; /* of the CSV file, without its extension */
    const thr_sheet_column_t *columns;
    THR_ARRAY(thr_sheet_cell_t) cells;
    thr_arena_t arena;
} thr_sheet_t;

/** Copies the text. */
void thr_sheet_text(thr_sheet_t *sheet, const char *text);
/** NaN leaves the cell empty. */
void thr_sheet_number(thr_sheet_t *sheet, double number);
void thr_sheet_numbers(thr_sheet_t *sheet, const double *numbers, size_t count);
/** "pass" in green or "FAIL" in red. */
void thr_sheet_verdict(thr_sheet_t *sheet, bool passed);
void thr_sheet_free(thr_sheet_t *sheet);

/** The table, with a link that saves it as CSV. Nothing if it has no rows. */
void thr_sheet_html(const thr_sheet_t *sheet, thr_html_t *html);
/** The same with no more than `rows` rows in the table; the CSV has them all. */
void thr_sheet_html_head(const thr_sheet_t *sheet, size_t rows, thr_html_t *html);

/** Appends one cell, quoted if need be. Text that a spreadsheet would run as a formula gets an
 *  apostrophe in front. */
void thr_csv_put_text(thr_bytes_t *csv, const char *text);

bool thr_sheet_write_csv(const thr_sheet_t *sheet, const char *path, thr_error_t *error);
