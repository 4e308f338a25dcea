/* Reads a result in one process, without MPI: ours, or any HDF5 file in the Jülich layout.
 *
 * Ours are read a frame at a time. Others have no index, so they are held in memory. Whatever is
 * returned as a pointer lasts until the result is closed. */
#pragma once

#include "base/memory.h"
#include "io/output/rows.h"
#include "sim/geometry/shape.h"

typedef struct {
    const char *path;
    int32_t version; /* of the format; 0 for another program's file */
    double fps;      /* frame k is at k / fps seconds */
    int64_t first_frame, frame_count;
    int64_t sample_count;
    bool has_velocity, has_facing; /* otherwise those fields of a sample are zero */
    struct thr_result_file *file;
} thr_result_t;

typedef THR_ARRAY(thr_sample_t) thr_samples_t;
typedef THR_ARRAY(thr_event_row_t) thr_event_rows_t;

/** Refuses what is no result, or has a newer format. Close it whether or not this succeeds. */
bool thr_result_open(thr_result_t *result, const char *path, thr_error_t *error);
void thr_result_close(thr_result_t *result);

/** Replaces `samples` by that frame's, sorted by id; by none if there is no such frame. */
bool thr_result_frame(thr_result_t *result, int64_t frame, thr_samples_t *samples,
                      thr_error_t *error);

/** Replaces `events` by those after the frame before, up to this one, sorted by step, id and kind.
 *  The frame after the last has the events with which the run ended. */
bool thr_result_events(thr_result_t *result, int64_t frame, thr_event_rows_t *events,
                       thr_error_t *error);

/** An attribute of the file, or NULL: "wkt_geometry", "scenario", "title", "crs", "ended",
 *  "summary" (JSON), "producer_version", or what thr_output_add_text() added. */
const char *thr_result_text(thr_result_t *result, const char *name);
/** A number of the file, or `otherwise`: "dt", "seed", "steps". */
double thr_result_number(thr_result_t *result, const char *name, double otherwise);

/** Holds every sample; empty if there are none. May read the whole file. */
bool thr_result_bounds(thr_result_t *result, thr_box_t *bounds, thr_error_t *error);

typedef struct {
    const void *items;
    size_t count;
} thr_result_rows_t;

/** A whole table, such as thr_wall_layout's or thr_goal_layout's; no rows if the file has none.
 *  Fields that it lacks are zero, and texts "". */
bool thr_result_table(thr_result_t *result, const thr_layout_t *layout, thr_result_rows_t *rows,
                      thr_error_t *error);

/** Everybody, as thr_person_row_t sorted by id; no rows in another program's file. */
bool thr_result_people(thr_result_t *result, thr_result_rows_t *rows, thr_error_t *error);

/** The `const char *` that numbers in other tables stand for; none if there is no such list.
 *  `list` is "states", "goals", "crowds", "profiles", "models", "events" (the kinds of event), or
 *  the key of any other section of the scenario that names its entries, such as "measure". The
 *  scenario's own events are "section_events". */
thr_result_rows_t thr_result_names(thr_result_t *result, const char *list);
