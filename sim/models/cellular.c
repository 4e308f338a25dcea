/* A floor-field cellular automaton (after Burstedde, Klauck, Schadschneider and Zittartz, 2001).
 *
 * Everybody holds one cell of a square lattice and walks to its centre at their own speed, so a
 * diagonal takes longer than a side. Just before arriving, they wish for one of the eight cells
 * around it. A step later all rivals see each other's wishes, as ghosts if need be, and each works
 * out the same winner. */
#include "base/hash.h"
#include "sim/models/model.h"
#include "sim/space/nearby.h"

#define REACH_IN_CELLS 4.5   /* of two people with a claim on one cell */
#define WALL_MARGIN 0.125    /* in cells: a centre that is nearer to a wall is closed */
#define WORTH_OF_STAYING 0.1 /* a move must gain more, per metre, to be likelier than waiting */
#define SWAP_BEND 0.9 /* the sine of the angle at which two who swap set off to their right */

enum { DIJKSTRA, EUCLIDEAN };
enum { AROUND = 9, MIDDLE = 4 }; /* a cell and its eight neighbours, row by row */

typedef struct {
    int32_t x, y;
} cell_t;

typedef struct {
    cell_t cell;
    uint8_t is_held, has_wish;
    uint8_t wish;    /* one of the cells around `cell` */
    uint8_t is_swap; /* the wish, or the move under way, is to change places with somebody */
    float stalled;   /* s since the last move that gained ground */
} seat_t;

typedef struct {
    double cell_size, sensitivity, friction, time_gap, patience;
    int32_t distance;
    seat_t *seat, *next_seat;
    uint64_t purpose;
} cellular_t;

/* One agent's turn. */
typedef struct {
    const cellular_t *model;
    thr_world_t *world;
    thr_row_t row;
    thr_vec_t position, heading;
    thr_near_walls_t walls;
    seat_t seat;
} turn_t;

/* What the neighbours do with the cells around an agent's; each mask has a bit per cell. */
typedef struct {
    unsigned taken;
    unsigned offered; /* their holders wish to swap with the agent */
    bool has_rival, is_beaten;
} survey_t;

static cell_t cell_at(const cellular_t *model, thr_vec_t p)
{
    return (cell_t){(int32_t)floor(p.x / model->cell_size), (int32_t)floor(p.y / model->cell_size)};
}

static cell_t cell_beside(cell_t cell, int which)
{
    return (cell_t){cell.x + which % 3 - 1, cell.y + which / 3 - 1};
}

static unsigned bit_of(cell_t cell, cell_t middle)
{
    int32_t x = cell.x - middle.x;
    int32_t y = cell.y - middle.y;
    return abs(x) <= 1 && abs(y) <= 1 ? 1U << (MIDDLE + 3 * y + x) : 0;
}

static bool is_same(cell_t a, cell_t b)
{
    return a.x == b.x && a.y == b.y;
}

/* The cells that a move needs, around `middle`. A diagonal also sweeps the two beside it. */
static unsigned swept(cell_t from, int which, cell_t middle)
{
    cell_t to = cell_beside(from, which);
    unsigned sides =
        bit_of((cell_t){from.x, to.y}, middle) | bit_of((cell_t){to.x, from.y}, middle);
    return bit_of(to, middle) | (from.x != to.x && from.y != to.y ? sides : 0);
}

static thr_vec_t way_to(const turn_t *turn, cell_t cell)
{
    thr_vec_t centre = thr_scale((thr_vec_t){cell.x + 0.5, cell.y + 0.5}, turn->model->cell_size);
    return thr_sub(centre, turn->position);
}

static bool is_open(const turn_t *turn, cell_t cell)
{
    thr_vec_t centre = way_to(turn, cell);
    for (int32_t i = 0; i < turn->walls.count; i++) {
        const thr_near_wall_t *wall = &turn->walls.items[i];
        thr_vec_t nearest = thr_segment_nearest((thr_vec_t){wall->ax, wall->ay},
                                                (thr_vec_t){wall->bx, wall->by}, centre);
        if (thr_distance(nearest, centre) < WALL_MARGIN * turn->model->cell_size)
            return false;
    }
    return !thr_walls_hide(turn->walls, (float)centre.x, (float)centre.y);
}

static bool can_step(const turn_t *turn, int which)
{
    unsigned needed = swept(turn->seat.cell, which, turn->seat.cell);
    for (int i = 0; i < AROUND && turn->walls.count > 0; i++)
        if ((needed >> i & 1) && !is_open(turn, cell_beside(turn->seat.cell, i)))
            return false;
    return true;
}

