#include "io/output/appender.h"

#include <string.h>

#include "io/output/disk.h"
#include "io/output/durable.h"
#include "io/output/ranks.h"

enum {
    PIECE_BYTES = 256 << 10,     /* stays in the processor's cache between making and writing */
    INDEX_BYTES = 32 << 10,      /* what HDF5 may add to the chunk indexes at one time, */
    INDEX_BYTES_PER_CHUNK = 128, /* and for each chunk */
};

static const thr_layout_t *layout_of(int kind, bool detailed)
{
    const thr_layout_t *layouts[] = {detailed ? &thr_detailed_sample_layout : &thr_sample_layout,
                                     &thr_event_layout, &thr_person_layout, &thr_frame_layout};
    return layouts[kind];
}

/* Each table wastes up to a chunk, while small chunks make a long index. */
static int64_t chunk_rows_for(int kind, int64_t people)
{
    int64_t wanted = kind == THR_TABLE_TRAJECTORY ? 4 * people
                     : kind == THR_TABLE_FRAMES   ? 0
                                                  : people / 4;
    int64_t rows = kind == THR_TABLE_TRAJECTORY ? 1024 : 256;
    while (rows < wanted && rows < 1 << 18)
        rows *= 2;
    return rows;
}

bool thr_appender_prepare(hid_t file, bool detailed, double fps, int64_t people)
{
    bool ok = true;
    for (int kind = 0; ok && kind < THR_TABLE_COUNT; kind++) {
        hid_t dataset =
            thr_h5_create_table(file, layout_of(kind, detailed), 0, chunk_rows_for(kind, people));
        ok = dataset >= 0 &&
             (kind != THR_TABLE_TRAJECTORY || thr_h5_set_number(dataset, "fps", fps));
        thr_h5_close(dataset);
    }
    return ok;
}

static bool agree(const thr_appender_t *appender, bool ok, thr_error_t *error)
{
    return thr_ranks_all(appender->team, ok) ||
           thr_fail(error,
                    "%s: cannot write it; check that the disk has room and that all ranks "
                    "see the same folder",
                    appender->path);
}

static bool open_table(thr_growing_table_t *table, hid_t file, const thr_layout_t *layout)
{
    table->layout = layout;
    table->type = thr_h5_row_type(layout, -1);
    table->dataset = H5Dopen2(file, layout->name, H5P_DEFAULT);
    table->rows = thr_h5_rows(table->dataset);
    hsize_t chunk = 0;
    hid_t creation = H5Dget_create_plist(table->dataset);
    H5Pget_chunk(creation, 1, &chunk);
    thr_h5_close(creation);
    table->chunk_rows = (int64_t)chunk;
    return table->rows >= 0 && chunk > 0;
}

bool thr_appender_open(thr_appender_t *appender, thr_mpi_team_t *team, const char *path,
                       bool detailed, thr_error_t *error)
{
    *appender = (thr_appender_t){.team = team, .path = path, .end = thr_disk_size(path)};
    appender->file = thr_ranks_open(team, path);
    if (!agree(appender, appender->file >= 0, error))
        return false;
    appender->is_open = true;
    bool ok = true;
    for (int kind = 0; kind < THR_TABLE_COUNT; kind++)
        ok &= open_table(&appender->tables[kind], appender->file, layout_of(kind, detailed));
    return agree(appender, ok, error);
}

void *thr_appender_add(thr_appender_t *appender, thr_table_kind_t kind, size_t count)
{
    thr_growing_table_t *table = &appender->tables[kind];
    return thr_bytes_extend(&table->waiting, count * table->layout->size);
}

static void cut(thr_appender_t *appender)
{
    for (int kind = 0; kind < THR_TABLE_FRAMES; kind++) {
        thr_growing_table_t *table = &appender->tables[kind];
        THR_PUSH(table->cuts, (int64_t)(table->waiting.count / table->layout->size));
    }
}

void thr_appender_end_frame(thr_appender_t *appender, int64_t frame)
{
    cut(appender);
    THR_PUSH(appender->frames, frame);
}

