/* An HDF5 result as a tape: each of its frames is a moment. */
#include <string.h>

#include "io/output/reader.h"
#include "io/output/screen.h"
#include "net/publish.h"
#include "net/recording.h"
#include "net/utf8.h"
#include "run/replay/rerun.h"
#include "run/replay/stored_geometry.h"
#include "run/replay/tapes.h"
#include "sim/ecs/agents.h"

#define BLOCK 64.0        /* m */
#define RERUN_SECONDS 0.2 /* for which one inspection may hold the player up */

typedef struct {
    thr_tape_t tape;
    thr_result_t result;
    int64_t loaded; /* the moment that `samples` holds, or -1 */
    thr_samples_t samples;
    thr_samples_t others; /* of a neighbouring frame */
    thr_publisher_t publisher;
    thr_result_rows_t people;
    thr_rerun_t *rerun;
} result_tape_t;

static thr_moment_t moment(const thr_tape_t *tape, int64_t index)
{
    const thr_result_t *result = &((const result_tape_t *)tape)->result;
    double time = (double)(result->first_frame + index) / result->fps;
    return (thr_moment_t){(int64_t)thr_clamp(ceil(time / tape->geometry->dt - 1e-6), 0, 1e18),
                          time};
}

/* Both frames are sorted by id. */
static void derive_velocities(result_tape_t *self, double frames_ahead)
{
    const thr_sample_t *other = self->others.items;
    for (size_t i = 0, j = 0; i < self->samples.count; i++) {
        thr_sample_t *sample = &self->samples.items[i];
        while (j < self->others.count && other[j].id < sample->id)
            j++;
        if (j < self->others.count && other[j].id == sample->id) {
            sample->vx = (float)thr_clamp(
                (other[j].x - sample->x) * self->result.fps / frames_ahead, -1e6, 1e6);
            sample->vy = (float)thr_clamp(
                (other[j].y - sample->y) * self->result.fps / frames_ahead, -1e6, 1e6);
        }
    }
}

static bool load(result_tape_t *self, int64_t index, thr_error_t *error)
{
    if (self->loaded == index)
        return true;
    int64_t frame = self->result.first_frame + index;
    self->loaded = -1;
    if (!thr_result_frame(&self->result, frame, &self->samples, error))
        return false;
    if (!self->result.has_velocity) {
        int64_t ahead = index > 0 ? -1 : 1;
        if (!thr_result_frame(&self->result, frame + ahead, &self->others, error))
            return false;
        derive_velocities(self, (double)ahead);
    }
    self->loaded = index;
    return true;
}

static bool add_events(thr_tape_t *tape, int64_t index, thr_feed_t *feed, thr_error_t *error)
{
    result_tape_t *self = (result_tape_t *)tape;
    thr_event_rows_t rows = {0};
    thr_bus_events_t events = {0};
    int64_t last = index + (index == tape->count - 1); /* those with which the run ended */
    for (; index <= last &&
           thr_result_events(&self->result, self->result.first_frame + index, &rows, error);
         index++)
        for (const thr_event_row_t *e = rows.items; rows.count && e < rows.items + rows.count; e++)
            THR_PUSH(events,
                     (thr_bus_event_t){e->step, e->id, e->kind, e->subject, e->value, e->x, e->y});
    thr_publish_events(feed, events.items, events.count);
    free(rows.items);
    free(events.items);
    return error->status == THR_OK;
}

static thr_fixed_t fixed_within_limits(double metres)
{
    return thr_to_fixed(thr_clamp(metres, -THR_COORDINATE_LIMIT, THR_COORDINATE_LIMIT));
}

static bool add_people(thr_tape_t *tape, int64_t index, thr_feed_t *feed, const thr_round_t *round,
                       thr_error_t *error)
{
    result_tape_t *self = (result_tape_t *)tape;
    if (!load(self, index, error))
        return false;
    thr_arena_t arena = {0};
    size_t count = self->samples.count;
    int64_t *whole = thr_arena_alloc(&arena, 3 * count, sizeof *whole);
    float *real = thr_arena_alloc(&arena, 3 * count, sizeof *real);
    int32_t *state = thr_arena_alloc(&arena, count, sizeof *state);
    int64_t *id = whole, *x = id + count, *y = x + count;
    float *z = real, *vx = z + count, *vy = vx + count;
    for (size_t i = 0; i < count; i++) {
        const thr_sample_t *sample = &self->samples.items[i];
        id[i] = sample->id;
        x[i] = fixed_within_limits(sample->x);
        y[i] = fixed_within_limits(sample->y);
        z[i] = isfinite(sample->z) ? sample->z : 0;
        vx[i] = (float)thr_clamp(sample->vx, -1e6, 1e6);
        vy[i] = (float)thr_clamp(sample->vy, -1e6, 1e6);
        state[i] = THR_MAX(sample->state, 0);
    }
    const Throng__Box *box = tape->geometry->bounds;
    double cell =
        thr_density_cell(box ? THR_MAX(box->max_x - box->min_x, box->max_y - box->min_y) : 0);
    thr_publish_people(
        &self->publisher, feed, round,
        &(thr_people_view_t){(int32_t)count, id, x, y, z, vx, vy, vx, vy, state, BLOCK, cell});
    thr_arena_free(&arena);
    return true;
}

