/* A source becomes a crowd, or one for each period if its rate changes. */
#include <string.h>

#include "io/vadere/crowds.h"
#include "io/vadere/prepare.h"

#define AT_ONCE 1e9 /* persons per second: as soon as there is room */
#define SLACK 1e-9  /* in counting events, so that one at the very end counts */
enum { GROUP_QUANTILES = 20, MOST_INTERPOLATED_EVENTS = 10000000 };

typedef struct {
    thr_vadere_t *vadere;
    const thr_node_t *element;
    double each;  /* what an event makes: people, or groups */
    double party; /* people per group, on average */
    double left;  /* people that may still come */
} source_t;

/** Counted in what an event makes. */
typedef struct {
    double start, count, rate, burst;
    bool poisson;
} stream_t;

static double mean_group_size(thr_vadere_t *vadere, const thr_node_t *source)
{
    const thr_node_t *shares = thr_vadere_list(vadere, source, "groupSizeDistribution");
    double groups = 0, people = 0;
    for (int32_t i = 0; i < shares->count; i++) {
        groups += thr_vadere_item(vadere, shares, i);
        people += thr_vadere_item(vadere, shares, i) * (i + 1);
    }
    return groups > 0 ? people / groups : 1;
}

static void put_groups(thr_vadere_t *vadere, const thr_node_t *source, thr_node_t *crowd)
{
    thr_document_t *document = vadere->document;
    const thr_node_t *shares = thr_vadere_list(vadere, source, "groupSizeDistribution");
    double total = 0, reached = 0;
    for (int32_t i = 0; i < shares->count; i++)
        total += thr_vadere_item(vadere, shares, i);
    thr_node_t *sizes = thr_node_list(document, shares->where);
    bool any_group = false;
    for (int32_t i = 0; total > 0 && i < shares->count; i++) {
        reached += thr_vadere_item(vadere, shares, i) / total;
        for (; sizes->count + 0.5 < fmin(reached, 1) * GROUP_QUANTILES; any_group |= i > 0)
            thr_node_push(document, sizes, thr_node_number(document, shares->where, i + 1));
    }
    if (any_group)
        thr_node_set(
            document,
            thr_node_set(document, crowd, "group_size", thr_node_map(document, shares->where)),
            "one_of", sizes);
}

/** Warns of the submodels, which are lost, and returns whether the one for groups is among them. */
static bool has_group_model(thr_vadere_t *vadere, const thr_node_t *scenario)
{
    const thr_node_t *models = thr_vadere_at(scenario, "attributesModel");
    bool found = false;
    for (int32_t m = 0; models && m < models->count; m++) {
        const thr_node_t *names = thr_vadere_list(vadere, models->members[m].value, "submodels");
        for (int32_t i = 0; i < names->count; i++) {
            const thr_node_t *name = names->members[i].value;
            const char *dot = strrchr(name->text, '.');
            bool is_for_groups = strstr(name->text, "CentroidGroupModel") != NULL;
            found |= is_for_groups;
            thr_document_warn(
                vadere->document, name->where, "the submodel %.80s is not carried over%s",
                dot ? dot + 1 : name->text,
                is_for_groups ? "; groups keep together by Throng's rule, and a source "
                                "makes its number of groups times their mean size"
                              : "");
        }
    }
    return found;
}

void thr_vadere_settle_groups(thr_vadere_t *vadere, const thr_node_t *scenario)
{
    if (has_group_model(vadere, scenario))
        return;
    const thr_node_t *sources = thr_vadere_list(vadere, vadere->topography, "sources");
    for (int32_t i = 0; i < sources->count; i++) {
        const thr_node_t *source = sources->members[i].value;
        if (mean_group_size(vadere, source) == 1)
            continue;
        thr_node_t *shares = thr_vadere_at(source, "groupSizeDistribution");
        shares->count = 0;
        thr_document_warn(vadere->document, shares->where,
                          "source %s makes people who walk alone, as in Vadere: its group sizes "
                          "count only with the submodel CentroidGroupModel",
                          thr_vadere_id(source));
    }
}

static void put_place(thr_vadere_t *vadere, const thr_node_t *source, thr_node_t *crowd)
{
    thr_document_t *document = vadere->document;
    if (thr_vadere_at(source, "position"))
        thr_node_set(
            document, crowd, "at",
            thr_node_point(document, source->where, thr_vadere_point(vadere, source, "position")));
    else
        thr_node_set(document, crowd, "area", thr_vadere_shape(vadere, source, NULL));
}