static int64_t chunks_for(const thr_growing_table_t *table, int64_t rows)
{
    return (rows + table->chunk_rows - 1) / table->chunk_rows;
}

static bool reserve(thr_appender_t *appender, const int64_t more[], thr_error_t *error)
{
    int64_t bytes = 0;
    for (int kind = 0; kind < THR_TABLE_COUNT; kind++) {
        const thr_growing_table_t *table = &appender->tables[kind];
        int64_t chunks =
            chunks_for(table, table->rows + more[kind]) - chunks_for(table, table->rows);
        bytes +=
            chunks * (table->chunk_rows * (int64_t)table->layout->size + INDEX_BYTES_PER_CHUNK);
    }
    if (bytes == 0)
        return true;
    int cause = 0;
    if (appender->team->team.rank == 0)
        cause = thr_disk_reserve(appender->path, appender->end, bytes + INDEX_BYTES);
    thr_ranks_share(appender->team, &cause, sizeof cause);
    appender->end += cause ? 0 : bytes;
    return !cause || thr_fail(error, "%s: cannot write more (%s)", appender->path, strerror(cause));
}

/* Lengthens the tables in the file; their `rows` still say where the new ones start. */
static bool lengthen(thr_appender_t *appender, const int64_t more[])
{
    bool ok = true;
    for (int kind = 0; kind < THR_TABLE_COUNT; kind++) {
        hsize_t rows = (hsize_t)appender->tables[kind].rows + (hsize_t)more[kind];
        if (more[kind])
            ok &= H5Dset_extent(appender->tables[kind].dataset, &rows) >= 0;
    }
    return ok;
}

/* The rows between two cuts are a slice. Each list has, table after table, one entry per slice. */
typedef struct {
    size_t slices;
    int64_t *mine, *before, *totals;
} plan_t;

static plan_t make_plan(thr_appender_t *appender)
{
    cut(appender);
    plan_t plan = {.slices = appender->frames.count + 1};
    size_t length = THR_TABLE_FRAMES * plan.slices;
    plan.mine = thr_alloc(3 * length, sizeof *plan.mine);
    plan.before = plan.mine + length;
    plan.totals = plan.before + length;
    for (int kind = 0; kind < THR_TABLE_FRAMES; kind++) {
        const int64_t *cuts = appender->tables[kind].cuts.items;
        for (size_t s = 0; s < plan.slices; s++)
            plan.mine[kind * plan.slices + s] = cuts[s] - (s ? cuts[s - 1] : 0);
    }
    thr_ranks_offsets(appender->team, plan.mine, plan.before, plan.totals, length);
    return plan;
}

static bool write_frames(thr_appender_t *appender, const plan_t *plan)
{
    thr_growing_table_t *table = &appender->tables[THR_TABLE_FRAMES];
    thr_frame_row_t *rows = thr_alloc(plan->slices, sizeof *rows);
    thr_frame_row_t row = {0, appender->tables[THR_TABLE_TRAJECTORY].rows,
                           appender->tables[THR_TABLE_EVENTS].rows};
    for (size_t s = 0; s < appender->frames.count; s++) {
        row.frame = appender->frames.items[s];
        row.trajectory_end += plan->totals[THR_TABLE_TRAJECTORY * plan->slices + s];
        row.events_end += plan->totals[THR_TABLE_EVENTS * plan->slices + s];
        rows[s] = row;
    }
    bool ok = thr_h5_write(table->dataset, table->type, table->rows,
                           (int64_t)appender->frames.count, rows);
    free(rows);
    return ok;
}

