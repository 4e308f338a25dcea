/* From a course to a direction: pulling the string taut, and keeping clear of corners. */
#include <string.h>

#include "sim/geometry/wall_search.h"
#include "sim/wayfinding/ways/course.h"

#define FAR_STOP 40.0   /* m: a stop so far off is as good an aim as the taut string's */
#define GRAZE 0.002     /* m between a bend and its corner */
#define LOOK_AHEAD 20.0 /* m */
#define HEMMED 0.9      /* m to either side */
/* People in a crowd keep off door posts and walls. That sets the flow through narrow doors, so
 * these two go with the laboratory runs of `throng validate`. */
#define CENTRING 1.4 /* the tangent of the turn, per metre that one wall is nearer */
#define RECOIL 0.5   /* the same, away from a corner, for somebody who touches it */
#define DRIFT 0.02   /* m toward the middle between two looks */
#define BESIDE 0.25  /* m beyond the berth, within which a corner may soon matter */

enum { MOST_CORNERS = 24 };

/* A ray from the walker swings from one stop toward the next, until it meets a corner. */
typedef struct {
    thr_vec_t corners[3];
    double turn; /* 1 if it swings to the left, or -1 */
    bool is_stopped;
    thr_vec_t stopper; /* from the walker */
} sweep_t;

static void sweep_over(sweep_t *sweep, const thr_walls_t *walls, const thr_sheet_t *sheet,
                       const thr_outlook_t *view)
{
    thr_vec_t first = thr_sub(sweep->corners[1], sweep->corners[0]);
    thr_vec_t last = thr_sub(sweep->corners[2], sweep->corners[0]), rim = thr_sub(last, first);
    thr_wall_search_t search;
    thr_wall_search_triangle(&search, walls, sweep->corners);
    for (const thr_wall_t *wall; (wall = thr_wall_search_next(&search));) {
        for (int end = 0; end <= (wall->next < 0); end++) {
            thr_vec_t at = end ? wall->b : wall->a, offset = thr_sub(at, sweep->corners[0]);
            if (sweep->turn * thr_cross(offset, sweep->stopper) > 0 &&
                sweep->turn * thr_cross(first, offset) >= 0 &&
                sweep->turn * thr_cross(rim, thr_sub(offset, first)) >= 0 &&
                thr_wall_stands(wall, sheet, view, at)) {
                sweep->is_stopped = true;
                sweep->stopper = offset;
            }
        }
    }
}

/* Whether a corner hides the second point, and if so where to pass it. */
static bool find_bend(const thr_wayfarer_t *who, const thr_outlook_t *view, thr_vec_t first,
                      thr_vec_t second, thr_vec_t *bend)
{
    const thr_atlas_t *atlas = &who->ways->atlas;
    const thr_sheet_t *sheet = &atlas->sheets.items[who->sheet];
    sweep_t sweep = {{who->at, first, second}, .stopper = thr_sub(second, who->at)};
    sweep.turn = thr_cross(thr_sub(first, who->at), sweep.stopper) > 0 ? 1 : -1;
    sweep_over(&sweep, atlas->sight->walls, sheet, view);
    /* A course that goes round a level stair does not cut across it. */
    if (atlas->zones.list.count > 0 && !sheet->flight &&
        !thr_leg_meets_zone(atlas, sheet, who->at, first) &&
        !thr_leg_meets_zone(atlas, sheet, first, second))
        sweep_over(&sweep, &atlas->zones, sheet, view);
    if (!sweep.is_stopped)
        return false;
    thr_vec_t aside =
        thr_scale(thr_unit((thr_vec_t){sweep.stopper.y, -sweep.stopper.x}), sweep.turn * GRAZE);
    *bend = thr_add(who->at, thr_add(sweep.stopper, aside));
    return true;
}

bool thr_course_leaves_sheet(const thr_course_t *course, const thr_wayfarer_t *who)
{
    const thr_atlas_t *atlas = &who->ways->atlas;
    if (atlas->sheets.count == 1)
        return false;
    if (course->count > 1)
        return thr_waymark_tile_on(atlas, course->stops[1], who->sheet) < 0;
    const thr_sheet_t *sheet = &atlas->sheets.items[who->sheet];
    return sheet->flight ? !thr_flight_holds(sheet->flight, course->end)
                         : !thr_target_is_level(&who->target, sheet, course->end);
}

