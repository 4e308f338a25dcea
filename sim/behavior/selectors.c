/* Ways to choose a goal. */
#include "sim/geometry/random_point.h"
#include "sim/states/machine.h"

static thr_choice_t here(void *self, thr_world_t *world, const thr_chooser_t *who)
{
    (void)self, (void)world;
    return (thr_choice_t){THR_OWN_POINT, who->position};
}

static thr_choice_t same(void *self, thr_world_t *world, const thr_chooser_t *who)
{
    (void)self, (void)world;
    return (thr_choice_t){who->goal, who->goal_point};
}

typedef struct {
    bool x, y;
} mirror_t;

static const thr_param_t mirror_params[] = {
    {THR_FIELD(mirror_t, x, THR_BOOL), "true", NULL, "Change the sign of x"},
    {THR_FIELD(mirror_t, y, THR_BOOL), "true", NULL, "Change the sign of y"},
    {0},
};

static thr_choice_t mirror(void *data, thr_world_t *world, const thr_chooser_t *who)
{
    (void)world;
    const mirror_t *self = data;
    thr_vec_t p = who->position;
    return (thr_choice_t){THR_OWN_POINT, {self->x ? -p.x : p.x, self->y ? -p.y : p.y}};
}

static const thr_param_t one_goal_params[] = {
    {"goal", THR_REFERENCE, 0, .help = "Its name", .flags = THR_REQUIRED, .of = "goals"},
    {0},
};

static thr_choice_t one_goal(void *self, thr_world_t *world, const thr_chooser_t *who)
{
    (void)who;
    int32_t goal = *(const int32_t *)self;
    return (thr_choice_t){thr_goal_has_room(world, goal) ? goal : THR_NO_GOAL_FREE};
}

static thr_list_t only_candidate(const void *config)
{
    return (thr_list_t){config, 1};
}

typedef struct {
    thr_list_t goals; /* of int32_t */
    uint64_t purpose;
    bool has_capacities;
} among_t;

static const thr_param_t among_params[] = {
    {THR_FIELD(among_t, goals, THR_REFERENCE), .help = "The goals to choose among",
     .flags = THR_REQUIRED | THR_LIST, .of = "goals"},
    {0},
};

static bool prepare_among(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                          thr_error_t *error)
{
    (void)error;
    among_t *among = self;
    among->purpose = element->purpose;
    for (int32_t i = 0; i < among->goals.count; i++)
        among->has_capacities |=
            THR_ITEM(scenario->goals, thr_goal_t, THR_ITEM(among->goals, int32_t, i)).capacity > 0;
    return true;
}

static thr_list_t listed_candidates(const void *config)
{
    return ((const among_t *)config)->goals;
}

/** The goal with room whose distance times `sign` is least; the first of equals. */
static thr_choice_t by_distance(const among_t *among, const thr_world_t *world, thr_vec_t from,
                                double sign)
{
    thr_choice_t best = {THR_NO_GOAL_FREE};
    double least = INFINITY;
    for (int32_t i = 0; i < among->goals.count; i++) {
        int32_t index = THR_ITEM(among->goals, int32_t, i);
        const thr_goal_t *goal = &THR_ITEM(world->scenario->goals, thr_goal_t, index);
        thr_vec_t centre = thr_add(goal->shape->centre, thr_goal_shift(world, goal));
        double cost = sign * thr_distance(from, centre);
        if (cost < least && thr_goal_has_room(world, index)) {
            least = cost;
            best.goal = index;
        }
    }
    return best;
}

static thr_choice_t nearest(void *self, thr_world_t *world, const thr_chooser_t *who)
{
    return by_distance(self, world, who->position, 1);
}

static thr_choice_t farthest(void *self, thr_world_t *world, const thr_chooser_t *who)
{
    return by_distance(self, world, who->position, -1);
}

static thr_random_t random_for(const thr_world_t *world, uint64_t purpose, const thr_chooser_t *who)
{
    return thr_random((uint64_t)world->scenario->seed, purpose + who->draw, who->id, world->step);
}

static double odds_of(const thr_world_t *world, int32_t goal, bool by_weight)
{
    if (!thr_goal_has_room(world, goal))
        return 0;
    return by_weight ? THR_ITEM(world->scenario->goals, thr_goal_t, goal).weight : 1;
}