/* How much nearer the goal each metre of the move leads. */
static double gain(const turn_t *turn, int which)
{
    cell_t step = cell_beside((cell_t){0, 0}, which);
    return thr_dot(turn->heading, (thr_vec_t){step.x, step.y}) * (which % 2 ? 1 : M_SQRT1_2);
}

/* Somebody who is new, teleported, seen across a periodic seam or of another model holds no cell.
 */
static seat_t seat_of(const cellular_t *model, const thr_agents_t *agents, thr_row_t row)
{
    seat_t seat = model->seat[row];
    cell_t here = cell_at(model, thr_agent_position(agents, row));
    bool is_valid = (seat.is_held || seat.has_wish) && bit_of(seat.cell, here);
    return is_valid ? seat : (seat_t){.cell = here};
}

static uint64_t luck(const turn_t *turn, int64_t key)
{
    const thr_world_t *world = turn->world;
    uint64_t moment = thr_mix((uint64_t)world->scenario->seed ^ thr_mix((uint64_t)world->step));
    return thr_mix(moment ^ (uint64_t)key);
}

static void survey_one(const turn_t *turn, thr_row_t other, bool is_hidden, survey_t *survey)
{
    const thr_agents_t *agents = &turn->world->agents;
    cell_t middle = turn->seat.cell;
    seat_t theirs = seat_of(turn->model, agents, other);
    if (theirs.is_held)
        survey->taken |= bit_of(theirs.cell, middle);
    if (!is_hidden) {
        thr_vec_t position = thr_agent_position(agents, other);
        thr_vec_t velocity = {agents->vx[other], agents->vy[other]};
        thr_vec_t earlier = thr_sub(position, thr_scale(velocity, turn->model->time_gap));
        unsigned trail = bit_of(cell_at(turn->model, position), middle) |
                         bit_of(cell_at(turn->model, earlier), middle);
        /* Two who start in one cell must not keep each other out of it. */
        survey->taken |= trail & ~(1U << MIDDLE);
    }
    if (theirs.has_wish && theirs.is_swap) {
        if (is_same(cell_beside(theirs.cell, theirs.wish), middle))
            survey->offered |= bit_of(theirs.cell, middle);
    } else if (theirs.has_wish && turn->seat.has_wish &&
               (swept(theirs.cell, theirs.wish, middle) & swept(middle, turn->seat.wish, middle))) {
        survey->has_rival = true;
        survey->is_beaten |= luck(turn, agents->id[other]) > luck(turn, agents->id[turn->row]);
    }
}

/* Walls do not hide claims: two who cannot see each other round a corner may want one cell. */
static survey_t survey_around(const turn_t *turn, const thr_grid_t *grid, int32_t slot)
{
    const float *z = turn->world->agents.z;
    float reach = (float)(REACH_IN_CELLS * turn->model->cell_size);
    bool has_storeys = turn->world->scenario->stacked || turn->world->scenario->overhead;
    thr_runs_t runs = thr_grid_runs(grid, slot);
    survey_t survey = {0};
    for (int strip = 0; strip < THR_STRIPS; strip++)
        for (int32_t other = runs.begin[strip]; other < runs.end[strip]; other++) {
            float x = thr_grid_offset(grid->x[slot], grid->x[other]);
            float y = thr_grid_offset(grid->y[slot], grid->y[other]);
            thr_row_t row = grid->row[other];
            if (other == slot || x * x + y * y >= reach * reach ||
                (has_storeys && fabsf(z[row] - z[turn->row]) > THR_STOREY_GAP))
                continue;
            survey_one(turn, row, turn->walls.count && thr_walls_hide(turn->walls, x, y), &survey);
        }
    return survey;
}

static bool is_granted(const turn_t *turn, const survey_t *survey)
{
    const seat_t *seat = &turn->seat;
    if (seat->is_swap)
        return survey->offered >> seat->wish & 1;
    unsigned needed = seat->is_held ? swept(seat->cell, seat->wish, seat->cell) : 1U << seat->wish;
    if ((survey->taken & needed) || survey->is_beaten)
        return false;
    /* Friction: at times rivals hinder each other so that none of them moves. */
    thr_random_t random = thr_agent_random(turn->world, turn->row, ~turn->model->purpose);
    return !survey->has_rival || thr_random_uniform(&random) >= turn->model->friction;
}

static void wish_for(turn_t *turn, int which, bool is_swap)
{
    turn->seat.has_wish = true;
    turn->seat.wish = (uint8_t)which;
    turn->seat.is_swap = is_swap;
}

