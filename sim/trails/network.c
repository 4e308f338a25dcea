#include "sim/trails/network.h"

#include "sim/trails/junctions.h"

#define LONGEST_SEGMENT 25.0
/** Steeper than this is the raster's error, or a climb that the difficulty accounts for. */
#define STEEPEST 0.6

static const double ease_by_difficulty[THR_HARDEST + 1] = {1, 1, 0.9, 0.8, 0.7, 0.55, 0.4};

typedef struct {
    thr_network_t *network;
    thr_map_t uses;  /* per point: how often lines have it; 2 or more makes it a node */
    thr_map_t nodes; /* per point: its node + 1 */
} builder_t;

double thr_slope_toil(double grade)
{
    double steepness = fabs(thr_clamp(grade, -STEEPEST, STEEPEST) + 0.05) - 0.05;
    return steepness > 0 ? thr_exp(3.5 * steepness) - 1 : 0;
}

double thr_way_seconds(const thr_network_t *network, int32_t way)
{
    const thr_link_t *link = thr_way_link(network, way);
    if (link->lift)
        return link->length / link->lift->speed;
    return (link->length + link->toil[way & 1]) / (THR_USUAL_SPEED * link->ease);
}

static uint64_t key_of(thr_vec_t p)
{
    return thr_cell_key(llrint(p.x * 100), llrint(p.y * 100));
}

static int32_t node_at(builder_t *builder, thr_vec_t p)
{
    uint64_t *node = thr_map_put(&builder->nodes, key_of(p));
    if (!*node) {
        THR_PUSH(builder->network->nodes, p);
        *node = builder->network->nodes.count;
    }
    return (int32_t)*node - 1;
}

static void add_segments(thr_network_t *network, thr_link_t *link, thr_vec_t a, thr_vec_t b)
{
    int pieces = (int)ceil(thr_distance(a, b) / LONGEST_SEGMENT);
    for (int k = 0; k < pieces; k++) {
        thr_segment_t segment = {thr_add(a, thr_scale(thr_sub(b, a), (double)k / pieces)),
                                 thr_unit(thr_sub(b, a)), thr_distance(a, b) / pieces,
                                 .offset = (float)link->length,
                                 .link = (int32_t)network->links.count};
        segment.za = (float)thr_raster_height(network->terrain, segment.a);
        segment.zb = (float)thr_raster_height(network->terrain, thr_segment_end(&segment));
        THR_PUSH(network->segments, segment);
        if (!link->lift)
            THR_PUSH(network->paths.list, (thr_stroke_t){segment.a, thr_segment_end(&segment)});
        link->length += segment.length;
        link->count++;
    }
}

/** Gives all segments from `first` on one slope. */
static void grade_evenly(thr_network_t *network, size_t first)
{
    thr_segment_t *begin = network->segments.items + first;
    thr_segment_t *end = network->segments.items + network->segments.count;
    double whole = 0, gone = 0, low = begin->za, rise = end[-1].zb - low;
    for (const thr_segment_t *segment = begin; segment < end; segment++)
        whole += segment->length;
    for (thr_segment_t *segment = begin; segment < end; segment++) {
        segment->za = (float)(low + rise * gone / whole);
        gone += segment->length;
        segment->zb = (float)(low + rise * gone / whole);
    }
}

static void measure_slopes(thr_network_t *network)
{
    for (size_t i = 0; i < network->segments.count; i++) {
        thr_segment_t *segment = &network->segments.items[i];
        thr_link_t *link = &network->links.items[segment->link];
        for (int against = 0; against < 2; against++) {
            double rise = against ? segment->za - segment->zb : segment->zb - segment->za;
            segment->toil[against] = (float)thr_slope_toil(rise / segment->length);
            link->toil[against] += segment->toil[against] * segment->length;
            link->ascent[against] += THR_MAX(rise, 0);
        }
    }
}

/** `link` has the name and the properties. */
static void add_link(builder_t *builder, thr_link_t link, const thr_vec_t *points, size_t count)
{
    thr_network_t *network = builder->network;
    link.ends[0] = node_at(builder, points[0]);
    link.ends[1] = node_at(builder, points[count - 1]);
    link.first = (int32_t)network->segments.count;
    link.ease = ease_by_difficulty[link.difficulty];
    network->widest = THR_MAX(network->widest, link.width);
    for (size_t i = 1; i < count; i++)
        add_segments(network, &link, points[i - 1], points[i]);
    THR_PUSH(network->links, link);
}

