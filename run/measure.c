/* Puts what was measured, and who has not finished, into the summary, the output and the terminal.
 */
#include <inttypes.h>

#include "run/output.h"
#include "sim/measure/results.h"

enum { MOST_JAMS = 10, MOST_UNFINISHED = 20, MOST_PRINTED = 12 };

static json_t *figure(double value)
{
    return isfinite(value) ? json_real(round(value * 1e4) / 1e4) : json_null();
}

static json_t *passage_json(thr_passage_t passage)
{
    return json_pack("{sI so so so}", "count", (json_int_t)passage.count, "first",
                     figure(passage.first), "last", figure(passage.last), "flow",
                     figure(passage.flow));
}

static json_t *reading_json(const thr_reading_t *reading)
{
    if (reading->kind == THR_GAUGE_AREA)
        return json_pack("{so so so}", "density", figure(reading->density), "peak_density",
                         figure(reading->peak_density), "speed", figure(reading->speed));
    if (reading->kind == THR_GAUGE_COLLISIONS)
        return json_pack("{sI}", "collisions", (json_int_t)reading->passage.count);
    json_t *line = passage_json(reading->passage);
    json_object_update_new(line, json_pack("{so sI sI}", "flow_per_m",
                                           figure(reading->passage.flow / reading->size),
                                           "to_right", (json_int_t)reading->to_right, "to_left",
                                           (json_int_t)reading->to_left));
    return line;
}

static json_t *arrivals_json(const thr_arrivals_t *arrivals)
{
    const thr_travel_t *travel = &arrivals->travel;
    json_t *json = passage_json(arrivals->finished);
    json_object_set_new(json, "travel_time",
                        json_pack("{so so so so so}", "mean", figure(travel->mean), "sd",
                                  figure(travel->deviation), "median", figure(travel->median),
                                  "p95", figure(travel->p95), "max", figure(travel->longest)));
    return json;
}

static json_t *evacuation_json(const thr_results_t *results, const thr_scenario_t *scenario)
{
    json_t *exits = json_object();
    for (int32_t i = 0; i < scenario->goals.count; i++)
        if (results->exits[i].count)
            json_object_set_new(exits, THR_ITEM(scenario->goals, thr_goal_t, i).entry.name,
                                passage_json(results->exits[i]));
    json_t *crowds = json_array();
    for (int32_t i = 0; i < scenario->crowds.count; i++) {
        json_t *crowd =
            json_pack("{ss}", "name", THR_ITEM(scenario->crowds, thr_crowd_t, i).entry.name);
        json_object_update_new(crowd, arrivals_json(&results->crowds[i]));
        json_array_append_new(crowds, crowd);
    }
    json_t *json = arrivals_json(&results->everybody);
    json_object_update_new(json, json_pack("{so so}", "exits", exits, "crowds", crowds));
    return json;
}

static json_t *congestion_json(const thr_results_t *results)
{
    json_t *places = json_array();
    for (size_t i = 0; i < THR_MIN(results->jam_count, (size_t)MOST_JAMS); i++) {
        const thr_jam_t *jam = &results->jams[i];
        json_array_append_new(
            places, json_pack("{s[ooo] s[ffff] so so so so}", "at", figure(jam->centre.x),
                              figure(jam->centre.y), figure(jam->z), "box", jam->bounds.min.x,
                              jam->bounds.min.y, jam->bounds.max.x, jam->bounds.max.y, "from",
                              figure(jam->from), "until", figure(jam->until), "seconds",
                              figure(jam->seconds), "person_seconds", figure(jam->person_seconds)));
    }
    return json_pack("{sI so so}", "people", (json_int_t)results->congested_people,
                     "person_seconds", figure(results->congested_seconds), "places", places);
}

static void print_passage(const char *kind, const char *name, thr_passage_t passage)
{
    printf("%s %s: %" PRId64 " people", kind, name, passage.count);
    if (passage.count)
        printf(" from %.1f to %.1f s", passage.first, passage.last);
    if (isfinite(passage.flow))
        printf(", %.2f per second", passage.flow);
    putchar('\n');
}

static void print_results(const thr_results_t *results, const thr_scenario_t *scenario)
{
    for (int32_t i = 0; i < THR_MIN(results->reading_count, MOST_PRINTED); i++) {
        const thr_reading_t *reading = &results->readings[i];
        if (reading->kind == THR_GAUGE_LINE)
            print_passage("Line", reading->name, reading->passage);
        else if (reading->kind == THR_GAUGE_COLLISIONS)
            printf("Collisions %s: %" PRId64 "\n", reading->name, reading->passage.count);
        else if (isfinite(reading->speed))
            printf("Area %s: %.2f per m2 (at most %.2f), %.2f m/s\n", reading->name,
                   reading->density, reading->peak_density, reading->speed);
        else
            printf("Area %s: empty\n", reading->name);
    }
    for (int32_t i = 0, shown = 0; i < scenario->goals.count && shown < MOST_PRINTED; i++) {
        if (results->exits[i].count == 0)
            continue;
        print_passage("Exit", THR_ITEM(scenario->goals, thr_goal_t, i).entry.name,
                      results->exits[i]);
        shown++;
    }
    if (results->jam_count)
        printf("Congestion: %" PRId64 " people, worst near (%.0f, %.0f) for %.0f s\n",
               results->congested_people, results->jams->centre.x, results->jams->centre.y,
               results->jams->seconds);
}

