/* Opening a result, and reading it frame by frame. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "io/output/reader_file.h"
#include "io/text/formats.h"

enum { FRAME_LIMIT = INT32_MAX };

/* ---- Sorting ---- */

static int by_frame_and_id(const void *first, const void *second)
{
    const thr_sample_t *a = first, *b = second;
    return a->frame != b->frame ? THR_ORDER(a->frame, b->frame) : THR_ORDER(a->id, b->id);
}

static int by_step_and_id(const void *first, const void *second)
{
    const thr_event_row_t *a = first, *b = second;
    if (a->step != b->step)
        return THR_ORDER(a->step, b->step);
    if (a->id != b->id)
        return THR_ORDER(a->id, b->id);
    if (a->kind != b->kind)
        return THR_ORDER(a->kind, b->kind);
    return a->subject != b->subject ? THR_ORDER(a->subject, b->subject)
                                    : THR_ORDER(a->value, b->value);
}

/* ---- Opening ---- */

static bool open_file(thr_result_t *result, thr_error_t *error)
{
    thr_where_t where = {result->path};
    struct stat status;
    if (stat(result->path, &status) != 0 || access(result->path, R_OK) != 0)
        return thr_refuse(error, where, "cannot open it (%s); check the name", strerror(errno));
    if (!S_ISREG(status.st_mode))
        return thr_refuse(error, where, "this is no file; name one that `throng run -o` wrote");
    thr_files_note(result->path);
    result->file->file = thr_h5_open(result->path, THR_H5_READ, MPI_COMM_NULL);
    if (result->file->file >= 0)
        return true;
    const thr_file_format_t *format = thr_file_format_at(result->path);
    if (format && strcmp(format->id, "hdf5") != 0)
        return thr_refuse_format(format, result->path, "the HDF5 file that `throng run -o` wrote",
                                 error);
    if (H5Fis_hdf5(result->path) <= 0)
        return thr_refuse(error, where,
                          "this is no HDF5 file; name one that `throng run -o` wrote");
    return thr_refuse(error, where,
                      "this HDF5 file is damaged or cut short; copy it again, or if "
                      "its run was killed, run that again with --resume");
}

static bool read_version(thr_result_t *result, thr_error_t *error)
{
    const char *producer = thr_result_text(result, "producer");
    if (!producer || strcmp(producer, "Throng") != 0)
        return true;
    double version = thr_result_number(result, "format_version", 0);
    if (!(version >= 0 && version <= THR_RESULT_VERSION))
        return thr_refuse(error, (thr_where_t){result->path},
                          "it has format version %g, and Throng " THR_VERSION
                          " reads up to %d; use a newer Throng",
                          version, THR_RESULT_VERSION);
    result->version = (int32_t)version;
    return true;
}

static bool has_field(const thr_result_t *result, const char *name)
{
    return H5Tget_member_index(result->file->trajectory.type, name) >= 0;
}

static bool open_trajectory(thr_result_t *result, thr_error_t *error)
{
    thr_stored_table_t *table = &result->file->trajectory;
    if (!thr_stored_open(result, &thr_detailed_sample_layout, table, error))
        return false;
    if (table->dataset < 0 || !has_field(result, "id") || !has_field(result, "frame") ||
        !has_field(result, "x") || !has_field(result, "y"))
        return thr_refuse(error, (thr_where_t){result->path},
                          "it has no table 'trajectory' with id, frame, x and y; name a file that "
                          "`throng run -o` wrote");
    if (!thr_h5_number(table->dataset, "fps", &result->fps))
        result->fps = thr_result_number(result, "fps", 0);
    if (!(result->fps > 0 && isfinite(result->fps)))
        return thr_refuse(
            error, (thr_where_t){result->path},
            "it gives no frame rate; its table 'trajectory' needs the attribute 'fps'");
    result->sample_count = table->rows;
    result->has_velocity = has_field(result, "vx");
    result->has_facing = has_field(result, "facing_x");
    return true;
}

static bool open_index(thr_result_t *result, thr_error_t *error)
{
    struct thr_result_file *file = result->file;
    thr_frame_row_t first = {0};
    if (!thr_stored_open(result, &thr_frame_layout, &file->frames, error) ||
        !thr_stored_open(result, &thr_event_layout, &file->events, error) ||
        !thr_stored_read(result, &file->frames, 0, THR_MIN(file->frames.rows, 1), &first, error))
        return false;
    result->first_frame = first.frame;
    result->frame_count = file->frames.rows;
    return (first.frame >= 0 && first.frame < INT64_MAX / 2) ||
           thr_result_is_damaged(result, "frames", error);
}

static bool hold_everything(thr_result_t *result, thr_error_t *error)
{
    thr_result_rows_t rows;
    if (!thr_result_table(result, &thr_detailed_sample_layout, &rows, error))
        return false;
    thr_sample_t *held = result->file->held = (thr_sample_t *)rows.items;
    size_t count = 0;
    bool has_state = has_field(result, "state");
    for (size_t i = 0; i < rows.count; i++) {
        if (!has_state)
            held[i].state = -1;
        if (isfinite(held[i].x) && isfinite(held[i].y)) /* trackers mark gaps with NaN */
            held[count++] = held[i];
    }
    result->sample_count = (int64_t)count;
    if (count == 0)
        return true;
    qsort(held, count, sizeof *held, by_frame_and_id);
    if (held[0].frame < -FRAME_LIMIT || held[count - 1].frame > FRAME_LIMIT)
        return thr_refuse(error, (thr_where_t){result->path},
                          "its frame numbers go beyond %d; number them from 0", FRAME_LIMIT);
    result->first_frame = held[0].frame;
    result->frame_count = held[count - 1].frame - held[0].frame + 1;
    return true;
}

