/* People from a CSV file. PosX and PosY are TaiCrowd's names for the position. */
#include "base/words.h"

#include "io/scenario/build.h"
#include "io/text/csv.h"

#define X_NAMES "x posx pos_x x/m x_m"
#define Y_NAMES "y posy pos_y y/m y_m"

static bool read_number(thr_builder_t *builder, const thr_csv_t *csv, int32_t row, int32_t column,
                        double min, double max, double *number)
{
    if (!thr_csv_number(csv, row, column, number, builder->error))
        return false;
    return (*number >= min && *number <= max) ||
           thr_refuse(builder->error, ((thr_where_t){csv->path, csv->lines[row]}),
                      "'%s' is %g, which is out of range; use a value from %g to %g",
                      csv->header[column], *number, min, max);
}

static bool read_points(thr_builder_t *builder, const thr_csv_t *csv, thr_roster_t *roster)
{
    int32_t x = thr_csv_column(csv, X_NAMES);
    int32_t y = thr_csv_column(csv, Y_NAMES);
    thr_where_t where = {csv->path, csv->header_line};
    if (x < 0 || y < 0)
        return thr_refuse(builder->error, where, "there is no column '%s'; add it",
                          x < 0 ? "x" : "y");
    if (csv->row_count == 0)
        return thr_refuse(builder->error, where,
                          "there is nobody below the header; add a row per person");
    thr_vec_t *points =
        thr_arena_alloc(&builder->scenario->arena, (size_t)csv->row_count, sizeof *points);
    roster->points = points;
    for (int32_t row = 0; row < csv->row_count; row++)
        if (!read_number(builder, csv, row, x, -THR_COORDINATE_LIMIT, THR_COORDINATE_LIMIT,
                         &points[row].x) ||
            !read_number(builder, csv, row, y, -THR_COORDINATE_LIMIT, THR_COORDINATE_LIMIT,
                         &points[row].y))
            return false;
    return true;
}

static bool read_names(thr_builder_t *builder, const thr_csv_t *csv, const char *column_name,
                       const char *section, const int32_t **result)
{
    int32_t column = thr_csv_column(csv, column_name);
    if (column < 0)
        return true;
    int32_t *indices =
        thr_arena_alloc(&builder->scenario->arena, (size_t)csv->row_count, sizeof *indices);
    *result = indices;
    for (int32_t row = 0; row < csv->row_count; row++) {
        const char *name = thr_csv_cell(csv, row, column);
        indices[row] = -1;
        if (*name && !thr_build_reference(builder, section, name,
                                          (thr_where_t){csv->path, csv->lines[row]}, &indices[row]))
            return false;
    }
    return true;
}

static bool read_properties(thr_builder_t *builder, const thr_csv_t *csv, thr_roster_t *roster)
{
    thr_arena_t *arena = &builder->scenario->arena;
    const thr_property_t **properties =
        thr_arena_alloc(arena, (size_t)csv->column_count, sizeof(void *));
    for (int32_t c = 0; c < csv->column_count; c++) {
        const char *name = csv->header[c];
        if (thr_registry_find_property(name))
            properties[roster->column_count++] = thr_registry_find_property(name);
        else if (*name &&
                 thr_word_index(X_NAMES " " Y_NAMES " id profile goal", name, strlen(name)) < 0)
            thr_scenario_warn(builder->scenario, (thr_where_t){csv->path, csv->header_line},
                              "the column '%.60s' is not used", name);
    }
    float *values = thr_arena_alloc(arena, (size_t)csv->row_count * (size_t)roster->column_count,
                                    sizeof *values);
    roster->properties = properties;
    roster->values = values;
    for (int32_t k = 0; k < roster->column_count; k++) {
        int32_t column = thr_csv_column(csv, properties[k]->name);
        for (int32_t row = 0; row < csv->row_count; row++) {
            double number = NAN;
            if (*thr_csv_cell(csv, row, column) &&
                !read_number(builder, csv, row, column, properties[k]->min, properties[k]->max,
                             &number))
                return false;
            values[(size_t)row * (size_t)roster->column_count + (size_t)k] = (float)number;
        }
    }
    return true;
}

static const void *from_file(thr_builder_t *builder, const char *path, thr_where_t named_at)
{
    thr_arena_t *arena = &builder->scenario->arena;
    thr_arena_t scratch = {0};
    thr_csv_t csv;
    thr_roster_t *roster = thr_arena_alloc(arena, 1, sizeof *roster);
    bool ok = thr_csv_read(&csv, &scratch, path, named_at, X_NAMES " " Y_NAMES, builder->error) &&
              read_points(builder, &csv, roster) &&
              read_names(builder, &csv, "profile", "profiles", &roster->profiles) &&
              read_names(builder, &csv, "goal", "goals", &roster->goals) &&
              read_properties(builder, &csv, roster);
    if (ok) {
        roster->count = csv.row_count;
        roster->file = path;
        roster->lines = thr_arena_copy(arena, csv.lines, (size_t)csv.row_count, sizeof *csv.lines);
    }
    thr_arena_free(&scratch);
    return ok ? roster : NULL;
}

const thr_asset_reader_t thr_asset_roster = {"roster", from_file};
