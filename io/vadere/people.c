/* Sources and people placed by hand become crowds. */
#include "io/text/text.h"
#include "io/vadere/vadere.h"

#define AT_ONCE 1e9 /* persons per second: as soon as there is room */
enum { GROUP_QUANTILES = 20 };

static double mean_of(const thr_node_t *list)
{
    double sum = 0;
    for (int32_t i = 0; i < list->count; i++) {
        double number = 0;
        sum += thr_text_number(list->members[i].value->text, &number) ? number : 0;
    }
    return sum / THR_MAX(list->count, 1);
}

double thr_vadere_mean_gap(thr_vadere_t *vadere, const thr_node_t *d)
{
    if (thr_vadere_class_is(d, "type", "Constant"))
        return thr_vadere_number(vadere, d, "updateFrequency", NULL, NAN);
    if (thr_vadere_class_is(d, "type", "Poisson"))
        return 1 / thr_vadere_number(vadere, d, "numberPedsPerSecond", NULL, NAN);
    if (thr_vadere_class_is(d, "type", "Exponential"))
        return thr_vadere_number(vadere, d, "mean", NULL, NAN);
    double mean = NAN;
    if (thr_vadere_class_is(d, "type", "Normal"))
        mean = thr_vadere_number(vadere, d, "mean", NULL, NAN);
    if (thr_vadere_class_is(d, "type", "Empirical"))
        mean = mean_of(thr_vadere_list(vadere, d, "values"));
    if (thr_vadere_class_is(d, "type", "Binomial"))
        mean = thr_vadere_number(vadere, d, "trials", NULL, NAN) *
               thr_vadere_number(vadere, d, "p", NULL, NAN);
    if (isnan(mean))
        thr_error_set(vadere->error, THR_BAD_INPUT, d->where,
                      "this kind of distribution cannot be carried over here; use a constant, "
                      "Poisson, exponential, normal, binomial or empirical one");
    thr_document_warn(vadere->document, d->where,
                      "only the mean of this distribution, %g s, is carried over", mean);
    return isnan(mean) ? 1 : mean;
}

static void put_body(thr_vadere_t *vadere, const thr_node_t *attributes, thr_node_t *map)
{
    thr_document_t *document = vadere->document;
    thr_vadere_put_number(vadere, map, "radius",
                          thr_vadere_number(vadere, attributes, "radius", NULL, 0.2));
    thr_node_t *speed = thr_node_set(document, map, "speed", thr_node_map(document, map->where));
    thr_vec_t normal = {
        thr_vadere_number(vadere, attributes, "speedDistributionMean", NULL, 1.34),
        thr_vadere_number(vadere, attributes, "speedDistributionStandardDeviation", NULL, 0.26)};
    thr_node_set(document, speed, "normal", thr_node_point(document, map->where, normal));
    thr_vadere_put_number(vadere, speed, "min",
                          thr_vadere_number(vadere, attributes, "minimumSpeed", NULL, 0.5));
    thr_vadere_put_number(vadere, speed, "max",
                          thr_vadere_number(vadere, attributes, "maximumSpeed", NULL, 2.2));
}

/* People without a target stand where they are. */
static thr_node_t *add_crowd(thr_vadere_t *vadere, const thr_node_t *element, const char *name)
{
    thr_document_t *document = vadere->document;
    const thr_node_t *ids = thr_vadere_list(vadere, element, "targetIds");
    thr_node_t *crowd = thr_vadere_add(vadere, "crowds", NULL, element->where);
    thr_vadere_put_text(vadere, crowd, "name", name);
    thr_vadere_put_text(vadere, crowd, "profile", "pedestrian");
    if (ids->count > 0) {
        thr_node_set(document, crowd, "route", thr_vadere_route(vadere, ids, true));
        return crowd;
    }
    thr_vadere_put_text(vadere, crowd, "state", "idle");
    if (!thr_node_get(document->root, "states")) {
        thr_node_t *idle = thr_vadere_add(vadere, "states", "idle", element->where);
        thr_vadere_put_text(vadere, idle, "planner", "straight");
        thr_vadere_put_text(vadere, idle, "final", "true");
    }
    return crowd;
}