static bool sees(const thr_wayfarer_t *who, const thr_outlook_t *view, thr_vec_t p)
{
    const thr_atlas_t *atlas = &who->ways->atlas;
    return thr_leg_is_clear(atlas, &atlas->sheets.items[who->sheet], view, who->at, p);
}

/* Whoever steps on or off a flight at the course's first stop has passed that stop. */
static bool change_sheet(thr_course_t *course, const thr_wayfarer_t *who)
{
    const thr_atlas_t *atlas = &who->ways->atlas;
    course->sheet = who->sheet;
    if (course->count == 0 || thr_waymark_tile_on(atlas, course->stops[0], who->sheet) < 0)
        return false;
    thr_course_extend(course, who, 2);
    if (!thr_course_leaves_sheet(course, who))
        thr_course_pass(course);
    return true;
}

void thr_course_arrive(thr_course_t *course, thr_wayfarer_t *who)
{
    const thr_atlas_t *atlas = &who->ways->atlas;
    const int32_t *tiles = atlas->waymarks.items[course->stops[0]].tiles;
    thr_course_extend(course, who, 2);
    if (tiles[1] >= 0 && thr_course_leaves_sheet(course, who))
        who->sheet =
            atlas->regions.items[tiles[atlas->regions.items[tiles[0]].sheet == who->sheet]].sheet;
    course->sheet = who->sheet;
    thr_course_pass(course);
}

/* Whoever is pushed back round a corner takes it again. */
static bool step_back(thr_course_t *course, const thr_wayfarer_t *who, const thr_outlook_t *view)
{
    const thr_atlas_t *atlas = &who->ways->atlas;
    int32_t behind = course->behind;
    if (behind < 0 || thr_waymark_tile_on(atlas, behind, who->sheet) < 0 ||
        !sees(who, view, atlas->waymarks.items[behind].at))
        return false;
    /* The end slides along a wide target, perhaps out of that stop's sight. */
    if (course->count == 0 && !thr_leg_is_clear(atlas, &atlas->sheets.items[who->sheet], view,
                                                atlas->waymarks.items[behind].at, course->end))
        return false;
    if (course->count == THR_COURSE_STOPS) {
        course->count--;
        course->is_complete = false;
    }
    memmove(course->stops + 1, course->stops, course->count++ * sizeof *course->stops);
    course->stops[0] = behind;
    course->behind = -1;
    return true;
}

/* The first stop may also lie far behind, while a corner still hides the second. */
static bool is_far_ahead(const thr_course_t *course, const thr_wayfarer_t *who)
{
    const thr_atlas_t *atlas = &who->ways->atlas;
    thr_vec_t stop = thr_course_point(course, atlas, 0), leg = thr_sub(stop, who->at);
    return thr_length(leg) > FAR_STOP &&
           thr_dot(leg, thr_sub(thr_course_point(course, atlas, 1), stop)) >= 0;
}

bool thr_course_tighten(thr_course_t *course, const thr_wayfarer_t *who, bool is_on_line,
                        thr_vec_t *bend)
{
    const thr_atlas_t *atlas = &who->ways->atlas;
    thr_outlook_t view = thr_course_view(course, who);
    is_on_line &= course->sheet == who->sheet;
    if (course->sheet != who->sheet && !change_sheet(course, who))
        return false;
    if (!is_on_line && !sees(who, &view, thr_course_point(course, atlas, 0)) &&
        !step_back(course, who, &view))
        return false;
    for (;; thr_course_pass(course)) {
        *bend = thr_course_point(course, atlas, 0);
        if (course->count == 0 || is_far_ahead(course, who))
            return true;
        thr_course_extend(course, who, 2);
        thr_vec_t next = thr_course_point(course, atlas, 1);
        if (find_bend(who, &view, *bend, next, bend))
            return true;
        if (thr_course_leaves_sheet(course, who)) {
            *bend = next;
            return true;
        }
        if (!sees(who, &view, next))
            return false;
    }
}

typedef struct {
    thr_vec_t offset;
    double distance, berth, side;
} corner_t;

typedef struct {
    thr_vec_t at, direction;
    double length, berth;
    bool stops_there;
    corner_t corners[MOST_CORNERS]; /* the nearest first */
    int count;
    double to_wall[2]; /* to the right and the left, up to HEMMED */
} lookout_t;

