#include "analysis/report/sheet.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

void thr_sheet_text(thr_sheet_t *sheet, const char *text)
{
    const char *copy = thr_arena_string(&sheet->arena, text);
    THR_PUSH(sheet->cells, (thr_sheet_cell_t){.text = copy});
}

void thr_sheet_number(thr_sheet_t *sheet, double number)
{
    THR_PUSH(sheet->cells, (thr_sheet_cell_t){.number = number, .style = "number"});
}

void thr_sheet_numbers(thr_sheet_t *sheet, const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        thr_sheet_number(sheet, numbers[i]);
}

void thr_sheet_verdict(thr_sheet_t *sheet, bool passed)
{
    THR_PUSH(sheet->cells, (thr_sheet_cell_t){.text = passed ? "pass" : "FAIL",
                                              .style = passed ? "pass" : "fail"});
}

void thr_sheet_free(thr_sheet_t *sheet)
{
    free(sheet->cells.items);
    thr_arena_free(&sheet->arena);
    *sheet = (thr_sheet_t){.name = sheet->name, .columns = sheet->columns};
}

static size_t column_count(const thr_sheet_t *sheet)
{
    size_t count = 0;
    while (sheet->columns[count].key)
        count++;
    THR_REQUIRE(count > 0 && sheet->cells.count % count == 0);
    return count;
}

void thr_csv_put_text(thr_bytes_t *csv, const char *text)
{
    bool is_formula = *text && strchr("=+-@\t\r", *text);
    bool is_quoted = is_formula || strpbrk(text, ",;\"\t\r\n");
    thr_bytes_append(csv, "\"'", (size_t)is_quoted + is_formula);
    for (; *text; text++)
        thr_bytes_append(csv, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    thr_bytes_append(csv, "\"", is_quoted);
}

static thr_bytes_t as_csv(const thr_sheet_t *sheet)
{
    thr_bytes_t csv = {0};
    size_t columns = column_count(sheet);
    for (size_t i = 0; i < columns; i++) {
        thr_csv_put_text(&csv, sheet->columns[i].key);
        thr_bytes_append(&csv, i + 1 < columns ? "," : "\n", 1);
    }
    THR_REQUIRE(columns > 0);
    for (size_t i = 0; i < sheet->cells.count; i++) {
        const thr_sheet_cell_t *cell = &sheet->cells.items[i];
        char number[32];
        if (cell->text)
            thr_csv_put_text(&csv, cell->text);
        else if (isfinite(cell->number))
            thr_bytes_append(&csv, number,
                             (size_t)snprintf(number, sizeof number, "%.10g", cell->number));
        thr_bytes_append(&csv, (i + 1) % columns ? "," : "\n", 1);
    }
    return csv;
}

bool thr_sheet_write_csv(const thr_sheet_t *sheet, const char *path, thr_error_t *error)
{
    thr_bytes_t csv = as_csv(sheet);
    bool written = thr_report_write(path, &csv, error);
    free(csv.items);
    return written;
}

static void cell_html(const thr_sheet_cell_t *cell, int decimals, thr_html_t *html)
{
    char number[400] = "–";
    if (!cell->text && isfinite(cell->number))
        snprintf(number, sizeof number, "%.*f", decimals, cell->number);
    thr_html(html, "<td class='%s'>%s</td>", cell->style ? cell->style : "",
             cell->text ? cell->text : number);
}

void thr_sheet_html(const thr_sheet_t *sheet, thr_html_t *html)
{
    thr_sheet_html_head(sheet, SIZE_MAX, html);
}

void thr_sheet_html_head(const thr_sheet_t *sheet, size_t rows, thr_html_t *html)
{
    if (!sheet->cells.count)
        return;
    size_t columns = column_count(sheet);
    THR_REQUIRE(columns > 0);
    thr_html(html, "<div class=sheet><table data-sheet='%s'><tr>", sheet->name);
    for (size_t i = 0; i < columns; i++)
        thr_html(html, "<th class='%s'>%s</th>", sheet->cells.items[i].text ? "" : "number",
                 sheet->columns[i].title);
    size_t all_rows = sheet->cells.count / columns;
    for (size_t i = 0; i < THR_MIN(rows, all_rows) * columns; i++) {
        if (i % columns == 0)
            thr_html(html, "</tr>\n<tr>");
        cell_html(&sheet->cells.items[i], sheet->columns[i % columns].decimals, html);
    }
    thr_html(html, "</tr></table><a download='%s.csv' href='data:text/csv;base64,", sheet->name);
    thr_bytes_t csv = as_csv(sheet);
    thr_html_base64(html, &csv);
    free(csv.items);
    if (rows < all_rows)
        thr_html(html, "'>Save all %zu rows as CSV</a></div>\n", all_rows);
    else
        thr_html(html, "'>Save as CSV</a></div>\n");
}
