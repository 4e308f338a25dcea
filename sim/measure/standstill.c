/* Each rank sums up those who do not get on by square and goal. All ranks then join the squares. */
#include "base/hash.h"
#include "sim/geometry/sight.h"
#include "sim/measure/standstill_watch.h"
#include "sim/site/doors.h"
#include "sim/site/floors.h"
#include "sim/states/machine_private.h"

#define LEAST_PATIENCE 5.0 /* s; in between, half of the run */
#define MOST_PATIENCE 20.0
#define NEAR_DOOR 1.5 /* m */
#define STOREY 2.0F   /* m of height that one square takes in */

enum { SQUARE_BITS = THR_FIXED_BITS + 1, AROUND = 27 };

/* It starts with an id, as thr_team_requests() needs. */
typedef struct {
    int64_t first_id, people;
    int64_t column, row;
    int32_t storey, goal;
    thr_fixed_t x, y; /* sums */
    double since;
    float z;       /* of the first id */
    int32_t state; /* likewise */
} square_t;

typedef struct {
    THR_ARRAY(square_t) list;
    thr_map_t index; /* to one more than a square's place in the list */
} squares_t;

static square_t square_of(const thr_world_t *world, thr_row_t row, double since)
{
    const thr_agents_t *agents = &world->agents;
    return (square_t){.first_id = agents->id[row],
                      .people = 1,
                      .column = agents->x[row] >> SQUARE_BITS,
                      .row = agents->y[row] >> SQUARE_BITS,
                      .storey =
                          world->scenario->stacked ? (int32_t)lrintf(agents->z[row] / STOREY) : 0,
                      .goal = agents->goal[row],
                      .x = agents->x[row],
                      .y = agents->y[row],
                      .since = since,
                      .z = agents->z[row],
                      .state = agents->state[row]};
}

static uint64_t key_of(square_t square)
{
    return thr_mix(thr_cell_key(square.column, square.row)) +
           thr_cell_key(square.storey, square.goal);
}

static void add_square(squares_t *squares, square_t part)
{
    uint64_t *place = thr_map_put(&squares->index, key_of(part));
    if (*place == 0) {
        THR_PUSH(squares->list, part);
        *place = squares->list.count;
        return;
    }
    square_t *sum = &squares->list.items[*place - 1];
    square_t other = part.first_id < sum->first_id ? *sum : part;
    *sum = part.first_id < sum->first_id ? part : *sum;
    sum->people += other.people;
    sum->x += other.x;
    sum->y += other.y;
    sum->since = fmin(sum->since, other.since);
}

/* The place in the list of one of the squares round this one, itself included, or -1. Storeys
 * adjoin only along a stair, on which heights are close. */
static ptrdiff_t neighbour(const squares_t *squares, square_t square, int which)
{
    square.column += which % 3 - 1;
    square.row += which / 3 % 3 - 1;
    square.storey += which / 9 - 1;
    const uint64_t *place = thr_map_find(&squares->index, key_of(square));
    if (!place || (which / 9 != 1 && fabsf(squares->list.items[*place - 1].z - square.z) >= STOREY))
        return -1;
    return (ptrdiff_t)*place - 1;
}

static void free_squares(squares_t *squares)
{
    free(squares->list.items);
    thr_map_free(&squares->index);
    *squares = (squares_t){0};
}

/* Afterwards every rank has all squares, by their first id. */
static void share_squares(squares_t *squares, thr_team_t *team)
{
    thr_bytes_t bytes = {0};
    if (squares->list.count)
        thr_bytes_append(&bytes, squares->list.items, squares->list.count * sizeof(square_t));
    free_squares(squares);
    size_t count = thr_team_requests(team, &bytes, sizeof(square_t));
    for (size_t i = 0; bytes.items && i < count; i++)
        add_square(squares, ((const square_t *)bytes.items)[i]);
    free(bytes.items);
}

/* Per square, how many walk in it or next to it toward its goal. Release it with free(). */
static int64_t *count_passers(const squares_t *squares, thr_world_t *world, thr_indices_t walkers)
{
    int64_t *passers = thr_alloc(squares->list.count + 1, sizeof *passers);
    for (size_t i = 0; squares->list.count && i < walkers.count; i++) {
        square_t square = square_of(world, walkers.items[i], 0);
        for (int which = AROUND / 3; which < 2 * AROUND / 3; which++) {
            ptrdiff_t place = neighbour(squares, square, which);
            if (place >= 0)
                passers[place]++;
        }
    }
    world->team->sum(world->team, passers, squares->list.count + 1);
    return passers;
}

static thr_vec_t middle_of(const square_t *square)
{
    return (thr_vec_t){thr_to_metres(square->x / square->people),
                       thr_to_metres(square->y / square->people)};
}

static bool is_walled_off(const thr_world_t *world, const square_t *square, thr_vec_t other)
{
    thr_wall_filter_t filter = {UINT32_MAX, world->scenario->stacked ? square->z : NAN,
                                world->gate_shut};
    thr_vec_t at = middle_of(square);
    return thr_walls_block(&world->scenario->walls, at, thr_just_before(at, other), &filter);
}

