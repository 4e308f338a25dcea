/* The assets "hikers" and "activities": the CSV files of the section `minds`. */
#include <math.h>

#include "io/scenario/build.h"
#include "io/text/csv.h"
#include "sim/trails/minds.h"

#define TRAIT_NAMES "depart age speed fitness views variety solitude effort time"

/** Gives -1 for an empty cell, or if there is no such column. */
static bool read_cell(const thr_csv_t *csv, int32_t row, const char *name, double min, double max,
                      double *value, thr_error_t *error)
{
    int32_t column = thr_csv_column(csv, name);
    *value = -1;
    if (column < 0 || !*thr_csv_cell(csv, row, column))
        return true;
    return thr_csv_number(csv, row, column, value, error) &&
           ((*value >= min && *value <= max) ||
            thr_refuse(error, ((thr_where_t){csv->path, csv->lines[row]}),
                       "%s is %g; give a number from %g to %g", name, *value, min, max));
}

/** A misspelt column would otherwise be drawn at random without a word. */
static void warn_of_strangers(thr_builder_t *builder, const thr_csv_t *csv, const char *known)
{
    for (int32_t column = 0; column < csv->column_count; column++) {
        thr_csv_t alone = {.column_count = 1, .header = csv->header + column};
        if (*csv->header[column] && thr_csv_column(&alone, known) < 0 &&
            thr_csv_column(&alone, "id name") < 0)
            thr_scenario_warn(builder->scenario, (thr_where_t){csv->path, csv->header_line},
                              "the column '%.40s' is not used; the known ones are: %s",
                              csv->header[column], known);
    }
}

static const thr_list_t *list_of(thr_arena_t *arena, const void *rows, int32_t count)
{
    return thr_arena_copy(arena, &(thr_list_t){rows, count}, 1, sizeof(thr_list_t));
}

static const void *read_hikers(thr_builder_t *builder, const char *path, thr_where_t named_at)
{
    thr_arena_t *arena = &builder->scenario->arena;
    thr_csv_t csv;
    if (!thr_csv_read(&csv, arena, path, named_at, "home " TRAIT_NAMES, builder->error))
        return NULL;
    bool fine =
        (csv.row_count >= 1 && csv.row_count <= THR_MOST_HIKERS) ||
        thr_refuse(builder->error, ((thr_where_t){path, csv.header_line}),
                   "there are %d people; give from 1 to %d rows", csv.row_count, THR_MOST_HIKERS);
    warn_of_strangers(builder, &csv, "home " TRAIT_NAMES);
    thr_hiker_row_t *rows = thr_arena_alloc(arena, (size_t)csv.row_count, sizeof *rows);
    int32_t home = thr_csv_column(&csv, "home");
    for (int32_t row = 0; fine && row < csv.row_count; row++) {
        rows[row].where = (thr_where_t){csv.path, csv.lines[row]};
        rows[row].home = home < 0 ? "" : thr_csv_cell(&csv, row, home);
        for (int trait = 0; fine && trait < THR_TRAIT_COUNT; trait++) {
            const thr_param_t *param = &thr_minds_params[trait];
            fine = read_cell(&csv, row, param->name, param->min, param->max,
                             &rows[row].traits[trait], builder->error);
        }
    }
    return fine ? list_of(arena, rows, csv.row_count) : NULL;
}

static bool read_activity(const thr_csv_t *csv, int32_t row, thr_activity_row_t *activity,
                          thr_error_t *error)
{
    double person;
    activity->where = (thr_where_t){csv->path, csv->lines[row]};
    activity->place = thr_csv_cell(csv, row, thr_csv_column(csv, "place"));
    if (!read_cell(csv, row, "person", 0, THR_MOST_HIKERS, &person, error) ||
        !read_cell(csv, row, "stay", 0, 1e7, &activity->stay, error))
        return false;
    activity->person = (int32_t)person;
    return (person >= 0 && person == floor(person)) ||
           thr_refuse(error, activity->where,
                      "this row names no person; give a whole number, from 0");
}

static const void *read_activities(thr_builder_t *builder, const char *path, thr_where_t named_at)
{
    thr_arena_t *arena = &builder->scenario->arena;
    thr_csv_t csv;
    if (!thr_csv_read(&csv, arena, path, named_at, "person place stay", builder->error))
        return NULL;
    bool fine = (thr_csv_column(&csv, "person") >= 0 && thr_csv_column(&csv, "place") >= 0) ||
                thr_refuse(builder->error, ((thr_where_t){path, csv.header_line}),
                           "a column is missing; name them person, place and, if you wish, stay");
    warn_of_strangers(builder, &csv, "person place stay");
    thr_activity_row_t *rows = thr_arena_alloc(arena, (size_t)csv.row_count, sizeof *rows);
    for (int32_t row = 0; fine && row < csv.row_count; row++)
        fine = read_activity(&csv, row, &rows[row], builder->error);
    return fine ? list_of(arena, rows, csv.row_count) : NULL;
}

const thr_asset_reader_t thr_asset_hikers = {"hikers", read_hikers};
const thr_asset_reader_t thr_asset_activities = {"activities", read_activities};