static void note_corner(lookout_t *lookout, thr_vec_t at, uint8_t room)
{
    thr_vec_t offset = thr_sub(at, lookout->at);
    double along = thr_dot(offset, lookout->direction),
           aside = thr_cross(lookout->direction, offset);
    if (room == 0 || along <= 0 || along > lookout->length + 10 * GRAZE ||
        fabs(aside) > lookout->berth + BESIDE)
        return;
    corner_t corner = {offset, thr_length(offset), THR_MIN(lookout->berth, 0.01 * room),
                       aside > 0 ? 1 : -1};
    /* Nobody should circle round a goal that is close to a corner. */
    if (lookout->stops_there)
        corner.berth =
            fmin(corner.berth, 0.9 * thr_length((thr_vec_t){lookout->length - along, aside}));
    int place = lookout->count;
    for (; place > 0 && lookout->corners[place - 1].distance > corner.distance; place--)
        if (place < MOST_CORNERS)
            lookout->corners[place] = lookout->corners[place - 1];
    if (place < MOST_CORNERS)
        lookout->corners[place] = corner;
    lookout->count += lookout->count < MOST_CORNERS;
}

static void note_wall(lookout_t *lookout, const thr_wall_t *wall)
{
    thr_vec_t offset = thr_sub(thr_segment_nearest(wall->a, wall->b, lookout->at), lookout->at);
    double *to_wall = &lookout->to_wall[thr_cross(lookout->direction, offset) > 0];
    if (!wall->style.silent && thr_dot(offset, offset) < *to_wall * *to_wall)
        *to_wall = thr_length(offset);
}

/* Turns `direction` just enough to pass the corner on its side. */
static thr_vec_t give_berth(thr_vec_t direction, const corner_t *corner, double recoil)
{
    if (thr_dot(direction, corner->offset) <= 0 ||
        corner->side * thr_cross(direction, corner->offset) >= corner->berth)
        return direction;
    double sine = fmin(corner->berth / corner->distance, 1);
    double cosine =
        sine < 1 ? sqrt(1 - sine * sine) : recoil * (corner->distance / corner->berth - 1);
    return thr_rotate(thr_scale(corner->offset, 1 / corner->distance),
                      thr_unit((thr_vec_t){cosine, -corner->side * sine}));
}

thr_heading_t thr_heading_for(const thr_wayfarer_t *who, const thr_outlook_t *view, thr_vec_t aim,
                              thr_manner_t manner)
{
    double berth = manner.berth;
    const thr_atlas_t *atlas = &who->ways->atlas;
    const thr_walls_t *walls = atlas->sight->walls;
    lookout_t lookout = {who->at,
                         thr_unit(thr_sub(aim, who->at)),
                         thr_distance(who->at, aim),
                         berth,
                         manner.stops_there,
                         .to_wall = {HEMMED, HEMMED}};
    double looked = fmin(lookout.length, LOOK_AHEAD);
    thr_wall_search_t search;
    thr_wall_search_line(&search, walls, who->at,
                         thr_add(who->at, thr_scale(lookout.direction, looked)),
                         fmax(berth + BESIDE, HEMMED));
    for (const thr_wall_t *wall; (wall = thr_wall_search_next(&search));) {
        if (!thr_wall_faces(wall, who->at) ||
            !thr_wall_stands(wall, &atlas->sheets.items[who->sheet], view, wall->a))
            continue;
        note_corner(&lookout, wall->a, atlas->room[wall - walls->list.items][0]);
        note_corner(&lookout, wall->b, atlas->room[wall - walls->list.items][1]);
        note_wall(&lookout, wall);
    }
    thr_heading_t heading = {lookout.direction,
                             .is_hemmed = fmax(lookout.to_wall[0], lookout.to_wall[1]) < HEMMED};
    /* The nearest corner has the last word. */
    for (int i = lookout.count - 1; i >= 0; i--)
        heading.direction =
            give_berth(heading.direction, &lookout.corners[i], manner.is_in_crowd ? RECOIL : 0);
    heading.range =
        0.7 * ((lookout.count ? fmin(lookout.corners[0].distance, looked) : looked) - 1.5 * berth);
    double turn = CENTRING * (lookout.to_wall[1] - lookout.to_wall[0]) *
                  (1 - fmax(lookout.to_wall[0], lookout.to_wall[1]) / HEMMED);
    if (turn != 0 && manner.is_in_crowd) {
        heading.direction = thr_unit(thr_rotate(heading.direction, (thr_vec_t){1, turn}));
        heading.range = fmin(heading.range, DRIFT / fabs(turn));
    }
    return heading;
}