static void wish_for_first_cell(turn_t *turn, const survey_t *survey)
{
    double least = INFINITY;
    for (int i = 0; i < AROUND; i++) {
        cell_t cell = cell_beside(turn->seat.cell, i);
        double distance = thr_length(way_to(turn, cell));
        if (distance < least && !(survey->taken >> i & 1) && is_open(turn, cell)) {
            least = distance;
            wish_for(turn, i, false);
        }
    }
}

/* Draws among staying and the free cells, with odds of exp(sensitivity x gain). */
static void wish_for_step(turn_t *turn, const survey_t *survey)
{
    double odds[AROUND];
    double total = 0;
    for (int i = 0; i < AROUND; i++) {
        bool is_free = !(survey->taken & swept(turn->seat.cell, i, turn->seat.cell));
        if (i == MIDDLE)
            total += 1;
        else if (is_free && can_step(turn, i))
            total += thr_exp(turn->model->sensitivity * (gain(turn, i) - WORTH_OF_STAYING));
        odds[i] = total;
    }
    thr_random_t random = thr_agent_random(turn->world, turn->row, turn->model->purpose);
    double draw = thr_random_uniform(&random) * total;
    int drawn = 0;
    while (drawn < AROUND - 1 && odds[drawn] <= draw)
        drawn++;
    if (drawn != MIDDLE)
        wish_for(turn, drawn, false);
}

/* The best of the `candidates` that loses no ground. Without swaps, two files that meet in a door
 * would block it for ever. */
static void wish_for_swap(turn_t *turn, unsigned candidates)
{
    double best = -WORTH_OF_STAYING;
    for (int i = 1; i < AROUND; i += 2) /* the four sides */
        if ((candidates >> i & 1) && gain(turn, i) > best && can_step(turn, i)) {
            best = gain(turn, i);
            wish_for(turn, i, true);
        }
}

static void negotiate(turn_t *turn, const survey_t *survey, bool wants_to_go)
{
    seat_t *seat = &turn->seat;
    bool moves = seat->has_wish && is_granted(turn, survey);
    if (moves) {
        float stalled = gain(turn, seat->wish) > 0.5 ? 0 : seat->stalled;
        *seat = (seat_t){cell_beside(seat->cell, seat->wish), .is_held = true,
                         .is_swap = seat->is_swap, .stalled = stalled};
        return;
    }
    *seat = (seat_t){seat->cell, seat->is_held, .stalled = seat->stalled};
    if (!seat->is_held)
        wish_for_first_cell(turn, survey);
    else
        wish_for_swap(turn, survey->offered);
    if (seat->is_held && !seat->has_wish && wants_to_go) {
        wish_for_step(turn, survey);
        if (!seat->has_wish && seat->stalled > turn->model->patience)
            wish_for_swap(turn, survey->taken);
    }
}

/* Whether the goal lies in the agent's own cell, or close by in one that a wall has closed. */
static bool is_arriving(const turn_t *turn, thr_vec_t target)
{
    thr_vec_t way = thr_sub(target, turn->position);
    cell_t cell = cell_at(turn->model, target);
    if (thr_dot(way, turn->heading) <= 0 || !bit_of(cell, turn->seat.cell))
        return false;
    return !thr_walls_hide(turn->walls, (float)way.x, (float)way.y) &&
           (is_same(cell, turn->seat.cell) || !is_open(turn, cell));
}

static thr_vec_t take_turn(turn_t *turn, const thr_grid_t *grid, int32_t slot)
{
    const thr_agents_t *agents = &turn->world->agents;
    double dt = turn->world->dt;
    seat_t *seat = &turn->seat;
    bool rests = agents->want_speed[turn->row] == 0;
    double pace = rests ? agents->speed[turn->row] : agents->want_speed[turn->row];

    thr_vec_t target = thr_goal_target(turn->world, turn->row);
    if (rests)
        turn->heading = (thr_vec_t){0, 0};
    else if (turn->model->distance == EUCLIDEAN)
        turn->heading = thr_unit(thr_sub(target, turn->position));
    if (seat->is_held && !is_open(turn, seat->cell)) /* a door has shut */
        *seat = (seat_t){.cell = cell_at(turn->model, turn->position)};
    seat->stalled = rests ? 0 : seat->stalled + (float)dt;

    bool arrives = seat->is_held && is_arriving(turn, target);
    bool is_inside = is_same(cell_at(turn->model, turn->position), seat->cell);
    bool is_due = is_inside && (rests || thr_length(way_to(turn, seat->cell)) <= 2 * pace * dt);
    cell_t before = seat->cell;
    if (!seat->is_held || seat->has_wish || is_due) {
        survey_t survey = survey_around(turn, grid, slot);
        negotiate(turn, &survey, !rests && !arrives);
    }
    bool stays = is_same(before, seat->cell);
    if (!seat->is_held || (rests && is_inside && stays))
        return (thr_vec_t){0, 0};
    thr_vec_t way = arrives && stays ? thr_sub(target, turn->position) : way_to(turn, seat->cell);
    if (seat->is_swap && !seat->has_wish) { /* the two pass on arcs */
        double sine = SWAP_BEND * THR_MIN(thr_length(way) / turn->model->cell_size, 1);
        way = thr_rotate(way, (thr_vec_t){sqrt(1 - sine * sine), -sine});
    }
    return thr_scale(thr_unit(way), THR_MIN(pace, thr_length(way) / dt));
}

