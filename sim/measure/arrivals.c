/* Who finished when and where, and how long they took.
 *
 * The channels are everybody, then each crowd, then each goal. Travel times go into a histogram for
 * everybody and one per crowd, whose bins widen with the time, so no rank keeps a list of people.
 */
#include "sim/measure/measure.h"

enum { BINS_PER_OCTAVE = 64, OCTAVES = 22, BINS = BINS_PER_OCTAVE * OCTAVES };

typedef struct {
    int64_t squared_steps;
    struct {
        int64_t people, steps;
    } bins[BINS];
} histogram_t;

static int bin_of(int64_t steps)
{
    int halvings = 0;
    for (; steps >= 2 * BINS_PER_OCTAVE; steps /= 2)
        halvings++;
    return THR_MIN(halvings * BINS_PER_OCTAVE + (int)steps, BINS - 1);
}

static void add_to_group(thr_measure_t *measure, int32_t group, int64_t step, int64_t steps)
{
    histogram_t *histogram = (histogram_t *)measure->arrivals.travel->bytes.items + group;
    histogram->squared_steps += steps * steps;
    histogram->bins[bin_of(steps)].people++;
    histogram->bins[bin_of(steps)].steps += steps;
    thr_ledger_add(&measure->ledger, measure->arrivals.channel + group, step, 1);
}

static int32_t exit_channel(const thr_measure_t *measure, const thr_world_t *world, int32_t goal)
{
    return measure->arrivals.channel + 1 + world->scenario->crowds.count + goal;
}

static void finish(thr_measure_t *measure, const thr_world_t *world, thr_row_t row, int64_t step)
{
    int64_t *born = &measure->arrivals.born[row];
    if (*born < 0)
        return;
    add_to_group(measure, 0, step, step - *born);
    if (world->agents.crowd[row] >= 0)
        add_to_group(measure, 1 + world->agents.crowd[row], step, step - *born);
    if (world->agents.goal[row] >= 0)
        thr_ledger_add(&measure->ledger, exit_channel(measure, world, world->agents.goal[row]),
                       step, 1);
    *born = -1;
}

static void on_created(void *self, thr_world_t *world, thr_rows_t rows)
{
    thr_measure_t *measure = self;
    for (int32_t i = 0; i < rows.count; i++)
        measure->arrivals.born[rows.items[i]] = world->step;
}

static void on_leaving(void *self, thr_world_t *world, thr_rows_t rows)
{
    for (int32_t i = 0; i < rows.count; i++)
        finish(self, world, rows.items[i], world->step);
}

void thr_arrivals_observe(thr_measure_t *measure, thr_world_t *world)
{
    if (!measure->arrivals.has_final_states)
        return;
    for (thr_row_t row = 0; row < world->table.count; row++)
        if (THR_ITEM(world->scenario->states, thr_state_t, world->agents.state[row]).final)
            finish(measure, world, row, world->step - 1);
}

void thr_arrivals_attach(thr_measure_t *measure, thr_world_t *world)
{
    const thr_scenario_t *scenario = world->scenario;
    thr_arrival_watch_t *watch = &measure->arrivals;
    int32_t groups = 1 + scenario->crowds.count;
    watch->channel = thr_ledger_reserve(&measure->ledger, groups + scenario->goals.count);
    watch->travel = thr_world_resource(world, "measure.travel", THR_SUMMED,
                                       (size_t)groups * sizeof(histogram_t));
    for (int32_t i = 0; i < scenario->states.count; i++)
        watch->has_final_states |= THR_ITEM(scenario->states, thr_state_t, i).final;
    thr_table_bind(&world->table, (thr_component_t){"measure.born", sizeof(int64_t), THR_WATCHING},
                   &watch->born);
    THR_PUSH(world->on_created, (thr_observer_t){on_created, measure});
    THR_PUSH(world->on_leaving, (thr_observer_t){on_leaving, measure});
}

/** The mean of the bin in which that share of the people is reached. */
static double steps_at(const histogram_t *histogram, double people, double share)
{
    int64_t seen = 0;
    for (int i = 0; i < BINS; i++) {
        seen += histogram->bins[i].people;
        if (seen > 0 && (double)seen >= share * people)
            return (double)histogram->bins[i].steps / (double)histogram->bins[i].people;
    }
    return NAN;
}

static thr_arrivals_t arrivals_of(thr_account_t account, const histogram_t *histogram, double dt)
{
    thr_passage_t finished = thr_account_passage(account, dt);
    double people = finished.count ? (double)finished.count : NAN;
    int64_t steps = 0;
    for (int i = 0; i < BINS; i++)
        steps += histogram->bins[i].steps;
    double mean = (double)steps / people;
    double variance = (double)histogram->squared_steps / people - mean * mean;
    return (thr_arrivals_t){finished,
                            {
                                .mean = mean * dt,
                                .deviation = sqrt(fabs(variance)) * dt,
                                .median = steps_at(histogram, people, 0.5) * dt,
                                .p95 = steps_at(histogram, people, 0.95) * dt,
                                .longest = steps_at(histogram, people, 1) * dt,
                            }};
}

void thr_arrivals_read(const thr_measure_t *measure, thr_world_t *world, thr_postings_t postings,
                       thr_results_t *results)
{
    int32_t crowds = world->scenario->crowds.count;
    int32_t goals = world->scenario->goals.count;
    int32_t channel = measure->arrivals.channel;
    histogram_t *histograms = (histogram_t *)thr_resource_totals(measure->arrivals.travel, world);
    results->everybody = arrivals_of(thr_account_of(postings, channel), histograms, world->dt);
    results->crowds = thr_arena_alloc(&results->arena, (size_t)crowds, sizeof *results->crowds);
    for (int32_t i = 0; i < crowds; i++)
        results->crowds[i] =
            arrivals_of(thr_account_of(postings, channel + 1 + i), &histograms[1 + i], world->dt);
    results->exits = thr_arena_alloc(&results->arena, (size_t)goals, sizeof *results->exits);
    for (int32_t i = 0; i < goals; i++)
        results->exits[i] = thr_account_passage(
            thr_account_of(postings, exit_channel(measure, world, i)), world->dt);
    free(histograms);
}
