#include "io/tracks/tracks.h"

enum { SPEED_REACH_FRAMES = 5 };
static const double SPEED_REACH_SECONDS = 0.5;

/* A move is a jump if it is both this long and this fast. */
static const double JUMP_METRES = 2;
static const double JUMP_SPEED = 15;

static int by_id_and_frame(const void *left, const void *right)
{
    const thr_footprint_t *a = left, *b = right;
    return a->id != b->id ? THR_ORDER(a->id, b->id) : THR_ORDER(a->frame, b->frame);
}

static void sort_and_drop_repeats(thr_tracks_t *tracks)
{
    thr_footprint_t *samples = tracks->samples.items;
    size_t count = tracks->samples.count, kept = 0;
    if (count)
        qsort(samples, count, sizeof *samples, by_id_and_frame);
    for (size_t i = 0; i < count; i++)
        if (!kept || by_id_and_frame(&samples[kept - 1], &samples[i]))
            samples[kept++] = samples[i];
    tracks->repeats += count - kept;
    tracks->samples.count = kept;
}

static double seconds_between(const thr_footprint_t *from, const thr_footprint_t *to, double fps)
{
    return ((double)to->frame - from->frame) / fps;
}

static bool is_jump(const thr_footprint_t *from, const thr_footprint_t *to, double fps)
{
    double distance = thr_distance(from->at, to->at);
    return distance > JUMP_METRES && distance > JUMP_SPEED * seconds_between(from, to, fps);
}

void thr_tracks_finish(thr_tracks_t *tracks)
{
    sort_and_drop_repeats(tracks);
    tracks->list.count = tracks->people = 0;
    tracks->bounds = THR_EMPTY_BOX;
    tracks->frames = (thr_frames_t){0, -1};
    for (size_t i = 0; i < tracks->samples.count; i++) {
        const thr_footprint_t *sample = &tracks->samples.items[i];
        bool new_person = i == 0 || sample[-1].id != sample->id;
        if (new_person || is_jump(sample - 1, sample, tracks->fps))
            THR_PUSH(tracks->list, (thr_track_t){sample, 0});
        tracks->list.items[tracks->list.count - 1].count++;
        tracks->people += new_person;
        tracks->bounds = thr_box_with(tracks->bounds, sample->at);
        if (i == 0 || sample->frame < tracks->frames.from)
            tracks->frames.from = sample->frame;
        if (i == 0 || sample->frame > tracks->frames.to)
            tracks->frames.to = sample->frame;
    }
}

void thr_tracks_free(thr_tracks_t *tracks)
{
    free(tracks->samples.items);
    free(tracks->list.items);
    *tracks = (thr_tracks_t){0};
}

double thr_track_speed(const thr_track_t *track, size_t index, double fps)
{
    size_t reach = (size_t)thr_clamp(round(SPEED_REACH_SECONDS * fps), 1, SPEED_REACH_FRAMES);
    size_t from = index >= reach ? index - reach : index;
    size_t to = index + reach < track->count ? index + reach : index;
    if (from == to) {
        from = 0;
        to = track->count - 1;
    }
    if (from == to)
        return NAN;
    const thr_footprint_t *a = &track->samples[from], *b = &track->samples[to];
    return thr_distance(a->at, b->at) / seconds_between(a, b, fps);
}
