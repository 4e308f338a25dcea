/* JuPedSim's SQLite layout, version 2: the newest whose geometry PedPy loads. */
#include <sqlite3.h>

#include "base/hash.h"
#include "io/export/export.h"
#include "io/export/heading.h"

/* No journal: the file is a draft until it is whole. */
static const char SCHEMA[] =
    "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN;"
    "CREATE TABLE trajectory_data (frame INTEGER NOT NULL, id INTEGER NOT NULL,"
    " pos_x REAL NOT NULL, pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL);"
    "CREATE TABLE metadata (key TEXT NOT NULL UNIQUE PRIMARY KEY, value TEXT NOT NULL);"
    "CREATE TABLE geometry (hash INTEGER NOT NULL, wkt TEXT NOT NULL);"
    "CREATE TABLE frame_data (frame INTEGER NOT NULL, geometry_hash INTEGER NOT NULL);"
    "CREATE UNIQUE INDEX geometry_hash ON geometry (hash);"
    "CREATE INDEX frame_id_idx ON trajectory_data (frame, id);";

typedef struct {
    thr_result_t *result;
    sqlite3 *database;
    sqlite3_stmt *add_sample, *add_frame, *add_metadata, *add_geometry;
    int64_t geometry_hash;
    int64_t frame_offset; /* the result's frame that is frame 0 here */
    thr_headings_t headings;
} database_t;

static bool run(sqlite3_stmt *statement)
{
    sqlite3_step(statement);
    return sqlite3_reset(statement) == SQLITE_OK;
}

static bool prepare(database_t *self, sqlite3_stmt **statement, const char *sql)
{
    return sqlite3_prepare_v2(self->database, sql, -1, statement, NULL) == SQLITE_OK;
}

/* SQLite would take a name that starts with "file:" for a URI. */
static bool open_file(database_t *self, const char *path)
{
    char *plain = sqlite3_mprintf("%s%s", path[0] == '/' ? "" : "./", path);
    bool ok = plain && sqlite3_open(plain, &self->database) == SQLITE_OK;
    sqlite3_free(plain);
    return ok;
}

static bool create(database_t *self, const char *path)
{
    return open_file(self, path) &&
           sqlite3_exec(self->database, SCHEMA, NULL, NULL, NULL) == SQLITE_OK &&
           prepare(self, &self->add_sample,
                   "INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)") &&
           prepare(self, &self->add_frame, "INSERT INTO frame_data VALUES (?, ?)") &&
           prepare(self, &self->add_metadata, "INSERT INTO metadata VALUES (?, ?)") &&
           prepare(self, &self->add_geometry, "INSERT INTO geometry VALUES (?, ?)");
}

static bool add_metadata(database_t *self, const char *key, double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.15g", isfinite(value) ? value : 0);
    sqlite3_bind_text(self->add_metadata, 1, key, -1, SQLITE_STATIC);
    sqlite3_bind_text(self->add_metadata, 2, text, -1, SQLITE_TRANSIENT);
    return run(self->add_metadata);
}

/* Takes in the points of WKT, which are all the numbers in it. */
static thr_box_t box_with_wkt(thr_box_t box, const char *wkt)
{
    while (*wkt) {
        char *between, *end;
        thr_vec_t point = {strtod(wkt, &between), 0};
        point.y = strtod(between, &end);
        if (end > between)
            box = thr_box_with(box, point);
        wkt = end > wkt ? end : wkt + 1;
    }
    return box;
}

static bool add_geometry(database_t *self, thr_box_t box)
{
    const char *wkt = thr_result_text(self->result, "wkt_geometry");
    if (wkt) {
        box = box_with_wkt(box, wkt);
        self->geometry_hash = (int64_t)(thr_hash_text(wkt) >> 1);
        sqlite3_bind_int64(self->add_geometry, 1, self->geometry_hash);
        sqlite3_bind_text(self->add_geometry, 2, wkt, -1, SQLITE_STATIC);
    }
    return (!wkt || run(self->add_geometry)) && add_metadata(self, "xmin", box.min.x) &&
           add_metadata(self, "xmax", box.max.x) && add_metadata(self, "ymin", box.min.y) &&
           add_metadata(self, "ymax", box.max.y);
}

static bool list_frame(database_t *self, int64_t frame)
{
    sqlite3_bind_int64(self->add_frame, 1, frame);
    sqlite3_bind_int64(self->add_frame, 2, self->geometry_hash);
    return run(self->add_frame);
}

/* JuPedSim counts the listed frames, and reads that many from frame 0. So a result that starts
 * later gets empty frames first, which keeps its times. Only where that cannot be done is it
 * numbered anew. */
static bool start_at_frame_0(database_t *self)
{
    enum { MOST_EMPTY_FRAMES = 10000000 };
    int64_t first = self->result->first_frame;
    if (first < 0 || first > MOST_EMPTY_FRAMES) {
        self->frame_offset = first;
        fprintf(stderr,
                "throng: %s starts at frame %lld, which is frame 0 in the export, since JuPedSim "
                "counts from there\n",
                self->result->path, (long long)first);
        return add_metadata(self, "frame_offset", (double)first);
    }
    for (int64_t frame = 0; frame < first; frame++)
        if (!list_frame(self, frame))
            return false;
    return true;
}

static bool add_frame(void *data, int64_t frame, const thr_samples_t *samples, thr_error_t *error)
{
    (void)error;
    database_t *self = data;
    frame -= self->frame_offset;
    thr_headings_advance(&self->headings, self->result, samples);
    for (size_t i = 0; i < samples->count; i++) {
        const thr_sample_t *sample = &self->headings.now.items[i];
        sqlite3_bind_int64(self->add_sample, 1, frame);
        sqlite3_bind_int64(self->add_sample, 2, sample->id);
        sqlite3_bind_double(self->add_sample, 3, sample->x);
        sqlite3_bind_double(self->add_sample, 4, sample->y);
        sqlite3_bind_double(self->add_sample, 5, sample->facing_x);
        sqlite3_bind_double(self->add_sample, 6, sample->facing_y);
        if (!run(self->add_sample))
            return false;
    }
    return list_frame(self, frame);
}

static bool write_sqlite(const thr_export_t *export, thr_error_t *error)
{
    database_t self = {export->result};
    thr_box_t bounds;
    bool ok = thr_result_bounds(export->result, &bounds, error) && create(&self, export->path) &&
              add_metadata(&self, "version", 2) &&
              add_metadata(&self, "fps", export->result->fps) && add_geometry(&self, bounds) &&
              start_at_frame_0(&self) && thr_export_frames(export, add_frame, &self, error) &&
              sqlite3_exec(self.database, "COMMIT", NULL, NULL, NULL) == SQLITE_OK;
    if (!ok)
        (void)thr_fail(error, "%s: cannot write it (%s)", export->path,
                       sqlite3_errmsg(self.database));
    sqlite3_finalize(self.add_sample);
    sqlite3_finalize(self.add_frame);
    sqlite3_finalize(self.add_metadata);
    sqlite3_finalize(self.add_geometry);
    sqlite3_close(self.database);
    thr_headings_free(&self.headings);
    return ok;
}

const thr_exporter_t thr_exporter_sqlite = {".sqlite", write_sqlite};