static thr_choice_t by_lot(const among_t *among, const thr_world_t *world, const thr_chooser_t *who,
                           bool by_weight)
{
    const int32_t *goals = among->goals.items;
    double total = 0;
    for (int32_t i = 0; i < among->goals.count; i++)
        total += odds_of(world, goals[i], by_weight);
    thr_random_t random = random_for(world, among->purpose, who);
    double ticket = thr_random_uniform(&random) * total;
    thr_choice_t drawn = {THR_NO_GOAL_FREE};
    for (int32_t i = 0; i < among->goals.count && ticket >= 0; i++) {
        double odds = odds_of(world, goals[i], by_weight);
        drawn.goal = odds > 0 ? goals[i] : drawn.goal;
        ticket -= odds;
    }
    return drawn;
}

static thr_choice_t at_random(void *self, thr_world_t *world, const thr_chooser_t *who)
{
    const among_t *among = self;
    if (among->has_capacities || among->goals.count == 0)
        return by_lot(among, world, who, false);
    /* The same draw, without going through thousands of goals for each person. */
    thr_random_t random = random_for(world, among->purpose, who);
    int32_t drawn = (int32_t)(thr_random_uniform(&random) * among->goals.count);
    return (thr_choice_t){THR_ITEM(among->goals, int32_t, THR_MIN(drawn, among->goals.count - 1))};
}

/* Goals of no weight are the last resort. */
static thr_choice_t weighted(void *self, thr_world_t *world, const thr_chooser_t *who)
{
    thr_choice_t drawn = by_lot(self, world, who, true);
    return drawn.goal >= 0 ? drawn : by_lot(self, world, who, false);
}

typedef struct {
    const thr_shape_t *by;
    uint64_t purpose;
} offset_t;

static const thr_param_t offset_params[] = {
    {THR_FIELD(offset_t, by, THR_SHAPE), NULL, "m", "An offset, or a shape to draw one from",
     .flags = THR_REQUIRED | THR_WHOLE},
    {0},
};

static bool prepare_offset(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                           thr_error_t *error)
{
    (void)scenario, (void)error;
    ((offset_t *)self)->purpose = element->purpose;
    return true;
}

static thr_choice_t offset(void *data, thr_world_t *world, const thr_chooser_t *who)
{
    const offset_t *self = data;
    thr_random_t random = random_for(world, self->purpose, who);
    return (thr_choice_t){THR_OWN_POINT,
                          thr_add(who->position, thr_random_point(self->by, &random))};
}

#define AMONG(function)                                                                            \
    .record = {sizeof(among_t), among_params}, .prepare = prepare_among,                           \
    .ops = (&(const thr_selector_ops_t){.choose = (function), .candidates = listed_candidates})

static const thr_element_type_t elements[] = {
    {"selector", "here", "The point where the person stands",
     .ops = &(const thr_selector_ops_t){.choose = here}},
    {"selector", "same", "The goal that the person already has",
     .ops = &(const thr_selector_ops_t){.choose = same}},
    {"selector", "mirror", "The person's position, mirrored in the axes",
     .record = {sizeof(mirror_t), mirror_params},
     .ops = &(const thr_selector_ops_t){.choose = mirror}},
    {"selector", "goal", "One named goal", .record = {sizeof(int32_t), one_goal_params},
     .ops = &(const thr_selector_ops_t){.choose = one_goal, .candidates = only_candidate}},
    {"selector", "offset", "A point relative to where the person stands",
     .record = {sizeof(offset_t), offset_params},
     .ops = &(const thr_selector_ops_t){.choose = offset}, .prepare = prepare_offset},
    {"selector", "nearest", "The goal whose centre is nearest in a straight line", AMONG(nearest)},
    {"selector", "farthest", "The goal whose centre is farthest in a straight line",
     AMONG(farthest)},
    {"selector", "random", "Any of the goals, with equal odds", AMONG(at_random)},
    {"selector", "weighted", "Any of the goals, with their weights as odds", AMONG(weighted)},
    {0},
};

const thr_module_t thr_module_selectors = {"selectors", elements};
