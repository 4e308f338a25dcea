/* Who is held up, where and for how long.
 *
 * A person's pace is their progress as a share of what they want, averaged over the last seconds.
 * Once per period of the ledger, the ranks join their counts of congested people per square. */
#include "sim/measure/measure.h"

#define MEMORY 2.0F       /* s */
#define BEGINS_BELOW 0.3F /* of the wanted speed */
#define ENDS_ABOVE 0.5F
#define SQUARE 2.0 /* m */
#define LEVEL 2.0  /* m of height that count as one storey */

struct thr_pace {
    float pace;
    int16_t is_congested, was_ever;
    int64_t since; /* step */
};

typedef struct {
    int64_t people, steps;
} totals_t;

typedef struct {
    int64_t level, y, x; /* the key that they are sorted by */
    int64_t first, last; /* steps */
    int64_t samples, people;
    int64_t z_sum; /* mm */
} square_t;

static int by_place(const void *left, const void *right)
{
    const square_t *a = left;
    const square_t *b = right;
    if (a->level != b->level)
        return THR_ORDER(a->level, b->level);
    return a->y != b->y ? THR_ORDER(a->y, b->y) : THR_ORDER(a->x, b->x);
}

/** Sorts the squares and joins those of one place. Two of the same step are one sample. */
static void join_squares(thr_bytes_t *bytes)
{
    square_t *squares = (square_t *)bytes->items;
    size_t count = bytes->count / sizeof *squares;
    if (count == 0)
        return;
    qsort(squares, count, sizeof *squares, by_place);
    square_t *kept = squares;
    for (const square_t *next = squares + 1; next < squares + count; next++) {
        if (by_place(kept, next) != 0) {
            *++kept = *next;
            continue;
        }
        kept->samples += kept->last == next->last ? 0 : next->samples;
        kept->first = THR_MIN(kept->first, next->first);
        kept->last = THR_MAX(kept->last, next->last);
        kept->people += next->people;
        kept->z_sum += next->z_sum;
    }
    bytes->count = (size_t)(kept + 1 - squares) * sizeof *squares;
}

static void sample_squares(thr_congestion_watch_t *watch, thr_world_t *world)
{
    thr_bytes_t now = {0};
    for (thr_row_t row = 0; row < world->table.count; row++) {
        if (!watch->pace[row].is_congested)
            continue;
        thr_vec_t at = thr_agent_position(&world->agents, row);
        double z = world->agents.z[row];
        square_t square = {
            .level = world->scenario->stacked ? llrint(z / LEVEL) : 0,
            .y = (int64_t)floor(at.y / SQUARE),
            .x = (int64_t)floor(at.x / SQUARE),
            .first = world->step,
            .last = world->step,
            .samples = 1,
            .people = 1,
            .z_sum = llrint(z * 1000),
        };
        thr_bytes_append(&now, &square, sizeof square);
    }
    join_squares(&now);
    world->team->gather(world->team, &now);
    join_squares(&now);
    if (now.count) {
        thr_bytes_append(&watch->squares->bytes, now.items, now.count);
        join_squares(&watch->squares->bytes);
    }
    free(now.items);
}

static void end_congestion(struct thr_pace *pace, thr_world_t *world, thr_row_t row)
{
    pace->is_congested = false;
    thr_event_emit(world, THR_EVENT_CONGESTION, row, -1,
                   (double)THR_MAX(world->step - pace->since, 1) * world->dt);
}

void thr_congestion_observe(thr_measure_t *measure, thr_world_t *world)
{
    thr_congestion_watch_t *watch = &measure->congestion;
    const thr_agents_t *agents = &world->agents;
    totals_t *totals = (totals_t *)watch->totals->bytes.items;
    float weight = fminf((float)world->dt / MEMORY, 1);
    for (thr_row_t row = 0; row < world->table.count; row++) {
        struct thr_pace *pace = &watch->pace[row];
        float wanted = agents->want_speed[row];
        float made = agents->vx[row] * agents->want_x[row] + agents->vy[row] * agents->want_y[row];
        float share = wanted > 0.05F && made < wanted ? made / wanted : 1;
        pace->pace += (share - pace->pace) * weight;
        if (pace->is_congested && pace->pace > ENDS_ABOVE) {
            end_congestion(pace, world, row);
        } else if (!pace->is_congested && pace->pace < BEGINS_BELOW) {
            totals->people += !pace->was_ever;
            *pace = (struct thr_pace){pace->pace, true, true, world->step};
            thr_event_emit(world, THR_EVENT_CONGESTION, row, -1, 0);
        }
        totals->steps += pace->is_congested;
    }
    if (world->step % measure->ledger.period == 0)
        sample_squares(watch, world);
}

