/* Finds the nearest neighbours of many agents at once; nearest.h has the plan.
 *
 * Each candidate becomes one integer key: its squared distance, rounded, above the number of the
 * round in which the walk met it. Minima and maxima keep the smallest keys in order. Where two
 * distances round alike the ids may have to decide, which is left to thr_neighbours(). */
#include "sim/models/huddle.h"

#include "sim/simd/quads.h"

enum { ROUND_BITS = 10, MOST_ROUNDS = 1 << ROUND_BITS, NO_KEY = 0x7f000000 };
enum { USUAL_COUNT = 10 };   /* up to this many neighbours, the keys stay in registers */
#define KEY_STEPS 2080000.0F /* as many as keep every key below NO_KEY */
#define HANDEDNESS 0.02F     /* radians */

typedef struct {
    const void *model;
    thr_choose_t *choose;
    thr_nearest_t *nearest;
    thr_lane_walls_t walls;
    thr_neighbours_t found;
    thr_indices_t misses; /* the slots for which the short reach was not enough */
    thr_huddle_t huddle;
    thr_huddle_t stragglers; /* filled lane by lane */
    int straggler_count;
} search_t;

typedef struct {
    vi keys[THR_MOST_NEAREST + 1];
    int32_t first_round[THR_STRIPS + 1];
    vi first_slot[THR_STRIPS];
} ranking_t;

/* Two who stand on one spot see each other a little to either side. */
static void part_coincident(const thr_huddle_t *huddle, thr_other_t *other, vm coincide)
{
    const int64_t *ids = huddle->agents->id;
    THR_EACH_LANE(lane, coincide)
    {
        bool is_elder = ids[vi_in_lane(&huddle->row, lane)] < ids[vi_in_lane(&other->row, lane)];
        vf_set_lane(&other->offset.x, lane, is_elder ? 1e-3F : -1e-3F);
    }
}

static void steer_huddle(const search_t *search, thr_huddle_t *huddle)
{
    const thr_agents_t *agents = huddle->agents;
    for (int32_t k = 0; k < huddle->count; k++) {
        thr_other_t *other = &huddle->others[k];
        other->offset = v2_select(other->real, other->offset, (v2){vf_all(100), vf_all(0)});
        vm coincide = vf_equal(v2_dot(other->offset, other->offset), vf_all(0));
        if (vm_any(coincide))
            part_coincident(huddle, other, coincide);
        /* Everybody sees the others a degree to the left, so that a tie is passed on the right. */
        if (huddle->world->scenario->unstick)
            other->offset = v2_along(other->offset, vf_all(HANDEDNESS), v2_left(other->offset));
    }
    huddle->heading = v2_gather(agents->want_x, agents->want_y, huddle->row);
    huddle->wanted_speed = thr_own(huddle, agents->want_speed);
    huddle->wanted = v2_scale(huddle->heading, huddle->wanted_speed);
    v2 next = search->choose(search->model, huddle);
    vi_scatter(agents->next_vx, huddle->row, vf_bits(next.x), huddle->active);
    vi_scatter(agents->next_vy, huddle->row, vf_bits(next.y), huddle->active);
}

static void steer_stragglers(search_t *search)
{
    thr_huddle_t *huddle = &search->stragglers;
    huddle->active = vi_less(vi_lane(), vi_all(search->straggler_count));
    huddle->row = vi_select(huddle->active, huddle->row, vi_all(0));
    huddle->radius = thr_own(huddle, huddle->agents->radius);
    huddle->velocity = v2_gather(huddle->agents->vx, huddle->agents->vy, huddle->row);
    huddle->range = thr_own(huddle, search->nearest->range);
    for (int32_t k = 0; k < huddle->count; k++) {
        thr_other_t *other = &huddle->others[k];
        other->real = vi_less(vi_all(-1), other->row);
        other->row = vi_select(other->real, other->row, huddle->row);
        other->velocity = v2_gather(huddle->agents->vx, huddle->agents->vy, other->row);
        other->radius = vf_gather(huddle->agents->radius, other->row);
    }
    steer_huddle(search, huddle);
    search->straggler_count = huddle->count = 0;
}