/** `part` counts from 1, or is 0 if the source has only this stream. */
static void add_stream(source_t *source, stream_t stream, int part)
{
    thr_vadere_t *vadere = source->vadere;
    thr_arena_t *arena = &vadere->document->arena;
    double count = fmin(round(stream.count * source->party), source->left);
    double burst = round(stream.burst * source->party);
    if (count <= 0)
        return;
    source->left -= count;
    const char *name = thr_arena_print(arena, "source %s", thr_vadere_id(source->element));
    thr_node_t *crowd = thr_vadere_add_crowd(
        vadere, source->element, part ? thr_arena_print(arena, "%s, part %d", name, part) : name);
    put_place(vadere, source->element, crowd);
    thr_vadere_put_number(vadere, crowd, "count", count);
    thr_vadere_put_number(vadere, crowd, "rate", fmin(stream.rate * source->party, AT_ONCE));
    if (stream.start > 0)
        thr_vadere_put_number(vadere, crowd, "start", stream.start);
    if (burst > 1)
        thr_vadere_put_number(vadere, crowd, "burst", burst);
    if (stream.poisson)
        thr_vadere_put_text(vadere, crowd, "poisson", "true");
    const thr_node_t *body = thr_vadere_at(source->element, "spawner.eventElement");
    body = body ? body : thr_vadere_at(source->element, "attributesPedestrian");
    if (body)
        thr_vadere_put_body(vadere, body, crowd);
    put_groups(vadere, source->element, crowd);
}

static void add_time_series(source_t *source, const thr_node_t *d, double start, double end)
{
    const thr_node_t *counts = thr_vadere_list(source->vadere, d, "spawnsPerInterval");
    double length = thr_vadere_number(source->vadere, d, "intervalLength", NULL, NAN);
    for (int32_t i = 0; i < counts->count && start + i * length <= end; i++) {
        double count = thr_vadere_item(source->vadere, counts, i);
        add_stream(source, (stream_t){start + i * length, count, count / length}, i + 1);
    }
}

static double gap_of(source_t *source, const thr_node_t *d, double gap)
{
    if (gap == 0 && isfinite(source->left))
        return 1 / AT_ONCE;
    if (!(gap > 0))
        thr_error_set(source->vadere->error, THR_BAD_INPUT, d->where,
                      "the time between people is 0; make it longer");
    return gap > 0 ? gap : 1;
}

/** Events from `start` until `end` or just before. Returns when the next would be. */
static double add_events(source_t *source, const thr_node_t *d, double start, double end, int part)
{
    if (thr_vadere_class_is(d, "type", "SingleSpawn")) {
        double time = thr_vadere_number(source->vadere, d, "spawnTime", NULL, NAN);
        if (time <= source->vadere->finish_time)
            add_stream(source, (stream_t){time, source->each, AT_ONCE}, part);
        return fmax(start, end);
    }
    double gap = gap_of(source, d, thr_vadere_mean_gap(source->vadere, d));
    bool poisson =
        thr_vadere_class_is(d, "type", "Poisson") || thr_vadere_class_is(d, "type", "Exponential");
    double events = fmax(floor((end - start) / gap + SLACK) + 1, 0);
    add_stream(source,
               (stream_t){start, source->each * events, source->each / gap, source->each, poisson},
               part);
    return start + events * gap;
}

/* An event's time decides which distribution gives the gap after it. */
static void add_mixed(source_t *source, const thr_node_t *d, double start, double end)
{
    const double just_before = 1e-6;
    thr_vadere_t *vadere = source->vadere;
    const thr_node_t *times = thr_vadere_list(vadere, d, "switchpoints");
    const thr_node_t *parts = thr_vadere_list(vadere, d, "distributions");
    if (times->count + 1 != parts->count)
        thr_error_set(vadere->error, THR_BAD_INPUT, d->where,
                      "a mixed distribution needs one switchpoint less than it has distributions; "
                      "add or remove one");
    for (int32_t i = 0; i < parts->count; i++) {
        const thr_node_t *part = parts->members[i].value;
        const thr_node_t *older =
            thr_vadere_older_distribution(vadere, part, "interSpawnTimeDistribution");
        double until = i < times->count ? thr_vadere_item(vadere, times, i) - just_before : end;
        start = add_events(source, older ? older : part, start, fmin(until, end), i + 1);
    }
}