static float reach(void *self, const thr_world_t *world)
{
    (void)world;
    return (float)(REACH_IN_CELLS * ((const cellular_t *)self)->cell_size);
}

static void steer(void *self, const thr_pass_t *pass, float largest_reach)
{
    (void)largest_reach;
    const cellular_t *model = self;
    thr_world_t *world = pass->world;
    thr_agents_t *agents = &world->agents;
    const thr_grid_t *grid = thr_pass_grid(pass, reach(self, world));
    for (int32_t slot = 0; slot < grid->count; slot++) {
        thr_row_t row = grid->row[slot];
        if (!thr_pass_is_active(pass, row))
            continue;
        turn_t turn = {model,
                       world,
                       row,
                       thr_agent_position(agents, row),
                       {agents->want_x[row], agents->want_y[row]},
                       thr_walls_near(world, row, (float)(2.5 * model->cell_size), true),
                       seat_of(model, agents, row)};
        thr_vec_t velocity = take_turn(&turn, grid, slot);
        model->next_seat[row] = turn.seat;
        agents->next_vx[row] = (float)velocity.x;
        agents->next_vy[row] = (float)velocity.y;
    }
}

/* Neighbours read `seat` all through the passes, so it changes only after them. */
static void commit_seats(void *self, thr_world_t *world)
{
    const cellular_t *model = self;
    for (thr_row_t row = 0; row < world->table.count; row++)
        model->seat[row] = model->next_seat[row];
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    cellular_t *model = self;
    double *lattice = thr_world_service(world, "lattice", sizeof *lattice, NULL, NULL);
    if (*lattice > 0 && *lattice != model->cell_size)
        return thr_refuse(error, element->where,
                          "cell_size is %g here but %g elsewhere; all cellular crowds share one "
                          "lattice, so give them the same",
                          model->cell_size, *lattice);
    *lattice = model->cell_size;
    model->purpose = element->purpose;
    thr_table_bind(&world->table,
                   (thr_component_t){"seat", sizeof(seat_t), THR_MIGRATED | THR_GHOSTED},
                   &model->seat);
    thr_table_bind(&world->table, (thr_component_t){"next_seat", sizeof(seat_t), THR_SCRATCH},
                   &model->next_seat);
    thr_world_add_system(
        world, (thr_system_t){"seats", THR_PHASE_MOVE, commit_seats, model, .writes = "seat"});
    return true;
}

static const thr_param_t params[] = {
    {THR_FIELD(cellular_t, distance, THR_CHOICE), "dijkstra", NULL,
     "The floor field: the walking distance along the planner's way, or the straight distance",
     .of = "dijkstra euclidean"},
    {THR_FIELD(cellular_t, cell_size, THR_NUMBER), "0.4", "m", "The side of a cell", 0.2, 2},
    {THR_FIELD(cellular_t, sensitivity, THR_NUMBER), "30", NULL,
     "How surely people take the cell that gains most; 0 is a random walk", 0, 200},
    {THR_FIELD(cellular_t, friction, THR_NUMBER), "0.3", NULL,
     "The odds that nobody gets a cell that several want", 0, 0.99},
    {THR_FIELD(cellular_t, time_gap, THR_NUMBER), "0.4", "s",
     "How long a cell stays taken after somebody has walked out of it", 0, 1},
    {THR_FIELD(cellular_t, patience, THR_NUMBER), "6", "s",
     "How long people are held up before they swap cells with somebody oncoming", 0, 1e6},
    {0},
};

static const thr_model_ops_t ops = {
    .dt = 0.05, .reach = reach, .steer = steer, .first_order = true};

const thr_module_t thr_module_cellular = {
    .name = "cellular",
    .elements =
        (const thr_element_type_t[]){
            {"model", "cellular", "A floor-field cellular automaton, with one person per cell",
             .record = {sizeof(cellular_t), params}, .ops = &ops, .attach = attach},
            {0},
        },
};
