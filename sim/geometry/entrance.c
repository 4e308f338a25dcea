#include "sim/geometry/entrance.h"

#define ROUNDING 0.002 /* m by which a place on a wall may lie behind it */

enum { PROBES = 3 }; /* each way, in search of ground inside a part */

/* What cuts an outline. Barriers are shut doors and one-way lines that face the walker. */
enum { WALLS = 1 << 0, BARRIERS = 1 << 1, GAPS = 1 << 2 };

typedef struct {
    thr_vec_t a, b;
} edge_t;

/* The shares of an edge between which it touches something. */
typedef struct {
    double begin, end;
    const thr_wall_t *wall; /* NULL for a barrier or gap */
} cut_t;

/* The nearest of the points that were offered. */
typedef struct {
    bool is_set;
    thr_vec_t at;
    double distance;
    const thr_wall_t *wall;
} nearest_t;

typedef struct {
    const thr_approach_t *approach;
    thr_vec_t from;
    double range;
    thr_points_t *points;
    THR_ARRAY(cut_t) cuts; /* of the edge in hand, by their beginning */
    nearest_t stretch;     /* of the entrance in hand */
    nearest_t contact;     /* of the part in hand, with a wall */
} survey_t;

/* An outer ring with its holes, or a line. A point is one chain of one point. */
typedef struct {
    const thr_chain_t *chains;
    int32_t count;
} part_t;

static int32_t edge_count(const thr_shape_t *shape, const thr_chain_t *chain)
{
    return shape->kind == THR_SHAPE_LINE ? chain->count - 1 : chain->count;
}

static edge_t edge_of(const thr_approach_t *approach, const thr_chain_t *chain, int32_t i)
{
    return (edge_t){thr_add(chain->points[i], approach->shift),
                    thr_add(chain->points[(i + 1) % chain->count], approach->shift)};
}

static thr_vec_t point_on(edge_t edge, double share)
{
    return thr_add(edge.a, thr_scale(thr_sub(edge.b, edge.a), share));
}

/* Narrows the cut to where a value that runs from `a` to `b` lies between `low` and `high`. */
static void narrow(cut_t *cut, double a, double b, double low, double high)
{
    if (a == b) {
        cut->end = a > low && a < high ? cut->end : -1;
        return;
    }
    double first = (low - a) / (b - a), second = (high - a) / (b - a);
    cut->begin = THR_MAX(cut->begin, THR_MIN(first, second));
    cut->end = THR_MIN(cut->end, THR_MAX(first, second));
}

static void add_cut(survey_t *survey, edge_t edge, const thr_wall_t *wall, bool is_wall)
{
    thr_vec_t along = thr_unit(thr_sub(wall->b, wall->a));
    thr_vec_t a = thr_sub(edge.a, wall->a), b = thr_sub(edge.b, wall->a);
    cut_t cut = {0, 1, is_wall ? wall : NULL};
    narrow(&cut, thr_cross(along, a), thr_cross(along, b), -THR_TOUCHING, THR_TOUCHING);
    narrow(&cut, thr_dot(along, a), thr_dot(along, b), -THR_TOUCHING,
           thr_distance(wall->a, wall->b) + THR_TOUCHING);
    if (cut.begin >= cut.end)
        return;
    THR_PUSH(survey->cuts, cut);
    cut_t *place = &survey->cuts.items[survey->cuts.count - 1];
    for (; place > survey->cuts.items && place[-1].begin > cut.begin; place--)
        place[0] = place[-1];
    *place = cut;
}

static const thr_indices_t *fetch(thr_sight_t *sight, const thr_walls_t *walls, edge_t edge)
{
    sight->found.count = 0;
    thr_walls_in_box(walls, thr_box_grown(thr_segment_box(edge.a, edge.b), 2 * THR_TOUCHING),
                     &sight->found);
    return &sight->found;
}

/* Fills survey->cuts, and returns whether there are any. */
static bool find_cuts(survey_t *survey, edge_t edge, unsigned kinds)
{
    const thr_approach_t *approach = survey->approach;
    thr_sight_t *sight = approach->sight;
    survey->cuts.count = 0;
    const thr_indices_t *found = fetch(sight, sight->walls, edge);
    for (size_t i = 0; i < found->count; i++) {
        const thr_wall_t *wall = &sight->walls->list.items[found->items[i]];
        bool is_wall = thr_wall_is_solid(wall);
        if (thr_wall_counts(wall, &approach->filter) &&
            (is_wall ? kinds & WALLS : (kinds & BARRIERS) && thr_wall_faces(wall, survey->from)))
            add_cut(survey, edge, wall, is_wall);
    }
    if (!(kinds & GAPS) || approach->body <= 0)
        return survey->cuts.count > 0;
    found = fetch(sight, &sight->gaps, edge);
    for (size_t i = 0; i < found->count; i++) {
        const thr_wall_t *gap = &sight->gaps.list.items[found->items[i]];
        if (thr_wall_counts(gap, &approach->filter) && thr_gap_width(gap) < approach->body - 1e-4)
            add_cut(survey, edge, gap, false);
    }
    return survey->cuts.count > 0;
}