/* The number per event follows straight lines between points in time. */
static void add_interpolated(source_t *source, const thr_node_t *d, double start, double end)
{
    thr_vadere_t *vadere = source->vadere;
    const thr_node_t *times = thr_vadere_list(vadere, d, "xValues");
    const thr_node_t *counts = thr_vadere_list(vadere, d, "yValues");
    double gap = gap_of(source, d, thr_vadere_number(vadere, d, "spawnFrequency", NULL, NAN));
    if (times->count < 2 || times->count != counts->count ||
        (end - start) / gap > MOST_INTERPOLATED_EVENTS) {
        thr_error_set(
            vadere->error, THR_BAD_INPUT, d->where,
            "this distribution cannot be carried over; give it two or more xValues, as many "
            "yValues, and at most %d events",
            MOST_INTERPOLATED_EVENTS);
        return;
    }
    thr_document_warn(vadere->document, d->where,
                      "between two xValues people come evenly, as many as the yValues give; Vadere "
                      "adds noise, and some of its releases use a fixed curve instead");
    int32_t event = 0;
    for (int32_t i = 1; i < times->count; i++) {
        thr_vec_t a = {thr_vadere_item(vadere, times, i - 1),
                       thr_vadere_item(vadere, counts, i - 1)};
        thr_vec_t b = {thr_vadere_item(vadere, times, i), thr_vadere_item(vadere, counts, i)};
        int32_t first = event;
        double sum = 0;
        for (; b.x > a.x && start + event * gap <= fmin(b.x, end); event++)
            sum += fmax(a.y + (b.y - a.y) * fmax(start + event * gap - a.x, 0) / (b.x - a.x), 0);
        if (event > first)
            add_stream(source, (stream_t){start + first * gap, sum, sum / ((event - first) * gap)},
                       i);
    }
}

static const thr_node_t *distribution_of(thr_vadere_t *vadere, const thr_node_t *source)
{
    const thr_node_t *d = thr_vadere_at(source, "spawner.distribution");
    d = d ? d : thr_vadere_older_distribution(vadere, source, "interSpawnTimeDistribution");
    double delay = thr_vadere_number(vadere, source, "spawnDelay", NULL, -1);
    if (d && !(delay > 0 && thr_vadere_class_is(d, "type", "Constant")))
        return d;
    thr_node_t *constant = thr_node_map(vadere->document, source->where); /* Vadere's default */
    thr_vadere_put_text(vadere, constant, "type", "constant");
    thr_vadere_put_number(vadere, constant, "updateFrequency", delay > 0 ? delay : 1);
    return constant;
}

void thr_vadere_add_source(thr_vadere_t *vadere, const thr_node_t *element)
{
    double start =
        thr_vadere_number(vadere, element, "spawner.constraintsTimeStart", "startTime", 0);
    double end = thr_vadere_number(vadere, element, "spawner.constraintsTimeEnd", "endTime", start);
    double most = thr_vadere_number(vadere, element, "spawner.constraintsElementsMax",
                                    "maxSpawnNumberTotal", -1);
    source_t source = {
        vadere, element,
        thr_vadere_number(vadere, element, "spawner.eventElementCount", "spawnNumber", NAN),
        mean_group_size(vadere, element), most < 0 ? INFINITY : most};
    const thr_node_t *d = distribution_of(vadere, element);
    if (start > vadere->finish_time) {
        thr_document_warn(vadere->document, element->where,
                          "source %s starts after finishTime, and makes nobody",
                          thr_vadere_id(element));
        return;
    }
    if (end < start)
        thr_document_warn(vadere->document, element->where,
                          "source %s ends before it starts; it is taken to have one event",
                          thr_vadere_id(element));
    vadere->has_endless_source |= end >= vadere->finish_time && most < 0;
    end = fmin(end, vadere->finish_time);
    if (thr_vadere_class_is(d, "type", "TimeSeries"))
        add_time_series(&source, d, start, end);
    else if (end <= start && !thr_vadere_class_is(d, "type", "SingleSpawn"))
        add_stream(&source, (stream_t){start, source.each, AT_ONCE}, 0);
    else if (thr_vadere_class_is(d, "type", "Mixed"))
        add_mixed(&source, d, start, end);
    else if (thr_vadere_class_is(d, "type", "Interpolation"))
        add_interpolated(&source, d, start, end);
    else
        add_events(&source, d, start, end, 0);
}
