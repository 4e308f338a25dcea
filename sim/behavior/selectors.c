/* Ways to choose a goal. */
#include "sim/behavior/machine.h"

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

static const thr_param_t goal_list_params[] = {
    {"goals", THR_REFERENCE, 0, .help = "The goals to choose among",
     .flags = THR_REQUIRED | THR_LIST, .of = "goals"},
    {0},
};

static thr_list_t listed_candidates(const void *config)
{
    return *(const thr_list_t *)config;
}

static thr_choice_t nearest(void *self, thr_world_t *world, const thr_chooser_t *who)
{
    const thr_list_t *goals = self;
    thr_choice_t best = {THR_NO_GOAL_FREE};
    double least = INFINITY;
    for (int32_t i = 0; i < goals->count; i++) {
        int32_t index = THR_ITEM(*goals, int32_t, i);
        const thr_goal_t *goal = &THR_ITEM(world->scenario->goals, thr_goal_t, index);
        thr_vec_t centre = thr_add(goal->shape->centre, thr_goal_shift(world, goal));
        double distance = thr_distance(who->position, centre);
        if (distance < least && thr_goal_has_room(world, index)) {
            least = distance;
            best.goal = index;
        }
    }
    return best;
}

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
    {"selector", "nearest", "The goal whose centre is nearest in a straight line",
     .record = {sizeof(thr_list_t), goal_list_params},
     .ops = &(const thr_selector_ops_t){.choose = nearest, .candidates = listed_candidates}},
    {0},
};

const thr_module_t thr_module_selectors = {"selectors", elements};
