#include "io/plan/plan.h"

#include <string.h>

#include "io/plan/ground.h"
#include "io/plan/systems.h"
#include "io/scenario/screens.h"

/* No site for walking is this small in metres, and none is larger in degrees. */
#define LARGEST_SITE_IN_DEGREES 0.2
/* Nor is any wall or other thing that is worth a file. */
#define LARGEST_THING_IN_DEGREES 0.02

typedef enum { FROM_SCENARIO, FROM_WKT_FILE, FROM_GEOJSON } source_t;

static bool check_degrees(const thr_drawing_t *drawing, thr_box_t bounds, source_t source,
                          const thr_plan_reading_t *reading)
{
    int dimension = drawing->figures.items[0].dimension;
    bool is_site = dimension == 2 && (reading->is_ground || source == FROM_GEOJSON);
    if (dimension == 0 || thr_distance(bounds.min, bounds.max) == 0 ||
        !thr_fits_degrees(bounds, is_site ? LARGEST_SITE_IN_DEGREES : LARGEST_THING_IN_DEGREES))
        return true;
    if (is_site || source != FROM_SCENARIO)
        return thr_refuse(drawing->error, drawing->where, THR_DEGREES_ADVICE);
    thr_note(reading->notes, drawing->where,
             "the shape is only %.2g mm across, so perhaps " THR_DEGREES_ADVICE,
             1000 * thr_distance(bounds.min, bounds.max));
    return true;
}

/* Whoever gives a scale has said what the unit is. */
static bool check_system(const thr_drawing_t *drawing, source_t source,
                         const thr_plan_reading_t *reading)
{
    if (drawing->figures.count == 0 || reading->scale > 0)
        return true;
    thr_box_t bounds = thr_drawing_bounds(drawing);
    bounds =
        (thr_box_t){thr_sub(bounds.min, reading->origin), thr_sub(bounds.max, reading->origin)};
    thr_system_finding_t finding = {0};
    if (*drawing->system)
        finding = thr_system_judge(drawing->system, bounds);
    if (finding.verdict == THR_SYSTEM_WRONG)
        return thr_refuse(drawing->error, drawing->where, "%s", finding.text);
    bool is_the_scenarios = thr_systems_match(drawing->system, reading->system);
    if (*drawing->system && reading->system && !is_the_scenarios)
        thr_note(reading->notes, drawing->where,
                 "the coordinates are in %s, but 'crs' is %.80s, and nothing is converted; use one "
                 "system",
                 drawing->system, reading->system);
    else if (finding.verdict != THR_SYSTEM_TRUE && !is_the_scenarios)
        thr_note(reading->notes, drawing->where, "%s", finding.text);
    return check_degrees(drawing, bounds, source, reading);
}

static thr_shape_t *joined(thr_arena_t *arena, const thr_drawing_t *drawing,
                           const thr_plan_reading_t *reading)
{
    thr_joiner_t joiner;
    thr_joiner_begin(&joiner, drawing->where, drawing->error);
    joiner.notes = reading->notes;
    bool ok = thr_joiner_add(&joiner, drawing);
    bool is_pieced_ground = ok && reading->is_ground && drawing->figures.count > 1 &&
                            drawing->figures.items[0].dimension == 2;
    if (is_pieced_ground)
        thr_ground_check_figures(&joiner, drawing);
    GEOSGeometry *all = ok ? thr_joiner_join(&joiner) : NULL;
    thr_shape_t *shape = ok ? thr_joiner_shape(&joiner, arena, all) : NULL;
    thr_joiner_end(&joiner, all);
    return shape && is_pieced_ground
               ? thr_ground_close_gaps(arena, shape, reading->notes, drawing->error)
               : shape;
}

static thr_shape_t *read_text(thr_arena_t *arena, const char *text, thr_where_t where,
                              source_t source, const thr_plan_reading_t *reading,
                              thr_error_t *error)
{
    thr_drawing_t drawing = {reading->scale, reading->origin, where, error, reading->notes};
    bool ok = source == FROM_GEOJSON
                  ? thr_drawing_read_geojson(&drawing, text)
                  : thr_drawing_read_wkt(&drawing, text, source == FROM_WKT_FILE);
    drawing.where = where;
    thr_shape_t *shape =
        ok && check_system(&drawing, source, reading) ? joined(arena, &drawing, reading) : NULL;
    thr_drawing_free(&drawing);
    return shape;
}

thr_shape_t *thr_plan_from_wkt(thr_arena_t *arena, const char *text, thr_where_t where,
                               const thr_plan_reading_t *reading, thr_error_t *error)
{
    return read_text(arena, text, where, FROM_SCENARIO, reading, error);
}

thr_shape_t *thr_plan_from_text(thr_arena_t *arena, const char *text, const char *path,
                                const thr_plan_reading_t *reading, thr_error_t *error)
{
    source_t source = text[strspn(text, " \t\r\n")] == '{' ? FROM_GEOJSON : FROM_WKT_FILE;
    return read_text(arena, text, (thr_where_t){path, 1}, source, reading, error);
}

thr_shape_t *thr_plan_from_file(thr_arena_t *arena, const char *path, thr_where_t named_at,
                                const thr_plan_reading_t *reading, thr_error_t *error)
{
    char *text = thr_text_take(path, named_at, &thr_intake_plan, error);
    thr_shape_t *shape = text ? thr_plan_from_text(arena, text, path, reading, error) : NULL;
    free(text);
    return shape;
}

thr_shape_t *thr_plan_join(thr_arena_t *arena, const thr_shape_t *const *shapes, size_t count,
                           thr_where_t where, const thr_plan_reading_t *reading, thr_error_t *error)
{
    thr_drawing_t drawing = {.where = where, .error = error};
    for (size_t i = 0; i < count; i++) {
        drawing.where.line =
            shapes[i]->where.file == where.file ? shapes[i]->where.line : where.line;
        thr_drawing_add_shape(&drawing, shapes[i]);
    }
    drawing.where = where;
    thr_shape_t *shape = joined(arena, &drawing, reading);
    thr_drawing_free(&drawing);
    return shape;
}
