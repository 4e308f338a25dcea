/* Adds to a run's output what `throng report` needs of the scenario. */
#include "analysis/tracks/places.h"

#include "run/output.h"

static bool begin(void *self, thr_run_t *run, thr_error_t *error)
{
    (void)self, (void)error;
    if (!thr_output_is_wanted(run))
        return true;
    thr_arena_t arena = {0};
    thr_place_rows_t rows = thr_places_of(run->scenario, &arena);
    if (rows.count)
        thr_output_add_table(run, &thr_place_layout, rows.items, rows.count);
    free(rows.items);
    thr_arena_free(&arena);
    return true;
}

const thr_attachment_t thr_attachment_places = {
    .name = "places",
    .order = THR_ORDER_OUTPUT - 1,
    .begin = begin,
};