static int32_t shut_door_at(const thr_world_t *world, const square_t *square)
{
    thr_list_t doors = thr_doors(world->scenario);
    thr_vec_t at = middle_of(square);
    int32_t nearest = -1;
    double least = NEAR_DOOR;
    for (int32_t i = 0; i < doors.count; i++) {
        const thr_door_t *door = &THR_ITEM(doors, thr_door_t, i);
        if (!world->gate_shut[door->gate])
            continue;
        thr_vec_t there = thr_shape_nearest(door->line ? door->line : door->area, at);
        if (thr_distance(at, there) >= least || is_walled_off(world, square, there))
            continue;
        thr_wall_t storey = {.style = thr_floor_style(thr_floors(world->scenario), door->floor)};
        if (thr_wall_spans(&storey, square->z)) {
            least = thr_distance(at, there);
            nearest = i;
        }
    }
    return nearest;
}

typedef struct {
    const thr_world_t *world;
    const squares_t *squares;
    const int64_t *passers;
    bool any_left;
    bool *is_taken; /* per square */
} joiner_t;

static thr_standstill_t join_from(const joiner_t *joiner, size_t first)
{
    const square_t *squares = joiner->squares->list.items, *fullest = &squares[first];
    thr_standstill_t place = {.first_id = fullest->first_id,
                              .goal = fullest->goal,
                              .state = fullest->state,
                              .door = -1,
                              .since = INFINITY};
    bool moves = false;
    THR_ARRAY(size_t) open = {0};
    THR_PUSH(open, first);
    joiner->is_taken[first] = true;
    for (size_t next = 0; next < open.count; next++) {
        const square_t *square = &squares[open.items[next]];
        place.people += square->people;
        place.since = fmin(place.since, square->since);
        place.door = place.door >= 0 ? place.door : shut_door_at(joiner->world, square);
        moves |= joiner->passers[open.items[next]] > 0;
        fullest = square->people > fullest->people ? square : fullest;
        for (int which = 0; which < AROUND; which++) {
            ptrdiff_t other = neighbour(joiner->squares, *square, which);
            if (other < 0 || joiner->is_taken[other] ||
                is_walled_off(joiner->world, square, middle_of(&squares[other])))
                continue;
            joiner->is_taken[other] = true;
            THR_PUSH(open, (size_t)other);
        }
    }
    free(open.items);
    place.at = middle_of(fullest);
    place.z = fullest->z;
    if (place.door < 0)
        place.kind = moves && joiner->any_left ? THR_IS_QUEUEING : THR_IS_STUCK;
    else if (THR_ITEM(thr_doors(joiner->world->scenario), thr_door_t, place.door).wait)
        place.kind = THR_IS_AT_SIGNAL;
    return place;
}

static int by_kind_and_size(const void *left, const void *right)
{
    const thr_standstill_t *a = left, *b = right;
    if (a->kind != b->kind)
        return THR_ORDER(a->kind, b->kind);
    return a->people != b->people ? THR_ORDER(b->people, a->people)
                                  : THR_ORDER(a->first_id, b->first_id);
}

static void add_places(thr_standstills_t *found, thr_world_t *world, const squares_t *squares,
                       thr_indices_t walkers)
{
    int64_t *passers = count_passers(squares, world, walkers);
    joiner_t joiner = {world, squares, passers, thr_any_left_lately(world, found->patience),
                       thr_alloc(squares->list.count + 1, sizeof(bool))};
    int64_t *counts[] = {[THR_IS_STUCK] = &found->stuck,
                         [THR_IS_QUEUEING] = &found->queueing,
                         [THR_IS_AT_SIGNAL] = &found->waiting};
    for (size_t i = 0; i < squares->list.count; i++) {
        if (joiner.is_taken[i])
            continue;
        thr_standstill_t place = join_from(&joiner, i);
        *counts[place.kind] += place.people;
        THR_PUSH(found->places, place);
    }
    if (found->places.count)
        qsort(found->places.items, found->places.count, sizeof(thr_standstill_t), by_kind_and_size);
    free(passers);
    free(joiner.is_taken);
}

thr_standstills_t thr_standstills_find(thr_world_t *world)
{
    double now = thr_world_time(world);
    double patience = thr_clamp(floor(now / 2), LEAST_PATIENCE, MOST_PATIENCE);
    squares_t squares = {0};
    thr_indices_t walkers = {0};
    int64_t waiting = 0;
    for (thr_row_t row = 0; row < world->table.count; row++) {
        if (thr_state_of(world, row)->final)
            continue;
        double since = thr_standstill_since(world, row);
        if (thr_waits_by_design(world, row))
            waiting++;
        else if (now - since >= patience)
            add_square(&squares, square_of(world, row, since));
        else
            THR_PUSH(walkers, row);
    }
    int64_t sums[] = {(int64_t)walkers.count, waiting};
    world->team->sum(world->team, sums, THR_COUNT(sums));
    thr_standstills_t found = {sums[0], sums[1], .patience = patience};
    share_squares(&squares, world->team);
    add_places(&found, world, &squares, walkers);
    free_squares(&squares);
    free(walkers.items);
    return found;
}
