/* Menge's .scb. Every frame has a record for everybody, in id order; so people who are still to
 * come stand where they will appear, and those who have left stand where they were last. */
#include <string.h>

#include "base/hash.h"
#include "io/export/export.h"
#include "io/export/heading.h"

typedef enum { END, X, Y, Z, ANGLE, STATE, WANT_X, WANT_Y, VX, VY, FACING_X, FACING_Y } value_t;

enum { MOST_VALUES = 8 };

typedef struct {
    char name[4];
    value_t values[MOST_VALUES + 1];
} version_t;

static const version_t VERSIONS[] = {
    {"1.0", {X, Y, ANGLE}},
    {"2.0", {X, Y, ANGLE}},
    {"2.1", {X, Y, ANGLE, STATE}},
    {"2.2", {X, Y, ANGLE, STATE, WANT_X, WANT_Y, VX, VY}},
    {"2.3", {X, Y, FACING_X, FACING_Y}},
    {"2.4", {X, Z, Y, ANGLE}},
};

static const version_t *find_version(const char *name)
{
    for (size_t i = 0; i < THR_COUNT(VERSIONS); i++)
        if (strcmp(VERSIONS[i].name, name ? name : "2.1") == 0)
            return &VERSIONS[i];
    return NULL;
}

bool thr_scb_check_version(const char *version, thr_error_t *error)
{
    return find_version(version) ||
           thr_misuse(error,
                      "--scbVersion: there is no version '%s'; use 1.0, 2.0, 2.1, 2.2, 2.3 or 2.4",
                      version);
}

typedef struct {
    const thr_export_t *export;
    const version_t *version;
    thr_samples_t people; /* everybody's latest sample, by id */
    thr_map_t seen;
    thr_headings_t headings;
} scb_t;

static bool meet_people(void *data, int64_t frame, const thr_samples_t *samples, thr_error_t *error)
{
    (void)frame;
    scb_t *self = data;
    thr_headings_advance(&self->headings, self->export->result, samples);
    for (size_t i = 0; i < samples->count; i++)
        if ((*thr_map_put(&self->seen, (uint64_t)samples->items[i].id))++ == 0)
            THR_PUSH(self->people, self->headings.now.items[i]);
    return self->people.count <= INT32_MAX ||
           thr_refuse(error, (thr_where_t){self->export->result->path},
                      "it has more people than an .scb file can count; export it as .csv");
}

static int by_id(const void *a, const void *b)
{
    return THR_ORDER(((const thr_sample_t *)a)->id, ((const thr_sample_t *)b)->id);
}

static bool write_header(const scb_t *self, thr_error_t *error)
{
    FILE *stream = self->export->stream;
    fwrite(self->version->name, sizeof self->version->name, 1, stream);
    fwrite(&(int32_t){(int32_t)self->people.count}, sizeof(int32_t), 1, stream);
    if (self->version->name[0] == '1')
        return true;
    fwrite(&(float){(float)(1 / self->export->result->fps)}, sizeof(float), 1, stream);

    thr_result_rows_t rows;
    if (!thr_result_people(self->export->result, &rows, error))
        return false;
    const thr_person_row_t *listed = rows.items;
    for (size_t i = 0, k = 0; i < self->people.count; i++) {
        int64_t id = self->people.items[i].id;
        while (k < rows.count && listed[k].id < id)
            k++;
        int32_t class = k < rows.count && listed[k].id == id ? listed[k].class : 0;
        fwrite(&class, sizeof class, 1, stream);
    }
    return true;
}

static void write_record(const scb_t *self, const thr_sample_t *person)
{
    const float all[] = {[X] = (float)person->x,
                         [Y] = (float)person->y,
                         [Z] = person->z,
                         [ANGLE] =
                             (float)thr_angle((thr_vec_t){person->facing_x, person->facing_y}),
                         [STATE] = (float)THR_MAX(person->state, 0),
                         [WANT_X] = person->want_vx,
                         [WANT_Y] = person->want_vy,
                         [VX] = person->vx,
                         [VY] = person->vy,
                         [FACING_X] = person->facing_x,
                         [FACING_Y] = person->facing_y};
    float record[MOST_VALUES];
    size_t count = 0;
    for (; self->version->values[count] != END; count++)
        record[count] = all[self->version->values[count]];
    fwrite(record, sizeof *record, count, self->export->stream);
}

static bool write_frame(void *data, int64_t frame, const thr_samples_t *samples, thr_error_t *error)
{
    (void)frame;
    (void)error;
    scb_t *self = data;
    thr_headings_advance(&self->headings, self->export->result, samples);
    const thr_sample_t *present = self->headings.now.items;
    for (size_t i = 0, k = 0; i < self->people.count; i++) {
        thr_sample_t *person = &self->people.items[i];
        person->vx = person->vy = person->want_vx = person->want_vy = 0;
        while (k < samples->count && present[k].id == person->id)
            *person = present[k++];
        write_record(self, person);
    }
    return true;
}

static bool write_scb(const thr_export_t *export, thr_error_t *error)
{
    scb_t self = {export, find_version(export->options.scb_version)};
    bool ok = thr_scb_check_version(export->options.scb_version, error) &&
              thr_export_frames(export, meet_people, &self, error);
    thr_map_free(&self.seen);
    self.headings.now.count = 0;
    if (self.people.count > 0)
        qsort(self.people.items, self.people.count, sizeof *self.people.items, by_id);
    ok = ok && write_header(&self, error) && thr_export_frames(export, write_frame, &self, error);
    free(self.people.items);
    thr_headings_free(&self.headings);
    return ok;
}

const thr_exporter_t thr_exporter_scb = {".scb", write_scb};
