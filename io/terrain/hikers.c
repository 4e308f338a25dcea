/* The assets "hikers" and "activities": the CSV files of the section `minds`. */
#include <math.h>

#include "io/scenario/build.h"
#include "io/text/columns.h"
#include "sim/trails/minds.h"

#define TRAIT_NAMES "depart age speed fitness views variety solitude effort time"
#define HIKER_NAMES "home " TRAIT_NAMES
#define ACTIVITY_NAMES "person place stay"

/** Gives -1 for an empty cell, or if there is no such column. */
static bool read_cell(const thr_columns_t *table, int32_t row, const thr_quantity_t *quantity,
                      double *value)
{
    *value = -1;
    return !thr_columns_has(table, row, quantity->index) ||
           thr_columns_number(table, row, quantity, value);
}

/** A misspelt column would otherwise be drawn at random without a word. */
static void warn_of_strangers(thr_builder_t *builder, thr_columns_t *table, const char *known)
{
    thr_columns_find(table, "id");
    thr_columns_find(table, "name");
    thr_columns_warn_of_rest(table, builder->scenario, known);
}

static const thr_list_t *list_of(thr_arena_t *arena, const void *rows, int32_t count)
{
    return thr_arena_copy(arena, &(thr_list_t){rows, count}, 1, sizeof(thr_list_t));
}

static bool find_traits(thr_columns_t *table, thr_quantity_t traits[THR_TRAIT_COUNT])
{
    for (int trait = 0; trait < THR_TRAIT_COUNT; trait++) {
        const thr_param_t *param = &thr_minds_params[trait];
        traits[trait] = (thr_quantity_t){.unit = param->unit, param->min, param->max};
        if (!thr_columns_find_quantity(table, param->name, &traits[trait]))
            return false;
    }
    return true;
}

static const void *read_hikers(thr_builder_t *builder, const char *path, thr_where_t named_at)
{
    thr_arena_t *arena = &builder->scenario->arena;
    thr_columns_t table;
    const thr_csv_t *csv = &table.csv;
    thr_quantity_t traits[THR_TRAIT_COUNT];
    bool fine = thr_columns_read(&table, arena, path, named_at, HIKER_NAMES, builder->error) &&
                find_traits(&table, traits) &&
                ((csv->row_count >= 1 && csv->row_count <= THR_MOST_HIKERS) ||
                 thr_refuse(builder->error, ((thr_where_t){path, csv->header_line}),
                            "there are %d people; give from 1 to %d rows", csv->row_count,
                            THR_MOST_HIKERS));
    if (!fine)
        return NULL;
    int32_t home = thr_columns_find(&table, "home");
    warn_of_strangers(builder, &table, HIKER_NAMES);
    thr_hiker_row_t *rows = thr_arena_alloc(arena, (size_t)csv->row_count, sizeof *rows);
    for (int32_t row = 0; fine && row < csv->row_count; row++) {
        rows[row].where = (thr_where_t){csv->path, csv->lines[row]};
        rows[row].home = home < 0 ? "" : thr_csv_cell(csv, row, home);
        for (int trait = 0; fine && trait < THR_TRAIT_COUNT; trait++)
            fine = read_cell(&table, row, &traits[trait], &rows[row].traits[trait]);
    }
    return fine ? list_of(arena, rows, csv->row_count) : NULL;
}

typedef struct {
    thr_columns_t table;
    thr_quantity_t person, stay;
    int32_t place;
} activities_t;

static bool find_activity_columns(activities_t *file)
{
    thr_columns_t *table = &file->table;
    file->person = (thr_quantity_t){.max = THR_MOST_HIKERS};
    file->stay = (thr_quantity_t){.unit = "s", .max = 1e7};
    file->place = thr_columns_find(table, "place");
    return thr_columns_find_quantity(table, "person", &file->person) &&
           thr_columns_find_quantity(table, "stay", &file->stay) &&
           ((file->person.index >= 0 && file->place >= 0) ||
            thr_refuse(table->error, ((thr_where_t){table->csv.path, table->csv.header_line}),
                       "a column is missing; name them person, place and, if you wish, stay"));
}

static bool read_activity(const activities_t *file, int32_t row, thr_activity_row_t *activity)
{
    const thr_columns_t *table = &file->table;
    double person;
    activity->where = (thr_where_t){table->csv.path, table->csv.lines[row]};
    activity->place = thr_csv_cell(&table->csv, row, file->place);
    if (!read_cell(table, row, &file->person, &person) ||
        !read_cell(table, row, &file->stay, &activity->stay))
        return false;
    activity->person = (int32_t)person;
    return (person >= 0 && person == floor(person)) ||
           thr_refuse(table->error, activity->where,
                      "this row names no person; give a whole number, from 0");
}

static const void *read_activities(thr_builder_t *builder, const char *path, thr_where_t named_at)
{
    thr_arena_t *arena = &builder->scenario->arena;
    activities_t file;
    if (!thr_columns_read(&file.table, arena, path, named_at, ACTIVITY_NAMES, builder->error) ||
        !find_activity_columns(&file))
        return NULL;
    warn_of_strangers(builder, &file.table, ACTIVITY_NAMES);
    int32_t count = file.table.csv.row_count;
    thr_activity_row_t *rows = thr_arena_alloc(arena, (size_t)count, sizeof *rows);
    for (int32_t row = 0; row < count; row++)
        if (!read_activity(&file, row, &rows[row]))
            return NULL;
    return list_of(arena, rows, count);
}

const thr_asset_reader_t thr_asset_hikers = {"hikers", read_hikers};
const thr_asset_reader_t thr_asset_activities = {"activities", read_activities};