bool thr_result_open(thr_result_t *result, const char *path, thr_error_t *error)
{
    *result = (thr_result_t){.file = thr_alloc(1, sizeof *result->file)};
    result->file->file = H5I_INVALID_HID;
    result->path = thr_arena_string(&result->file->arena, path);
    if (!open_file(result, error) || !read_version(result, error) ||
        !open_trajectory(result, error))
        return false;
    bool indexed = result->version > 0 && thr_h5_exists(result->file->file, thr_frame_layout.name);
    return indexed ? open_index(result, error) : hold_everything(result, error);
}

void thr_result_close(thr_result_t *result)
{
    if (result->file) {
        thr_arena_free(&result->file->arena);
        thr_h5_close(result->file->file);
        free(result->file);
    }
    *result = (thr_result_t){0};
}

/* ---- Frames ---- */

/* Where the rows of the frame before (ends[0]) and of this frame (ends[1]) end. `index` counts from
 * the first frame, up to one past the last. */
static bool find_rows(thr_result_t *result, int64_t index, thr_frame_row_t ends[2],
                      thr_error_t *error)
{
    const struct thr_result_file *file = result->file;
    ends[0] = (thr_frame_row_t){0};
    ends[1] = (thr_frame_row_t){0, file->trajectory.rows, file->events.rows};
    int64_t first = THR_MAX(index - 1, 0), end = THR_MIN(index + 1, result->frame_count);
    if (!thr_stored_read(result, &file->frames, first, end - first, ends + (index == 0), error))
        return false;
    bool sound = 0 <= ends[0].trajectory_end && ends[0].trajectory_end <= ends[1].trajectory_end &&
                 ends[1].trajectory_end <= file->trajectory.rows && 0 <= ends[0].events_end &&
                 ends[0].events_end <= ends[1].events_end &&
                 ends[1].events_end <= file->events.rows;
    return sound || thr_result_is_damaged(result, "frames", error);
}

static void copy_held(const thr_result_t *result, int64_t frame, thr_samples_t *samples)
{
    const thr_sample_t *held = result->file->held;
    int64_t low = 0, high = result->sample_count;
    while (low < high) {
        int64_t middle = low + (high - low) / 2;
        if (held[middle].frame < frame)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < result->sample_count && held[low].frame == frame; low++)
        THR_PUSH(*samples, held[low]);
}

bool thr_result_frame(thr_result_t *result, int64_t frame, thr_samples_t *samples,
                      thr_error_t *error)
{
    samples->count = 0;
    if (frame < result->first_frame || frame >= result->first_frame + result->frame_count)
        return true;
    if (result->file->held) {
        copy_held(result, frame, samples);
        return true;
    }
    thr_frame_row_t ends[2];
    if (!find_rows(result, frame - result->first_frame, ends, error))
        return false;
    int64_t first = ends[0].trajectory_end, count = ends[1].trajectory_end - first;
    THR_RESERVE(*samples, (size_t)count + 1);
    if (!thr_stored_read(result, &result->file->trajectory, first, count, samples->items, error))
        return false;
    samples->count = (size_t)count;
    qsort(samples->items, samples->count, sizeof *samples->items, by_frame_and_id);
    return true;
}

bool thr_result_events(thr_result_t *result, int64_t frame, thr_event_rows_t *events,
                       thr_error_t *error)
{
    events->count = 0;
    if (result->file->held || frame < result->first_frame ||
        frame > result->first_frame + result->frame_count)
        return true;
    thr_frame_row_t ends[2];
    if (!find_rows(result, frame - result->first_frame, ends, error))
        return false;
    int64_t first = ends[0].events_end, count = ends[1].events_end - first;
    THR_RESERVE(*events, (size_t)count + 1);
    if (!thr_stored_read(result, &result->file->events, first, count, events->items, error))
        return false;
    events->count = (size_t)count;
    qsort(events->items, events->count, sizeof *events->items, by_step_and_id);
    return true;
}

bool thr_result_bounds(thr_result_t *result, thr_box_t *bounds, thr_error_t *error)
{
    *bounds = (thr_box_t){
        {thr_result_number(result, "xmin", NAN), thr_result_number(result, "ymin", NAN)},
        {thr_result_number(result, "xmax", NAN), thr_result_number(result, "ymax", NAN)}};
    if (result->version > 0 && bounds->min.x <= bounds->max.x && bounds->min.y <= bounds->max.y)
        return true;
    *bounds = THR_EMPTY_BOX;
    thr_samples_t samples = {0};
    bool ok = true;
    for (int64_t i = 0; ok && i < result->frame_count; i++) {
        ok = thr_result_frame(result, result->first_frame + i, &samples, error);
        for (size_t k = 0; k < samples.count; k++)
            *bounds = thr_box_with(*bounds, (thr_vec_t){samples.items[k].x, samples.items[k].y});
    }
    free(samples.items);
    return ok;
}