static void put_groups(thr_vadere_t *vadere, const thr_node_t *source, thr_node_t *crowd)
{
    thr_document_t *document = vadere->document;
    const thr_node_t *shares = thr_vadere_list(vadere, source, "groupSizeDistribution");
    double total = mean_of(shares) * shares->count;
    double reached = 0;
    thr_node_t *sizes = thr_node_list(document, shares->where);
    bool any_group = false;
    for (int32_t i = 0; total > 0 && i < shares->count; i++) {
        double share = 0;
        reached += thr_text_number(shares->members[i].value->text, &share) ? share / total : 0;
        for (; sizes->count + 0.5 < fmin(reached, 1) * GROUP_QUANTILES; any_group |= i > 0)
            thr_node_push(document, sizes, thr_node_number(document, shares->where, i + 1));
    }
    if (any_group)
        thr_node_set(
            document,
            thr_node_set(document, crowd, "group_size", thr_node_map(document, shares->where)),
            "one_of", sizes);
}

typedef struct {
    double start, count, rate, burst;
    bool poisson;
} stream_t;

static void add_stream(thr_vadere_t *vadere, const thr_node_t *source, stream_t stream, int part)
{
    thr_document_t *document = vadere->document;
    if (stream.count <= 0)
        return;
    const char *name = thr_arena_print(&document->arena, "source %s", thr_vadere_id(source));
    thr_node_t *crowd = add_crowd(
        vadere, source, part ? thr_arena_print(&document->arena, "%s, part %d", name, part) : name);
    thr_node_set(document, crowd, "area", thr_vadere_shape(vadere, source, NULL));
    thr_vadere_put_number(vadere, crowd, "count", stream.count);
    thr_vadere_put_number(vadere, crowd, "rate", stream.rate);
    if (stream.start > 0)
        thr_vadere_put_number(vadere, crowd, "start", stream.start);
    if (stream.burst > 1)
        thr_vadere_put_number(vadere, crowd, "burst", stream.burst);
    if (stream.poisson)
        thr_vadere_put_text(vadere, crowd, "poisson", "true");
    const thr_node_t *body = thr_vadere_at(source, "spawner.eventElement");
    body = body ? body : thr_vadere_at(source, "attributesPedestrian");
    if (body)
        put_body(vadere, body, crowd);
    put_groups(vadere, source, crowd);
}

/* Release 1.15 has a class name and a list of numbers where later ones have a mapping. */
static const thr_node_t *distribution_of(thr_vadere_t *vadere, const thr_node_t *source)
{
    static const char *const keys[] = {"updateFrequency", "numberPedsPerSecond", "mean",
                                       "spawnTime"};
    const thr_node_t *modern = thr_vadere_at(source, "spawner.distribution");
    thr_node_t *type = thr_vadere_at(source, "interSpawnTimeDistribution");
    thr_node_t *numbers = thr_vadere_at(source, "distributionParameters");
    if (modern || !type || !numbers)
        return modern;
    bool is_named = numbers->kind == THR_NODE_MAP;
    thr_node_t *d = is_named ? thr_node_copy(vadere->document, numbers)
                             : thr_node_map(vadere->document, type->where);
    thr_node_set(vadere->document, d, "type", type);
    if (is_named)
        return d;
    thr_node_set(vadere->document, d, "values", numbers);
    for (size_t i = 0; numbers->count > 0 && i < THR_COUNT(keys); i++)
        thr_node_set(vadere->document, d, keys[i], numbers->members[0].value);
    return d;
}