static void search_alone(search_t *search, const thr_grid_t *grid, int32_t slot, bool is_sample)
{
    thr_huddle_t *huddle = &search->stragglers;
    thr_row_t row = grid->row[slot];
    float range = fminf(search->nearest->range[row], grid->reach);
    int32_t most = (int32_t)lrintf(fminf(search->nearest->most[row], THR_MOST_NEAREST));
    thr_neighbours(huddle->world, grid, slot, range, (size_t)most, &search->found);
    int32_t count = (int32_t)search->found.count;
    if (is_sample && most > 0)
        thr_nearest_sample(search->nearest, count,
                           count < most ? range
                                        : sqrtf(search->found.items[count - 1].distance_squared));

    int lane = search->straggler_count++;
    thr_lane_set(&huddle->row, lane, &row);
    for (; huddle->count < count; huddle->count++)
        huddle->others[huddle->count] = (thr_other_t){.row = vi_all(-1)};
    for (int32_t k = 0; k < count; k++) {
        const thr_neighbour_t *found = &search->found.items[k];
        thr_lane_set(&huddle->others[k].row, lane, &found->row);
        vf_set_lane(&huddle->others[k].offset.x, lane, found->x);
        vf_set_lane(&huddle->others[k].offset.y, lane, found->y);
    }
    if (search->straggler_count == THR_LANES)
        steer_stragglers(search);
}

/* Keeps the `size` smallest keys. `walls` is NULL if none can hide anybody. */
THR_INLINE void rank_strip(vf *keys, int size, const thr_lanes_t *lanes, thr_walk_t walk,
                           int32_t round, vf limit, const thr_lane_walls_t *walls)
{
    float steps = KEY_STEPS / (lanes->grid->reach * lanes->grid->reach);
    for (; walk.left; thr_walk_on(&walk), round++) {
        thr_pair_t pair = thr_walk_pair(lanes, &walk);
        vm counts = pair.real & vf_less(pair.distance_squared, limit);
        if (walls)
            counts &= vm_not(thr_lanes_hidden(walls, pair.x, pair.y));
        if (THR_LANES == 1 && !vm_any(counts))
            continue;
        vi key = vf_round(vf_keep(counts, pair.distance_squared) * steps) << ROUND_BITS | round;
        vf met = vf_from_bits(vi_select(counts, key, vi_all(NO_KEY)));
#pragma GCC unroll 11
        for (int k = size - 1; k > 0; k--)
            keys[k] = vf_min(vf_max(keys[k - 1], met), keys[k]);
        keys[0] = vf_min(met, keys[0]);
    }
}

/* False if the runs are too long for the keys. */
THR_INLINE bool rank(ranking_t *ranking, int size, const thr_lanes_t *lanes, vf limit,
                     const thr_lane_walls_t *walls)
{
    vf keys[THR_MOST_NEAREST + 1]; /* as floats they have the same order, and more ports */
    for (int k = 0; k < size; k++)
        keys[k] = vf_from_bits(vi_all(NO_KEY));
    ranking->first_round[0] = 0;
    thr_walk_t walks[THR_STRIPS];
    thr_walk_strips(lanes, walks);
    for (int strip = 0; strip < THR_STRIPS; strip++) {
        thr_walk_t walk = walks[strip];
        int32_t round = ranking->first_round[strip];
        if (round + walk.left > MOST_ROUNDS)
            return false;
        ranking->first_round[strip + 1] = round + walk.left;
        ranking->first_slot[strip] = vi_sub(walk.slot, vi_all(round));
        /* The usual case gets a loop of its own, from which the compiler drops all the tests. */
        if (walk.is_close && !lanes->stacked && walls->count == 0)
            rank_strip(keys, size, lanes, walk, round, limit, NULL);
        else
            rank_strip(keys, size, lanes, walk, round, limit, walls);
    }
    for (int k = 0; k < size; k++)
        ranking->keys[k] = vf_bits(keys[k]);
    return true;
}