/* Slices that follow each other in the file go in one write. */
static bool write_slices(const thr_growing_table_t *table, const plan_t *plan, int kind)
{
    const uint8_t *data = table->waiting.items;
    int64_t slice_start = table->rows, first = 0, count = 0;
    for (size_t s = kind * plan->slices; s < (kind + 1) * plan->slices; s++) {
        int64_t at = slice_start + plan->before[s];
        slice_start += plan->totals[s];
        if (plan->mine[s] > 0 && at != first + count) {
            if (!thr_h5_write(table->dataset, table->type, first, count, data))
                return false;
            data += (size_t)count * table->layout->size;
            first = at;
            count = 0;
        }
        count += plan->mine[s];
    }
    return thr_h5_write(table->dataset, table->type, first, count, data);
}

static bool write_plan(thr_appender_t *appender, const plan_t *plan, thr_error_t *error)
{
    int64_t more[THR_TABLE_COUNT] = {[THR_TABLE_FRAMES] = (int64_t)appender->frames.count};
    for (size_t s = 0; s < THR_TABLE_FRAMES * plan->slices; s++)
        more[s / plan->slices] += plan->totals[s];
    if (!reserve(appender, more, error))
        return false;
    bool ok = lengthen(appender, more) &&
              (appender->team->team.rank != 0 || write_frames(appender, plan));
    for (int kind = 0; ok && kind < THR_TABLE_FRAMES; kind++)
        ok = write_slices(&appender->tables[kind], plan, kind);
    if (!agree(appender, ok, error)) {
        for (int kind = 0; kind < THR_TABLE_COUNT; kind++)
            H5Dset_extent(appender->tables[kind].dataset,
                          &(hsize_t){(hsize_t)appender->tables[kind].rows});
        return false;
    }
    for (int kind = 0; kind < THR_TABLE_COUNT; kind++)
        appender->tables[kind].rows += more[kind];
    return true;
}

bool thr_appender_flush(thr_appender_t *appender, thr_error_t *error)
{
    plan_t plan = make_plan(appender);
    bool ok = write_plan(appender, &plan, error);
    free(plan.mine);
    appender->flushes++;
    appender->frames.count = 0;
    for (int kind = 0; kind < THR_TABLE_COUNT; kind++)
        appender->tables[kind].waiting.count = appender->tables[kind].cuts.count = 0;
    return ok;
}

bool thr_appender_stream(thr_appender_t *appender, thr_table_kind_t kind, size_t count,
                         thr_row_source_t *source, void *self, thr_error_t *error)
{
    if (!thr_appender_flush(appender, error))
        return false;
    int64_t mine = (int64_t)count, before, more[THR_TABLE_COUNT] = {0};
    thr_ranks_offsets(appender->team, &mine, &before, &more[kind], 1);
    if (!reserve(appender, more, error))
        return false;

    thr_growing_table_t *table = &appender->tables[kind];
    int64_t piece = PIECE_BYTES / (int64_t)table->layout->size;
    THR_RESERVE(table->waiting, PIECE_BYTES);
    bool ok = lengthen(appender, more);
    for (int64_t done = 0; ok && done < mine; done += piece) {
        int64_t rows = THR_MIN(piece, mine - done);
        source(self, table->waiting.items, (size_t)rows);
        ok = thr_h5_write(table->dataset, table->type, table->rows + before + done, rows,
                          table->waiting.items);
    }
    if (!agree(appender, ok, error)) {
        H5Dset_extent(table->dataset, &(hsize_t){(hsize_t)table->rows});
        return false;
    }
    table->rows += more[kind];
    return true;
}

bool thr_appender_commit(thr_appender_t *appender, thr_error_t *error)
{
    bool ok = agree(appender, thr_h5_make_durable(appender->file), error);
    appender->end = thr_disk_size(appender->path);
    return ok;
}

bool thr_appender_close(thr_appender_t *appender, thr_error_t *error)
{
    if (!appender->is_open)
        return true;
    for (int kind = 0; kind < THR_TABLE_COUNT; kind++) {
        thr_growing_table_t *table = &appender->tables[kind];
        thr_h5_close(table->dataset);
        thr_h5_close(table->type);
        free(table->waiting.items);
        free(table->cuts.items);
    }
    free(appender->frames.items);
    appender->is_open = false;
    return agree(appender, thr_h5_close(appender->file), error);
}