static void on_leaving(void *self, thr_world_t *world, thr_rows_t rows)
{
    thr_congestion_watch_t *watch = self;
    for (int32_t i = 0; i < rows.count; i++)
        if (watch->pace[rows.items[i]].is_congested)
            end_congestion(&watch->pace[rows.items[i]], world, rows.items[i]);
}

void thr_congestion_attach(thr_measure_t *measure, thr_world_t *world)
{
    static const struct thr_pace unhindered = {.pace = 1};
    thr_congestion_watch_t *watch = &measure->congestion;
    thr_table_bind(&world->table,
                   (thr_component_t){"measure.pace", sizeof unhindered, THR_WATCHING, &unhindered},
                   &watch->pace);
    watch->totals = thr_world_resource(world, "measure.congested", THR_SUMMED, sizeof(totals_t));
    watch->squares = thr_world_resource(world, "measure.squares", THR_REPLICATED, 0);
    THR_PUSH(world->on_leaving, (thr_observer_t){on_leaving, watch});
}

/* ---- Adjoining squares make a jam ---- */

typedef struct {
    const square_t *squares;
    size_t count;
    bool *taken;
    size_t *stack;
    double dt, interval; /* s */
} flood_t;

static void add_square(thr_jam_t *jam, const square_t *square, const flood_t *flood)
{
    thr_vec_t low = {(double)square->x * SQUARE, (double)square->y * SQUARE};
    thr_vec_t middle = {low.x + SQUARE / 2, low.y + SQUARE / 2};
    double weight = (double)square->people * flood->interval;
    jam->person_seconds += weight;
    jam->centre = thr_add(jam->centre, thr_scale(middle, weight));
    jam->z += (double)square->z_sum / 1000 * flood->interval;
    jam->bounds =
        thr_box_with(thr_box_with(jam->bounds, low), (thr_vec_t){low.x + SQUARE, low.y + SQUARE});
    jam->from = fmin(jam->from, (double)square->first * flood->dt);
    jam->until = fmax(jam->until, (double)square->last * flood->dt);
    jam->seconds = fmax(jam->seconds, (double)square->samples * flood->interval);
}

static thr_jam_t jam_around(flood_t *flood, size_t seed)
{
    thr_jam_t jam = {.bounds = THR_EMPTY_BOX, .from = INFINITY};
    size_t depth = 0;
    flood->stack[depth++] = seed;
    flood->taken[seed] = true;
    while (depth) {
        const square_t *square = &flood->squares[flood->stack[--depth]];
        add_square(&jam, square, flood);
        for (int i = 0; i < 9; i++) {
            square_t key = {square->level, square->y + i / 3 - 1, square->x + i % 3 - 1};
            const square_t *next =
                bsearch(&key, flood->squares, flood->count, sizeof key, by_place);
            if (next && !flood->taken[next - flood->squares]) {
                flood->taken[next - flood->squares] = true;
                flood->stack[depth++] = (size_t)(next - flood->squares);
            }
        }
    }
    jam.centre = thr_scale(jam.centre, 1 / jam.person_seconds);
    jam.z /= jam.person_seconds;
    return jam;
}

static int worst_first(const void *left, const void *right)
{
    const thr_jam_t *a = left;
    const thr_jam_t *b = right;
    if (a->person_seconds != b->person_seconds)
        return THR_ORDER(b->person_seconds, a->person_seconds);
    return a->centre.x != b->centre.x ? THR_ORDER(a->centre.x, b->centre.x)
                                      : THR_ORDER(a->centre.y, b->centre.y);
}

void thr_congestion_read(const thr_measure_t *measure, thr_world_t *world, thr_results_t *results)
{
    const thr_congestion_watch_t *watch = &measure->congestion;
    totals_t *totals = (totals_t *)thr_resource_totals(watch->totals, world);
    results->congested_people = totals->people;
    results->congested_seconds = (double)totals->steps * world->dt;
    free(totals);

    size_t count = watch->squares->bytes.count / sizeof(square_t);
    flood_t flood = {
        .squares = (const square_t *)watch->squares->bytes.items,
        .count = count,
        .taken = thr_arena_alloc(&results->arena, count, sizeof(bool)),
        .stack = thr_arena_alloc(&results->arena, count, sizeof(size_t)),
        .dt = world->dt,
        .interval = (double)measure->ledger.period * world->dt,
    };
    results->jams = thr_arena_alloc(&results->arena, count, sizeof *results->jams);
    for (size_t i = 0; i < count; i++)
        if (!flood.taken[i])
            results->jams[results->jam_count++] = jam_around(&flood, i);
    qsort(results->jams, results->jam_count, sizeof *results->jams, worst_first);
}