typedef struct {
    const char *name;
    double time, value, speed;
} series_row_t;

static const thr_layout_field_t series_fields[] = {
    {THR_CELL(series_row_t, name), THR_CELL_TEXT, "the entry of `measure`"},
    {THR_CELL(series_row_t, time), THR_CELL_DOUBLE, "s: the start of the interval"},
    {THR_CELL(series_row_t, value), THR_CELL_DOUBLE,
     "people who crossed the line, persons per m2 in the area, or collisions"},
    {THR_CELL(series_row_t, speed), THR_CELL_DOUBLE, "m/s in the area, or NaN"},
    {0},
};

static const thr_layout_field_t jam_fields[] = {
    {"x", offsetof(thr_jam_t, centre.x), THR_CELL_DOUBLE, "m: the centre"},
    {"y", offsetof(thr_jam_t, centre.y), THR_CELL_DOUBLE, "m"},
    {THR_CELL(thr_jam_t, z), THR_CELL_DOUBLE, "m"},
    {THR_CELL(thr_jam_t, from), THR_CELL_DOUBLE, "s: when it was first seen"},
    {THR_CELL(thr_jam_t, until), THR_CELL_DOUBLE, "s: when it was last seen"},
    {THR_CELL(thr_jam_t, seconds), THR_CELL_DOUBLE, "s for which its worst square was congested"},
    {THR_CELL(thr_jam_t, person_seconds), THR_CELL_DOUBLE, "s, summed over people"},
    {0},
};

static void add_tables(thr_run_t *run, const thr_results_t *results)
{
    static const thr_layout_t series = {"measurements", sizeof(series_row_t), series_fields};
    static const thr_layout_t jams = {"congestion", sizeof(thr_jam_t), jam_fields};
    THR_ARRAY(series_row_t) rows = {0};
    for (int32_t r = 0; r < results->reading_count; r++) {
        const thr_reading_t *reading = &results->readings[r];
        for (size_t i = 0; i < reading->sample_count; i++) {
            thr_interval_t sample = reading->samples[i];
            THR_PUSH(rows, (series_row_t){reading->name, sample.time, sample.value, sample.speed});
        }
    }
    thr_output_add_table(run, &series, rows.items, rows.count);
    thr_output_add_table(run, &jams, results->jams, results->jam_count);
    free(rows.items);
}

/* Keeps `lowest` rising, and returns its new length. */
static size_t offer_id(int64_t lowest[MOST_UNFINISHED], size_t count, int64_t id)
{
    if (count == MOST_UNFINISHED && id > lowest[count - 1])
        return count;
    count += count < MOST_UNFINISHED;
    size_t at = count - 1;
    for (; at > 0 && lowest[at - 1] > id; at--)
        lowest[at] = lowest[at - 1];
    lowest[at] = id;
    return count;
}

/* The lowest ids among those who are in no final state. Collective. */
static json_t *unfinished_json(thr_world_t *world)
{
    int64_t lowest[MOST_UNFINISHED] = {0};
    size_t count = 0;
    for (thr_row_t row = 0; row < world->table.count; row++)
        if (!THR_ITEM(world->scenario->states, thr_state_t, world->agents.state[row]).final)
            count = offer_id(lowest, count, world->agents.id[row]);
    thr_bytes_t ids = {0};
    thr_bytes_append(&ids, lowest, count * sizeof *lowest);
    count = thr_team_requests(world->team, &ids, sizeof(int64_t));
    json_t *list = json_array();
    for (size_t i = 0; i < THR_MIN(count, (size_t)MOST_UNFINISHED); i++)
        json_array_append_new(list, json_integer(((int64_t *)ids.items)[i]));
    free(ids.items);
    return list;
}

static void list_unfinished(thr_run_t *run, bool speaks)
{
    json_t *ids = unfinished_json(run->world);
    json_object_set_new(run->summary, "unfinished_ids", ids);
    if (!speaks || json_array_size(ids) == 0)
        return;
    printf("Not finished: people");
    for (size_t i = 0; i < json_array_size(ids); i++)
        printf(" %lld", json_integer_value(json_array_get(ids, i)));
    printf(json_array_size(ids) == MOST_UNFINISHED ? " ...\n" : "\n");
}

static bool summarise(void *self, thr_run_t *run, thr_error_t *error)
{
    (void)self;
    if (error->status != THR_OK || run->ending == THR_RUNNING)
        return true;
    bool speaks = !run->options.quiet && run->team->team.rank == 0;
    if (run->ending != THR_ENDED_FINISHED)
        list_unfinished(run, speaks);
    thr_results_t results;
    if (!thr_results_collect(run->world, &results))
        return true;
    json_t *readings = json_object();
    for (int32_t i = 0; i < results.reading_count; i++)
        json_object_set_new(readings, results.readings[i].name, reading_json(&results.readings[i]));
    json_object_set_new(run->summary, "measure", readings);
    json_object_set_new(run->summary, "evacuation", evacuation_json(&results, run->scenario));
    json_object_set_new(run->summary, "congestion", congestion_json(&results));
    add_tables(run, &results);
    if (speaks)
        print_results(&results, run->scenario);
    thr_results_free(&results);
    return true;
}

const thr_attachment_t thr_attachment_measure = {"measure", 600, .close = summarise};
