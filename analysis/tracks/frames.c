#include "analysis/tracks/frames.h"

#define LARGEST_SLIP 0.25 /* of a frame; times are often rounded */
#define LAST_FRAME 1e9

typedef struct {
    int64_t id;
    double time;
} moment_t;

static int by_id_and_time(const void *left, const void *right)
{
    const moment_t *a = left, *b = right;
    return a->id != b->id ? THR_ORDER(a->id, b->id) : THR_ORDER(a->time, b->time);
}

static int by_value(const void *a, const void *b)
{
    return THR_ORDER(*(const double *)a, *(const double *)b);
}

/* The mean of the usual gaps between a person's rows, or 0 if nobody has two. */
static double usual_step(const thr_tracks_t *tracks, const double *times)
{
    size_t count = tracks->samples.count, found = 0;
    moment_t *moments = thr_alloc(count, sizeof *moments);
    double *gaps = thr_alloc(count, sizeof *gaps);
    for (size_t i = 0; i < count; i++)
        moments[i] = (moment_t){tracks->samples.items[i].id, times[i]};
    qsort(moments, count, sizeof *moments, by_id_and_time);
    for (size_t i = 1; i < count; i++)
        if (moments[i].id == moments[i - 1].id && moments[i].time > moments[i - 1].time)
            gaps[found++] = moments[i].time - moments[i - 1].time;
    qsort(gaps, found, sizeof *gaps, by_value);
    double sum = 0, usual = 0;
    for (size_t i = 0; i < found; i++) {
        if (fabs(gaps[i] / gaps[found / 2] - 1) < 2 * LARGEST_SLIP) {
            sum += gaps[i];
            usual++;
        }
    }
    free(moments);
    free(gaps);
    return usual > 0 ? sum / usual : 0;
}

/* The first time that is off the beat, or NULL. */
static const double *off_beat(const double *times, size_t count, double start, double fps)
{
    for (size_t i = 0; i < count; i++) {
        double frame = (times[i] - start) * fps;
        if (!(fabs(frame - round(frame)) <= LARGEST_SLIP && frame < LAST_FRAME))
            return &times[i];
    }
    return NULL;
}

bool thr_tracks_frames_from_times(thr_tracks_t *tracks, const double *times, double *fps,
                                  thr_where_t where, thr_error_t *error)
{
    size_t count = tracks->samples.count;
    double step = usual_step(tracks, times), start = INFINITY;
    if (step == 0)
        return thr_refuse(error, where,
                          "nobody has rows at two times; check which column is the id");
    for (size_t i = 0; i < count; i++)
        start = fmin(start, times[i]);
    /* Rounded times blur the rate, so those of clocks and cameras are tried first. */
    const double rates[] = {round(1 / step), 1000 / round(1000 * step), round(1.001 / step) / 1.001,
                            1 / step};
    const double *stray = NULL;
    for (size_t r = 0; r < THR_COUNT(rates); r++) {
        if (!(fabs(rates[r] * step - 1) < 0.01) ||
            (stray = off_beat(times, count, start, rates[r])))
            continue;
        double first = fabs(start * rates[r]) < LAST_FRAME ? round(start * rates[r]) : 0;
        for (size_t i = 0; i < count; i++)
            tracks->samples.items[i].frame =
                (int32_t)(first + round((times[i] - start) * rates[r]));
        *fps = rates[r];
        return true;
    }
    return thr_refuse(
        error, where,
        "there is no column for the frame, and the time %.10g is off the beat of %.4g "
        "s that most rows keep; resample the tracks to common frames",
        stray ? *stray : start, step);
}
