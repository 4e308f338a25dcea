#include "analysis/tracks/method.h"

/* 1 if the move crosses the segment to its right, -1 to its left, and otherwise 0. A point on the
 * segment counts as right of it, so that a walk through it crosses exactly once. */
static int crosses_segment(thr_vec_t from, thr_vec_t to, thr_vec_t a, thr_vec_t b)
{
    thr_vec_t along = thr_sub(b, a), move = thr_sub(to, from);
    bool was_left = thr_cross(along, thr_sub(from, a)) > 0;
    bool is_left = thr_cross(along, thr_sub(to, a)) > 0;
    if (was_left == is_left)
        return 0;
    if (thr_cross(move, thr_sub(a, from)) * thr_cross(move, thr_sub(b, from)) > 0)
        return 0;
    return was_left ? 1 : -1;
}

static int crosses_line(thr_vec_t from, thr_vec_t to, const thr_shape_t *line)
{
    if (!thr_boxes_meet(line->bounds, thr_box_with((thr_box_t){from, from}, to)))
        return 0;
    for (int32_t c = 0; c < line->chain_count; c++) {
        const thr_chain_t *chain = &line->chains[c];
        for (int32_t i = 1; i < chain->count; i++) {
            int side = crosses_segment(from, to, chain->points[i - 1], chain->points[i]);
            if (side)
                return side;
        }
    }
    return 0;
}

/* The side as above, and the first frame on the far side. */
static int first_crossing(const thr_track_t *track, const thr_shape_t *line, thr_storey_t storey,
                          int32_t *frame)
{
    thr_vec_t from = track->came_at ? *track->came_at : track->samples->at;
    for (size_t i = 0; i < track->count + (track->left_at != NULL); i++) {
        bool has_left = i == track->count;
        const thr_footprint_t *sample = &track->samples[i - has_left];
        thr_vec_t to = has_left ? *track->left_at : sample->at;
        int side = crosses_line(from, to, line);
        *frame = sample->frame + has_left;
        if (side && thr_storey_has(storey, sample->z))
            return side;
        from = to;
    }
    return 0;
}

static int by_frame(const void *a, const void *b)
{
    return THR_ORDER(*(const int32_t *)a, *(const int32_t *)b);
}

thr_crossings_t thr_tracks_cross(const thr_tracks_t *tracks, const thr_shape_t *line)
{
    return thr_tracks_cross_on(tracks, line, THR_ANY_STOREY);
}

thr_crossings_t thr_tracks_cross_on(const thr_tracks_t *tracks, const thr_shape_t *line,
                                    thr_storey_t storey)
{
    thr_crossings_t crossings = {.fps = tracks->fps};
    for (size_t t = 0; t < tracks->list.count; t++) {
        int32_t frame = 0;
        int side = first_crossing(&tracks->list.items[t], line, storey, &frame);
        if (side)
            THR_PUSH(crossings.frames, frame);
        crossings.rightward += side > 0;
    }
    if (crossings.frames.count)
        qsort(crossings.frames.items, crossings.frames.count, sizeof(int32_t), by_frame);
    return crossings;
}

static thr_flow_t flow_of(size_t people, thr_frames_t window, double fps)
{
    double frames = (double)window.to - window.from;
    return (thr_flow_t){window, frames > 0 ? (double)people * fps / frames : NAN};
}

/* From crossing number `first` to number `last`, counting from 1. */
static thr_flow_t flow_between(const thr_crossings_t *crossings, size_t first, size_t last)
{
    if (last <= first)
        return (thr_flow_t){{0, -1}, NAN};
    const int32_t *frames = crossings->frames.items;
    return flow_of(last - first, (thr_frames_t){frames[first - 1], frames[last - 1]},
                   crossings->fps);
}

thr_flow_t thr_flow_steady(const thr_crossings_t *crossings)
{
    double count = (double)crossings->frames.count;
    size_t first = (size_t)nearbyint(0.1 * count), last = (size_t)nearbyint(0.9 * count);
    return flow_between(crossings, THR_MAX(first, 1), last);
}

thr_flow_t thr_flow_overall(const thr_crossings_t *crossings)
{
    return flow_between(crossings, 1, crossings->frames.count);
}

thr_flow_t thr_flow_within(const thr_crossings_t *crossings, thr_frames_t window)
{
    size_t people = 0;
    for (size_t i = 0; i < crossings->frames.count; i++) {
        int32_t frame = crossings->frames.items[i];
        people += frame > window.from && frame <= window.to;
    }
    return flow_of(people, window, crossings->fps);
}

thr_occupancy_t thr_tracks_occupy(const thr_tracks_t *tracks, const thr_shape_t *area)
{
    return thr_tracks_occupy_on(tracks, area, THR_ANY_STOREY);
}

thr_occupancy_t thr_tracks_occupy_on(const thr_tracks_t *tracks, const thr_shape_t *area,
                                     thr_storey_t storey)
{
    thr_occupancy_t occupancy = {.frames = tracks->frames, .size = area->size};
    int64_t first = tracks->frames.from;
    occupancy.by_frame =
        thr_alloc((size_t)(tracks->frames.to - first + 1), sizeof *occupancy.by_frame);
    for (size_t t = 0; t < tracks->list.count; t++) {
        const thr_track_t *track = &tracks->list.items[t];
        for (size_t i = 0; i < track->count; i++) {
            const thr_footprint_t *sample = &track->samples[i];
            if (!thr_storey_has(storey, sample->z) || !thr_box_has(area->bounds, sample->at) ||
                !thr_shape_contains(area, sample->at))
                continue;
            struct thr_occupants *occupants = &occupancy.by_frame[sample->frame - first];
            double speed = thr_track_speed(track, i, tracks->fps);
            occupants->count++;
            occupants->timed += !isnan(speed);
            occupants->speed_sum += isnan(speed) ? 0 : speed;
        }
    }
    return occupancy;
}

thr_crowding_t thr_crowding(const thr_occupancy_t *occupancy, thr_frames_t window)
{
    int64_t from = THR_MAX(window.from, occupancy->frames.from);
    int64_t to = THR_MIN(window.to, occupancy->frames.to);
    double count = 0, timed = 0, speed_sum = 0;
    for (int64_t frame = from; frame <= to; frame++) {
        const struct thr_occupants *here = &occupancy->by_frame[frame - occupancy->frames.from];
        count += here->count;
        timed += here->timed;
        speed_sum += here->speed_sum;
    }
    return (thr_crowding_t){
        .density = to >= from ? count / (double)(to - from + 1) / occupancy->size : NAN,
        .speed = timed > 0 ? speed_sum / timed : NAN,
    };
}