static void add_time_series(thr_vadere_t *vadere, const thr_node_t *source, const thr_node_t *d,
                            double start, double end, double most)
{
    const thr_node_t *counts = thr_vadere_list(vadere, d, "spawnsPerInterval");
    double length = thr_vadere_number(vadere, d, "intervalLength", NULL, NAN);
    for (int32_t i = 0; i < counts->count && start + i * length <= end; i++) {
        double count = 0;
        thr_text_number(counts->members[i].value->text, &count);
        add_stream(vadere, source,
                   (stream_t){start + i * length, fmin(count, most), count / length}, i + 1);
        most -= count;
    }
}

static void add_source(thr_vadere_t *vadere, const thr_node_t *source)
{
    double start =
        thr_vadere_number(vadere, source, "spawner.constraintsTimeStart", "startTime", 0);
    double end = thr_vadere_number(vadere, source, "spawner.constraintsTimeEnd", "endTime", start);
    double each =
        thr_vadere_number(vadere, source, "spawner.eventElementCount", "spawnNumber", NAN);
    double most = thr_vadere_number(vadere, source, "spawner.constraintsElementsMax",
                                    "maxSpawnNumberTotal", -1);
    const thr_node_t *d = distribution_of(vadere, source);
    most = most < 0 ? INFINITY : most;
    vadere->has_endless_source |= end >= vadere->finish_time && most == INFINITY;
    end = fmin(end, fmax(vadere->finish_time, start));
    if (thr_vadere_class_is(d, "type", "TimeSeries")) {
        add_time_series(vadere, source, d, start, end, most);
    } else if (thr_vadere_class_is(d, "type", "SingleSpawn")) {
        add_stream(vadere, source,
                   (stream_t){thr_vadere_number(vadere, d, "spawnTime", NULL, NAN),
                              fmin(each, most), AT_ONCE},
                   0);
    } else if (!d || end <= start) {
        add_stream(vadere, source, (stream_t){start, fmin(each, most), AT_ONCE}, 0);
    } else {
        double gap = thr_vadere_mean_gap(vadere, d);
        bool poisson = thr_vadere_class_is(d, "type", "Poisson") ||
                       thr_vadere_class_is(d, "type", "Exponential");
        if (!(gap > 0))
            thr_error_set(vadere->error, THR_BAD_INPUT, d->where,
                          "the time between people is 0; make it longer");
        double events = floor((end - start) / gap + 1e-9) + 1;
        add_stream(vadere, source,
                   (stream_t){start, fmin(each * events, most), each / gap, each, poisson}, 0);
    }
}

static void add_person(thr_vadere_t *vadere, const thr_node_t *person)
{
    thr_document_t *document = vadere->document;
    const thr_node_t *attributes = thr_vadere_at(person, "attributes");
    if (thr_vadere_at(person, "type") && !thr_vadere_class_is(person, "type", "PEDESTRIAN")) {
        thr_document_warn(document, person->where,
                          "element %s is no pedestrian, and is not carried over",
                          thr_vadere_id(attributes));
        return;
    }
    thr_node_t *crowd = add_crowd(
        vadere, person, thr_arena_print(&document->arena, "person %s", thr_vadere_id(attributes)));
    thr_node_set(
        document, crowd, "at",
        thr_node_point(document, person->where, thr_vadere_point(vadere, person, "position")));
    put_body(vadere, attributes, crowd);
    if (thr_vadere_at(person, "freeFlowSpeed"))
        thr_node_set(document, crowd, "speed", thr_vadere_at(person, "freeFlowSpeed"));
    if (thr_vadere_at(person, "velocity") &&
        thr_length(thr_vadere_point(vadere, person, "velocity")) > 0)
        thr_document_warn(document, person->where,
                          "the velocity of person %s is not carried over; they start at rest",
                          thr_vadere_id(attributes));
}

void thr_vadere_people(thr_vadere_t *vadere)
{
    const thr_node_t *attributes = thr_vadere_at(vadere->topography, "attributesPedestrian");
    put_body(vadere, attributes,
             thr_vadere_add(vadere, "profiles", "pedestrian",
                            (attributes ? attributes : vadere->topography)->where));
    thr_vadere_each(vadere, "dynamicElements", add_person);
    thr_vadere_each(vadere, "sources", add_source);
}