THR_INLINE vi slot_of(const ranking_t *ranking, vi key)
{
    vi round = key & (MOST_ROUNDS - 1);
    vi first = ranking->first_slot[0];
    for (int strip = 1; strip < THR_STRIPS; strip++)
        first = vi_select(vi_less(round, vi_all(ranking->first_round[strip])), first,
                          ranking->first_slot[strip]);
    return vi_add(first, round);
}

THR_INLINE void fetch(thr_other_t *other, const thr_body_t *bodies, const vi *slots,
                      const thr_lanes_t *lanes)
{
    thr_quad_t motion = thr_gather_records(&bodies->x, sizeof *bodies, slots);
    thr_quad_t rest = thr_gather_records(&bodies->radius, sizeof *bodies, slots);
    other->offset.x = thr_lanes_offset(lanes->x, motion.a);
    other->offset.y = thr_lanes_offset(lanes->y, motion.b);
    other->velocity.x = vf_from_bits(motion.c);
    other->velocity.y = vf_from_bits(motion.d);
    other->radius = vf_from_bits(rest.a);
    other->row = rest.b;
}

/* Fills the huddle from the ranking. Returns how many each lane has, and marks those with a tie. */
static vi read_ranking(search_t *search, const ranking_t *ranking, const thr_lanes_t *lanes,
                       vi most, int32_t size, vm *tied)
{
    thr_huddle_t *huddle = &search->huddle;
    vi found = vi_all(0);
    vi slots[THR_MOST_NEAREST];
    for (huddle->count = 0; huddle->count < size; huddle->count++) {
        vi key = ranking->keys[huddle->count];
        vm real = vi_less(key, vi_all(NO_KEY)) & vi_less(vi_all(huddle->count), most);
        if (!vm_any(real))
            break;
        *tied |= real & vi_equal(key >> ROUND_BITS, ranking->keys[huddle->count + 1] >> ROUND_BITS);
        found = vi_select(real, vi_all(huddle->count + 1), found);
        slots[huddle->count] = vi_select(real, slot_of(ranking, key), lanes->slot);
        huddle->others[huddle->count].real = real;
    }
    for (int32_t k = 0; k < huddle->count; k++)
        fetch(&huddle->others[k], search->nearest->bodies.items, &slots[k], lanes);
    return found;
}

static void sample_first_lane(search_t *search, vi found, vm is_full)
{
    const thr_huddle_t *huddle = &search->huddle;
    int32_t count = vi_in_lane(&found, 0);
    vf distance = huddle->range;
    if (count > 0)
        distance = vf_select(is_full, v2_length(huddle->others[count - 1].offset), distance);
    thr_nearest_sample(search->nearest, count, vf_in_lane(&distance, 0));
}

static void search_together(search_t *search, const thr_lanes_t *lanes)
{
    const thr_grid_t *grid = lanes->grid;
    thr_huddle_t *huddle = &search->huddle;
    huddle->row = lanes->row;
    huddle->radius = lanes->radius;
    thr_other_t self;
    fetch(&self, search->nearest->bodies.items, &lanes->slot, lanes);
    huddle->velocity = self.velocity;
    huddle->range = thr_lanes_get(lanes, search->nearest->range);
    vi most = vf_round(vf_clamp(thr_lanes_get(lanes, search->nearest->most), 0, THR_MOST_NEAREST));
    most = vi_select(lanes->active, most, vi_all(0));
    int32_t size = vi_largest(most);
    search->walls.count = 0;
    if (lanes->world->scenario->walls_hide)
        thr_lanes_walls(lanes, grid->reach, &search->walls);

    ranking_t ranking;
    vf reach = vf_min(huddle->range, vf_all(grid->reach));
    bool is_ranked = size <= USUAL_COUNT
                         ? rank(&ranking, USUAL_COUNT + 1, lanes, reach * reach, &search->walls)
                         : rank(&ranking, size + 1, lanes, reach * reach, &search->walls);
    vm tied = vi_less(vi_all(is_ranked), vi_all(1));
    vi found = read_ranking(search, &ranking, lanes, most, is_ranked ? size : 0, &tied);
    vm is_full = vi_equal(found, most);
    vm is_complete = is_full | vf_at_most(huddle->range, vf_all(grid->reach));
    huddle->active = lanes->active & is_complete & vm_not(tied);
    if (vm_bits(huddle->active) & 1)
        sample_first_lane(search, found, is_full);
    if (vm_any(huddle->active))
        steer_huddle(search, huddle);

    THR_EACH_LANE(lane, lanes->active & is_complete & tied)
    search_alone(search, grid, lanes->first + (int32_t)lane, lane == 0);
    THR_EACH_LANE(lane, lanes->active & vm_not(is_complete))
    THR_PUSH(search->misses, lanes->first + (int32_t)lane);
}

