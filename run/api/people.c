/* People as columns, in the order of their ids. */
#include "base/suggest.h"
#include "run/api/simulation.h"

static void gather(const throng_simulation_t *simulation, thr_bytes_t *bytes)
{
    thr_team_t *team = simulation->run->world->team;
    if (!simulation->own_people)
        team->gather(team, bytes);
}

static int by_id(const void *a, const void *b)
{
    return THR_ORDER(((const thr_roll_entry_t *)a)->id, ((const thr_roll_entry_t *)b)->id);
}

/* Most steps move no row. */
static bool roll_still_holds(const throng_simulation_t *simulation, const int64_t *ids,
                             size_t count)
{
    bool holds = count == simulation->roll.count;
    for (size_t i = 0; holds && i < count; i++)
        holds = ids[simulation->roll.items[i].place] == simulation->roll.items[i].id;
    return holds;
}

static size_t call_the_roll(throng_simulation_t *simulation)
{
    if (simulation->knows_roll)
        return simulation->roll.count;
    const thr_world_t *world = simulation->run->world;
    thr_bytes_t bytes = {0};
    if (world->table.count)
        thr_bytes_append(&bytes, world->agents.id, (size_t)world->table.count * sizeof(int64_t));
    gather(simulation, &bytes);
    const int64_t *ids = (const int64_t *)bytes.items;
    size_t count = bytes.count / sizeof *ids;
    if (!roll_still_holds(simulation, ids, count)) {
        simulation->roll.count = 0;
        for (size_t i = 0; i < count; i++)
            THR_PUSH(simulation->roll, (thr_roll_entry_t){ids[i], (int64_t)i});
        if (count)
            qsort(simulation->roll.items, count, sizeof *simulation->roll.items, by_id);
    }
    free(bytes.items);
    simulation->knows_roll = true;
    return count;
}

size_t throng_count(throng_simulation_t *simulation)
{
    return simulation && simulation->run ? call_the_roll(simulation) : 0;
}

static bool has_room(throng_simulation_t *simulation, size_t capacity, thr_error_t *error)
{
    size_t count = call_the_roll(simulation);
    return count <= capacity ||
           thr_misuse(error, "there are %zu people, and room for %zu; ask throng_count()", count,
                      capacity);
}

throng_status_t throng_ids(throng_simulation_t *simulation, int64_t *ids, size_t capacity,
                           throng_error_t *error)
{
    thr_call_t call;
    if (thr_simulation_enter(simulation, &call) && has_room(simulation, capacity, &call.error))
        for (size_t i = 0; i < simulation->roll.count; i++)
            ids[i] = simulation->roll.items[i].id;
    return thr_call_end(&call, error);
}

typedef enum { POSITION, NUMBER, INDEX, SHARE_OF_WANTED_SPEED } kind_t;

typedef struct {
    const char *name;
    kind_t kind;
    const char *column; /* in the table, if it has another name there */
} field_t;

static const field_t fields[] = {
    {"x", POSITION},
    {"y", POSITION},
    {"z", NUMBER},
    {"vx", NUMBER},
    {"vy", NUMBER},
    {"want_vx", SHARE_OF_WANTED_SPEED, "want_x"},
    {"want_vy", SHARE_OF_WANTED_SPEED, "want_y"},
    {"goal_x", POSITION},
    {"goal_y", POSITION},
    {"goal", INDEX},
    {"state", INDEX},
    {"profile", INDEX},
    {"crowd", INDEX},
};

static const thr_column_t *find_column(const thr_table_t *table, const char *name, kind_t *kind,
                                       thr_error_t *error)
{
    field_t found = {NULL, NUMBER};
    for (size_t i = 0; i < THR_COUNT(fields) && !found.name; i++)
        found = strcmp(fields[i].name, name) == 0 ? fields[i] : found;
    if (!found.name && thr_registry_find_property(name))
        found.name = name;
    const thr_column_t *column =
        found.name ? thr_table_column(table, found.column ? found.column : name) : NULL;
    *kind = found.kind;
    if (column)
        return column;
    thr_suggestion_t suggestion = {.typed = name};
    for (size_t i = 0; i < THR_COUNT(fields); i++)
        thr_suggest_offer(&suggestion, fields[i].name);
    for (size_t i = 0; i < table->columns.count; i++)
        if (thr_registry_find_property(table->columns.items[i].component.name))
            thr_suggest_offer(&suggestion, table->columns.items[i].component.name);
    (void)thr_misuse(error, "people have no '%.100s' in this scenario; %s", name,
                     thr_suggest_advice(&suggestion));
    return NULL;
}

static double value_at(const thr_world_t *world, const void *data, kind_t kind, thr_row_t row)
{
    switch (kind) {
    case POSITION:
        return thr_to_metres(((const thr_fixed_t *)data)[row]);
    case INDEX:
        return ((const int32_t *)data)[row];
    case SHARE_OF_WANTED_SPEED:
        return (double)((const float *)data)[row] * world->agents.want_speed[row];
    default:
        return ((const float *)data)[row];
    }
}

static void read_column(throng_simulation_t *simulation, const char *name, double *values,
                        size_t capacity, thr_error_t *error)
{
    const thr_world_t *world = simulation->run->world;
    kind_t kind = NUMBER;
    const thr_column_t *column = find_column(&world->table, name, &kind, error);
    if (!column || !has_room(simulation, capacity, error))
        return;
    thr_bytes_t bytes = {0};
    double *own = thr_bytes_extend(&bytes, (size_t)world->table.count * sizeof *own);
    for (thr_row_t row = 0; row < world->table.count; row++)
        own[row] = value_at(world, column->data, kind, row);
    gather(simulation, &bytes);
    for (size_t i = 0; i < simulation->roll.count; i++)
        values[i] = ((const double *)bytes.items)[simulation->roll.items[i].place];
    free(bytes.items);
}

throng_status_t throng_columns(throng_simulation_t *simulation, const char *const *names,
                               double *values, size_t capacity, throng_error_t *error)
{
    thr_call_t call;
    thr_simulation_enter(simulation, &call);
    for (size_t i = 0; call.error.status == THR_OK && names && names[i]; i++)
        read_column(simulation, names[i], capacity ? values + i * capacity : values, capacity,
                    &call.error);
    return thr_call_end(&call, error);
}

throng_status_t throng_column(throng_simulation_t *simulation, const char *name, double *values,
                              size_t capacity, throng_error_t *error)
{
    const char *names[] = {name ? name : "", NULL};
    return throng_columns(simulation, names, values, capacity, error);
}