static void offer(nearest_t *nearest, const survey_t *survey, edge_t edge, cut_t span)
{
    thr_vec_t a = point_on(edge, span.begin), b = point_on(edge, span.end);
    thr_vec_t at = a.x == b.x && a.y == b.y ? a : thr_segment_nearest(a, b, survey->from);
    /* Of the two sides of a thin wall, the one toward the walker wins. */
    bool is_averted = span.wall && !thr_wall_faces(span.wall, survey->from);
    double distance = thr_distance(survey->from, at);
    if (distance <= survey->range &&
        (!nearest->is_set || distance + is_averted * THR_TOUCHING < nearest->distance))
        *nearest = (nearest_t){true, at, distance + is_averted * THR_TOUCHING, span.wall};
}

static void end_stretch(survey_t *survey)
{
    if (survey->stretch.is_set)
        THR_PUSH(*survey->points, survey->stretch.at);
    survey->stretch.is_set = false;
}

static void survey_edge(survey_t *survey, edge_t edge)
{
    if (!thr_box_has(thr_box_grown(thr_segment_box(edge.a, edge.b), survey->range), survey->from)) {
        end_stretch(survey);
        return;
    }
    find_cuts(survey, edge, WALLS | BARRIERS | GAPS);
    double done = 0;
    for (size_t i = 0; i < survey->cuts.count; i++) {
        cut_t cut = survey->cuts.items[i];
        if (cut.begin > done)
            offer(&survey->stretch, survey, edge, (cut_t){done, cut.begin});
        end_stretch(survey);
        if (cut.wall)
            offer(&survey->contact, survey, edge, cut);
        done = THR_MAX(done, cut.end);
    }
    if (done < 1)
        offer(&survey->stretch, survey, edge, (cut_t){done, 1});
}

/* Walls have the ground in front. So the way from ground to ground leaves as many walls by their
 * back as it enters by their front, which a thin wall's two sides also do. */
static bool is_ground(const thr_approach_t *approach, thr_vec_t ground, thr_vec_t p)
{
    const thr_walls_t *walls = approach->sight->walls;
    const thr_indices_t *found = fetch(approach->sight, walls, (edge_t){ground, p});
    thr_vec_t way = thr_sub(p, ground);
    int depth = 0;
    for (size_t i = 0; i < found->count; i++) {
        const thr_wall_t *wall = &walls->list.items[found->items[i]];
        bool straddles = (thr_cross(way, thr_sub(wall->a, ground)) > 0) !=
                         (thr_cross(way, thr_sub(wall->b, ground)) > 0);
        if (straddles && thr_wall_is_solid(wall) && thr_wall_counts(wall, &approach->filter))
            depth += thr_wall_faces(wall, ground) - thr_wall_faces(wall, p);
    }
    return depth <= 0;
}

static bool edge_has_ground(survey_t *survey, edge_t edge, thr_vec_t ground)
{
    find_cuts(survey, edge, WALLS);
    THR_PUSH(survey->cuts, (cut_t){1, 1});
    double done = 0;
    for (size_t i = 0; i < survey->cuts.count; i++) {
        cut_t cut = survey->cuts.items[i];
        if (cut.begin > done &&
            is_ground(survey->approach, ground, point_on(edge, (done + cut.begin) / 2)))
            return true;
        done = THR_MAX(done, cut.end);
    }
    return false;
}

/* A point just in front of the wall, near the contact but clear of the wall's ends. */
static thr_vec_t ground_before(nearest_t contact)
{
    const thr_wall_t *wall = contact.wall;
    thr_vec_t along = thr_unit(thr_sub(wall->b, wall->a));
    double length = thr_distance(wall->a, wall->b), margin = fmin(10 * THR_TOUCHING, length / 2);
    double at = thr_clamp(thr_dot(thr_sub(contact.at, wall->a), along), margin, length - margin);
    return thr_add(wall->a, thr_rotate((thr_vec_t){at, -ROUNDING}, along));
}

