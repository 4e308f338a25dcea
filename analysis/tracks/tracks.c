#include "analysis/tracks/tracks.h"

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

static bool is_jump(thr_vec_t from, thr_vec_t to, double seconds)
{
    double distance = thr_distance(from, to);
    return distance > JUMP_METRES && distance > JUMP_SPEED * seconds;
}

static int by_id(const void *a, const void *b)
{
    return THR_ORDER(((const thr_track_end_t *)a)->id, ((const thr_track_end_t *)b)->id);
}

static void sort_ends(thr_track_ends_t *ends)
{
    if (ends->count)
        qsort(ends->items, ends->count, sizeof *ends->items, by_id);
}

/* NULL if the person has none, or if it is a jump away from the sample. */
static const thr_vec_t *end_beside(const thr_track_ends_t *ends, const thr_footprint_t *sample,
                                   double fps)
{
    thr_track_end_t key = {sample->id};
    const thr_track_end_t *end =
        ends->count ? bsearch(&key, ends->items, ends->count, sizeof key, by_id) : NULL;
    return end && !is_jump(sample->at, end->at, 1 / fps) ? &end->at : NULL;
}

static void attach_ends(thr_tracks_t *tracks)
{
    sort_ends(&tracks->entries);
    sort_ends(&tracks->exits);
    for (size_t t = 0; t < tracks->list.count; t++) {
        thr_track_t *track = &tracks->list.items[t];
        const thr_footprint_t *first = track->samples, *last = first + track->count - 1;
        if (t == 0 || first[-1].id != first->id)
            track->came_at = end_beside(&tracks->entries, first, tracks->fps);
        if (t + 1 == tracks->list.count || last[1].id != last->id)
            track->left_at = end_beside(&tracks->exits, last, tracks->fps);
    }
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
        if (new_person ||
            is_jump(sample[-1].at, sample->at, seconds_between(sample - 1, sample, tracks->fps)))
            THR_PUSH(tracks->list, (thr_track_t){sample, 0});
        tracks->list.items[tracks->list.count - 1].count++;
        tracks->people += new_person;
        tracks->bounds = thr_box_with(tracks->bounds, sample->at);
        if (i == 0 || sample->frame < tracks->frames.from)
            tracks->frames.from = sample->frame;
        if (i == 0 || sample->frame > tracks->frames.to)
            tracks->frames.to = sample->frame;
    }
    attach_ends(tracks);
}

void thr_tracks_free(thr_tracks_t *tracks)
{
    free(tracks->samples.items);
    free(tracks->list.items);
    free(tracks->entries.items);
    free(tracks->exits.items);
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