static Throng__Status *status(thr_tape_t *tape, int64_t index, thr_arena_t *arena)
{
    result_tape_t *self = (result_tape_t *)tape;
    Throng__Status *status = THR_NEW(arena, throng__status);
    if (load(self, index, &(thr_error_t){0}))
        status->present = (int64_t)self->samples.count;
    double time = moment(tape, index).time;
    const thr_person_row_t *people = self->people.items;
    for (size_t i = 0; i < self->people.count; i++)
        status->created += people[i].time <= time + 1e-6;
    status->created = THR_MAX(status->created, status->present);
    status->finished = status->created - status->present;
    return status;
}

/* Samples and people both start with their id. */
static int by_id(const void *id, const void *row)
{
    return THR_ORDER(*(const int64_t *)id, *(const int64_t *)row);
}

static Throng__Property *new_property(thr_arena_t *arena, char *name, float value)
{
    Throng__Property *property = THR_NEW(arena, throng__property);
    property->name = name;
    property->value = value;
    return property;
}

static Throng__Person *person(thr_tape_t *tape, int64_t index, int64_t id, thr_arena_t *arena)
{
    result_tape_t *self = (result_tape_t *)tape;
    if (!load(self, index, &(thr_error_t){0}) || !self->samples.count)
        return NULL;
    const thr_sample_t *sample =
        bsearch(&id, self->samples.items, self->samples.count, sizeof *sample, by_id);
    if (!sample)
        return NULL;
    const Throng__Geometry *geometry = tape->geometry;
    Throng__Person *found = THR_NEW(arena, throng__person);
    found->id = id;
    found->x = sample->x;
    found->y = sample->y;
    found->z = isfinite(sample->z) ? sample->z : 0;
    found->vx = sample->vx;
    found->vy = sample->vy;
    found->state = thr_name_at(geometry->states, geometry->n_states, sample->state);
    const thr_person_row_t *row =
        self->people.count
            ? bsearch(&id, self->people.items, self->people.count, sizeof *row, by_id)
            : NULL;
    if (!row)
        return found;
    found->crowd = thr_name_at(geometry->crowds, geometry->n_crowds, row->crowd);
    found->profile = thr_name_at(geometry->profiles, geometry->n_profiles, row->profile);
    Throng__Property *properties[] = {new_property(arena, "radius", row->radius),
                                      new_property(arena, "speed", row->speed)};
    found->n_properties = THR_COUNT(properties);
    found->properties = thr_arena_copy(arena, properties, 1, sizeof properties);
    return found;
}

static void add_way(thr_tape_t *tape, int64_t index, bool may_rerun, Throng__Person *found,
                    thr_arena_t *arena)
{
    result_tape_t *self = (result_tape_t *)tape;
    if (!self->rerun)
        self->rerun = thr_rerun_open(&self->result);
    found->way = thr_rerun_way(self->rerun, self->result.first_frame + index, found->id,
                               may_rerun ? RERUN_SECONDS : 0, arena);
}

static void close_tape(thr_tape_t *tape)
{
    result_tape_t *self = (result_tape_t *)tape;
    thr_rerun_close(self->rerun);
    thr_result_close(&self->result);
    thr_publisher_free(&self->publisher);
    free(self->samples.items);
    free(self->others.items);
    thr_arena_free(&tape->arena);
    free(self);
}

static thr_tape_t *tape_of_result(const char *path, thr_error_t *error)
{
    result_tape_t *self = thr_alloc(1, sizeof *self);
    thr_tape_t *tape = &self->tape;
    *tape = (thr_tape_t){.moment = moment,
                         .add_events = add_events,
                         .add_people = add_people,
                         .status = status,
                         .person = person,
                         .add_way = add_way,
                         .close = close_tape};
    self->loaded = -1;
    if (thr_result_screen(path, error) && thr_result_open(&self->result, path, error) &&
        thr_result_people(&self->result, &self->people, error))
        tape->geometry = thr_geometry_of_result(&self->result, &tape->arena, error);
    if (!tape->geometry) {
        close_tape(tape);
        return NULL;
    }
    const char *ended = thr_result_text(&self->result, "ended");
    tape->ended = thr_utf8_copy(&tape->arena, ended && ended[0] ? ended : "finished");
    tape->count = THR_MAX(self->result.frame_count, 1);
    return tape;
}

thr_tape_t *thr_tape_open(const char *path, thr_error_t *error)
{
    return thr_is_recording(path) ? thr_tape_of_recording(path, error)
                                  : tape_of_result(path, error);
}