/* On its outline, or else inside, as a room has that is walled all round. */
static bool has_ground(survey_t *survey, part_t part)
{
    const thr_approach_t *approach = survey->approach;
    thr_vec_t ground = ground_before(survey->contact);
    thr_box_t box = THR_EMPTY_BOX;
    for (const thr_chain_t *chain = part.chains; chain < part.chains + part.count; chain++) {
        for (int32_t i = 0; i < edge_count(approach->shape, chain); i++) {
            box = thr_box_with(box, chain->points[i]);
            if (edge_has_ground(survey, edge_of(approach, chain, i), ground))
                return true;
        }
    }
    for (int i = 0; approach->shape->size > 0 && i < PROBES * PROBES; i++) {
        int column = i % PROBES, row = i / PROBES;
        thr_vec_t local = {box.min.x + (box.max.x - box.min.x) * (column + 0.5) / PROBES,
                           box.min.y + (box.max.y - box.min.y) * (row + 0.5) / PROBES};
        thr_vec_t p = thr_add(local, approach->shift);
        if (thr_shape_contains(approach->shape, local) &&
            edge_has_ground(survey, (edge_t){p, p}, ground))
            return true;
    }
    return false;
}

static void survey_part(survey_t *survey, part_t part)
{
    survey->contact.is_set = false;
    for (const thr_chain_t *chain = part.chains; chain < part.chains + part.count; chain++) {
        for (int32_t i = 0; i < edge_count(survey->approach->shape, chain); i++)
            survey_edge(survey, edge_of(survey->approach, chain, i));
        end_stretch(survey);
    }
    thr_vec_t contact = survey->contact.at;
    if (survey->contact.is_set && !has_ground(survey, part) &&
        !find_cuts(survey, (edge_t){contact, contact}, BARRIERS))
        THR_PUSH(*survey->points, contact);
}

void thr_entrances_list(const thr_approach_t *approach, thr_vec_t from, double range,
                        thr_points_t *points)
{
    const thr_shape_t *shape = approach->shape;
    survey_t survey = {approach, from, range, points};
    if (shape->kind == THR_SHAPE_POINT)
        survey_part(&survey, (part_t){&(thr_chain_t){&shape->centre, 1}, 1});
    for (int32_t first = 0, end = 1; first < shape->chain_count; first = end++) {
        while (end < shape->chain_count && shape->chains[end].is_hole)
            end++;
        survey_part(&survey, (part_t){shape->chains + first, end - first});
    }
    free(survey.cuts.items);
}

static bool is_clear(const thr_approach_t *approach, thr_vec_t from, thr_vec_t to)
{
    return !thr_walls_block(approach->sight->walls, from, to, &approach->filter) &&
           !(approach->body > 0 &&
             thr_sight_squeezes(approach->sight, from, to, approach->body, &approach->filter));
}

bool thr_approach_is_open(const thr_approach_t *approach, thr_vec_t from, thr_vec_t to)
{
    double length = thr_distance(from, to);
    return length <= ROUNDING ||
           is_clear(approach, from, point_on((edge_t){to, from}, ROUNDING / length));
}

/* Whether the point is in view, and plainly on this side of everything. */
static bool is_in_the_open(const thr_approach_t *approach, thr_vec_t from, thr_vec_t p)
{
    const thr_sight_t *sight = approach->sight;
    return is_clear(approach, from, p) &&
           thr_walls_distance(sight->walls, p, THR_TOUCHING, &approach->filter) >= THR_TOUCHING &&
           (approach->body <= 0 ||
            thr_walls_distance(&sight->gaps, p, THR_TOUCHING, &approach->filter) >= THR_TOUCHING);
}

bool thr_entrance_find(const thr_approach_t *approach, thr_vec_t from, double range,
                       thr_vec_t *entry)
{
    bool is_inside = thr_shape_contains(approach->shape, thr_sub(from, approach->shift));
    *entry = is_inside ? from : thr_approach_target(approach, from, 0);
    if (thr_distance(from, *entry) > range)
        return false;
    if (is_inside || is_in_the_open(approach, from, *entry))
        return true;
    thr_points_t points = {0};
    thr_entrances_list(approach, from, range, &points);
    double least = INFINITY;
    for (size_t i = 0; i < points.count; i++) {
        double distance = thr_distance(from, points.items[i]);
        if (distance < least && thr_approach_is_open(approach, from, points.items[i])) {
            least = distance;
            *entry = points.items[i];
        }
    }
    free(points.items);
    return isfinite(least);
}

thr_vec_t thr_entrance_aim(const thr_approach_t *approach, thr_vec_t from, double inset)
{
    thr_vec_t target = thr_approach_target(approach, from, inset), entry;
    if (approach->shape->kind == THR_SHAPE_POINT || is_in_the_open(approach, from, target))
        return target;
    if (thr_entrance_find(approach, from, INFINITY, &entry)) {
        target = thr_approach_target(approach, entry, inset);
        return thr_approach_is_open(approach, from, target) ? target : entry;
    }
    if (!approach->filter.gate_shut)
        return target;
    thr_approach_t with_open_doors = *approach;
    with_open_doors.filter.gate_shut = NULL;
    return thr_entrance_aim(&with_open_doors, from, inset);
}