static void add_course(builder_t *builder, const thr_course_t *course, const thr_vec_t *points)
{
    const thr_trail_t *trail = course->trail;
    thr_link_t link = {trail->entry.name, .width = trail->width, .difficulty = trail->difficulty,
                       .one_way = trail->one_way, .off_ground = trail->bridge || trail->tunnel};
    size_t first_segment = builder->network->segments.count;
    for (size_t from = 0, i = 1; i < course->count; i++)
        if (i == course->count - 1 || *thr_map_put(&builder->uses, key_of(points[i])) > 1) {
            add_link(builder, link, points + from, i - from + 1);
            from = i;
        }
    if (link.off_ground)
        grade_evenly(builder->network, first_segment);
}

static thr_vec_t station(thr_list_t lifts, int32_t index)
{
    const thr_chain_t *cable = THR_ITEM(lifts, thr_lift_t, index / 2).line->chains;
    return thr_on_centimetres(cable->points[index & 1 ? cable->count - 1 : 0]);
}

/** `approaches` has the nearest point of a trail for each station. */
static void add_lifts(builder_t *builder, thr_list_t lifts, const thr_vec_t *approaches)
{
    for (int32_t i = 0; i < 2 * lifts.count; i++) {
        thr_vec_t path[2] = {approaches[i], station(lifts, i)};
        if (key_of(path[0]) != key_of(path[1]))
            add_link(builder, (thr_link_t){"", .width = 3, .difficulty = THR_EASIEST}, path, 2);
    }
    builder->network->first_lift = (int32_t)builder->network->links.count;
    for (int32_t i = 0; i < lifts.count; i++) {
        const thr_lift_t *lift = &THR_ITEM(lifts, thr_lift_t, i);
        add_link(builder, (thr_link_t){lift->entry.name, .one_way = lift->one_way, .lift = lift},
                 lift->line->chains->points, (size_t)lift->line->chains->count);
    }
}

static bool list_exits(thr_network_t *network, thr_where_t where, thr_error_t *error)
{
    int32_t way_count = 2 * (int32_t)network->links.count;
    int32_t *first = network->first_exit = thr_alloc(network->nodes.count + 2, sizeof(int32_t));
    network->exits = thr_alloc((size_t)way_count, sizeof(int32_t));
    for (int32_t way = 0; way < way_count; way++) {
        thr_vec_t at = network->nodes.items[thr_way_start(network, way)];
        if (++first[thr_way_start(network, way) + 2] > THR_MOST_WAYS_AT_NODE)
            return thr_refuse(error, where, "more than %d trails meet at (%.2f, %.2f); remove some",
                              THR_MOST_WAYS_AT_NODE, at.x, at.y);
    }
    for (size_t node = 0; node < network->nodes.count; node++)
        first[node + 2] += first[node + 1];
    for (int32_t way = 0; way < way_count; way++)
        network->exits[first[thr_way_start(network, way) + 1]++] = way;
    return true;
}

bool thr_network_build(thr_network_t *network, const thr_scenario_t *scenario, thr_where_t where,
                       thr_error_t *error)
{
    thr_list_t lifts = thr_lifts_of(scenario), goals = scenario->goals;
    int32_t stop_count = goals.count + 2 * lifts.count;
    thr_vec_t *stops = thr_alloc((size_t)stop_count, sizeof *stops);
    for (int32_t i = 0; i < stop_count; i++)
        stops[i] = i < goals.count ? THR_ITEM(goals, thr_goal_t, i).shape->centre
                                   : station(lifts, i - goals.count);
    thr_courses_t joined = thr_junctions_make(thr_trails_of(scenario), stops, (size_t)stop_count);

    builder_t builder = {network};
    network->terrain = thr_terrain_of(scenario);
    for (size_t i = 0; i < joined.points.count; i++)
        ++*thr_map_put(&builder.uses, key_of(joined.points.items[i]));
    for (int32_t i = 0; i < stop_count; i++)
        ++*thr_map_put(&builder.uses, key_of(stops[i]));
    for (size_t i = 0; i < joined.courses.count; i++)
        add_course(&builder, &joined.courses.items[i],
                   joined.points.items + joined.courses.items[i].first);
    add_lifts(&builder, lifts, stops + goals.count);
    network->goal_nodes = thr_alloc((size_t)goals.count, sizeof(int32_t));
    for (int32_t i = 0; i < goals.count; i++)
        network->goal_nodes[i] = node_at(&builder, stops[i]);
    measure_slopes(network);
    thr_strokes_index(&network->paths);

    free(stops);
    free(joined.courses.items);
    free(joined.points.items);
    thr_map_free(&builder.uses);
    thr_map_free(&builder.nodes);
    if (!joined.courses.count)
        return thr_refuse(error, where, "there are no trails; add lines to the section 'trails'");
    return list_exits(network, where, error);
}

void thr_network_free(thr_network_t *network)
{
    free(network->nodes.items);
    free(network->links.items);
    free(network->segments.items);
    thr_strokes_free(&network->paths);
    free(network->exits);
    free(network->first_exit);
    free(network->goal_nodes);
}