static void search_misses(search_t *search, const thr_pass_t *pass, const thr_grid_t *short_grid)
{
    enum { MISSED = 1, SAMPLED = 2 };
    const thr_table_t *table = &pass->world->table;
    uint8_t *marks = thr_alloc((size_t)table->count + (size_t)table->ghost_count, 1);
    for (size_t i = 0; i < search->misses.count; i++) {
        int32_t slot = search->misses.items[i];
        marks[short_grid->row[slot]] = slot % THR_LANES == 0 ? SAMPLED : MISSED;
    }
    const thr_grid_t *grid =
        thr_nearest_wide_grid(search->nearest, pass->world, short_grid, &search->misses);
    for (int32_t slot = 0; slot < grid->count; slot++)
        if (marks[grid->row[slot]])
            search_alone(search, grid, slot, marks[grid->row[slot]] == SAMPLED);
    free(marks);
}

void THR_KERNEL(thr_steer_huddles)(const void *model, const thr_pass_t *pass, thr_choose_t *choose)
{
    thr_world_t *world = pass->world;
    search_t search = {model, choose, *(thr_nearest_t *const *)model};
    search.huddle = (thr_huddle_t){world, &world->agents, (float)world->dt, &search.walls};
    search.stragglers = search.huddle;
    const thr_grid_t *grid = thr_nearest_short_grid(search.nearest, pass);
    for (int32_t first = 0; first < grid->count; first += THR_LANES) {
        thr_lanes_t lanes = thr_lanes_at(pass, grid, first);
        if (vm_any(lanes.active))
            search_together(&search, &lanes);
    }
    if (search.misses.count)
        search_misses(&search, pass, grid);
    if (search.straggler_count)
        steer_stragglers(&search);
    free(search.walls.items);
    free(search.found.items);
    free(search.misses.items);
}

size_t THR_KERNEL(thr_huddle_find_walls)(const thr_huddle_t *huddle, vf range)
{
    range = vf_min(range, huddle->range);
    huddle->walls->count = 0;
    THR_EACH_LANE(lane, thr_huddle_near_walls(huddle, range))
    {
        thr_row_t row = vi_in_lane(&huddle->row, lane);
        thr_lane_walls_add(huddle->walls, lane,
                           thr_walls_near(huddle->world, row, vf_in_lane(&range, lane), false));
    }
    return huddle->walls->count;
}

v2 THR_KERNEL(thr_huddle_noise)(const thr_huddle_t *huddle)
{
    const uint64_t purpose = 0x6e6f697365; /* "noise" */
    v2 noise = v2_zero();
    THR_EACH_LANE(lane, huddle->active)
    {
        thr_random_t random =
            thr_agent_random(huddle->world, vi_in_lane(&huddle->row, lane), purpose);
        uint64_t bits = thr_random_bits(&random);
        vf_set_lane(&noise.x, lane, (float)(int16_t)bits / 32768);
        vf_set_lane(&noise.y, lane, (float)(int16_t)(bits >> 16) / 32768);
    }
    return noise;
}
