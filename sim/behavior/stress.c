/* Stress (Kim, Guy, Manocha and Lin, 2012): a level from 0 to 1 that shifts a person's properties
 * from what they were. A person has one source of stress at a time; a new one takes over the level.
 */
#include "sim/behavior/stress.h"

#include "sim/behavior/property.h"
#include "sim/states/events.h"

enum { SPEED, RADIUS, NEIGHBOR_RANGE, MAX_NEIGHBORS, TIME_HORIZON, TRAIT_COUNT };

static const char *const trait_names[TRAIT_COUNT] = {"speed", "radius", "neighbor_range",
                                                     "max_neighbors", "time_horizon"};

typedef enum { COOL_DOWN, RESET, PAUSE, CONTINUE } course_t;

/** A person's column. */
typedef struct {
    int32_t source; /* from 1; 0 for a calm person */
    int32_t course; /* CONTINUE while in the source's state */
    float cool_time, rise_time, inner, outer;
    float calm[TRAIT_COUNT], shift[TRAIT_COUNT];
} stressed_t;

typedef struct {
    thr_distribution_t rise_time;
    const thr_shape_t *source;
    thr_distribution_t inner, outer;
    int32_t falloff;
    thr_distribution_t cool_time, shift[TRAIT_COUNT];
    int32_t after;

    struct stress *stress;
    int32_t number;
    uint64_t purpose;
} stressor_t;

typedef struct stress {
    THR_ARRAY(const stressor_t *) sources;
    stressed_t *people;
    float *level;
    const thr_property_t *traits[TRAIT_COUNT]; /* NULL for those that no source shifts */
    float *values[TRAIT_COUNT];
} stress_t;

#define SHIFT(name, trait, fallback, unit)                                                         \
    {                                                                                              \
        name, THR_DISTRIBUTION, offsetof(stressor_t, shift[trait]), fallback, unit,                \
            "Added to this property at full stress"                                                \
    }
#define RESPONSE_PARAMS                                                                            \
    SHIFT("speed", SPEED, "0.684", "m/s"), SHIFT("radius", RADIUS, "0", "m"),                      \
        SHIFT("neighbor_range", NEIGHBOR_RANGE, "0", "m"),                                         \
        SHIFT("max_neighbors", MAX_NEIGHBORS, "0", NULL),                                          \
        SHIFT("time_horizon", TIME_HORIZON, "0", "s"),                                             \
        {THR_FIELD(stressor_t, cool_time, THR_DISTRIBUTION),                                       \
         "5",                                                                                      \
         "s",                                                                                      \
         "From full stress to none",                                                               \
         0,                                                                                        \
         1e9},                                                                                     \
    {                                                                                              \
        THR_FIELD(stressor_t, after, THR_CHOICE), "cool_down", NULL,                               \
            "What stress does once the state is left", .of = "cool_down reset pause continue"      \
    }

static const thr_param_t timed_params[] = {
    {THR_FIELD(stressor_t, rise_time, THR_DISTRIBUTION), NULL, "s", "From none to full stress", 0,
     1e9, THR_REQUIRED},
    RESPONSE_PARAMS,
    {0},
};

static const thr_param_t distance_params[] = {
    {THR_FIELD(stressor_t, source, THR_SHAPE), NULL, "m", "What frightens", .flags = THR_REQUIRED},
    {THR_FIELD(stressor_t, inner, THR_DISTRIBUTION), "0", "m", "Full stress within this distance"},
    {THR_FIELD(stressor_t, outer, THR_DISTRIBUTION), NULL, "m", "None beyond this distance",
     .flags = THR_REQUIRED},
    {THR_FIELD(stressor_t, falloff, THR_CHOICE), "linear", NULL, "Between the two",
     .of = "linear quadratic"},
    RESPONSE_PARAMS,
    {0},
};

static void show(const stress_t *stress, thr_row_t row, float level)
{
    const stressed_t *person = &stress->people[row];
    for (int i = 0; i < TRAIT_COUNT; i++) {
        if (person->shift[i] == 0)
            continue;
        float value = thr_property_changed(stress->traits[i], person->calm[i], THR_CHANGE_ADD,
                                           level * person->shift[i]);
        stress->values[i][row] = i == MAX_NEIGHBORS ? roundf(value) : value;
    }
}

static void release(void *self)
{
    free(((stress_t *)self)->sources.items);
}

static stress_t *stress_of(thr_world_t *world, bool *is_new)
{
    return thr_world_service(world, "stress", sizeof(stress_t), release, is_new);
}

/** Where the calm value is kept, or NULL if stress does not shift that column for the person. */
static float *calm_value(const stress_t *stress, const float *column, thr_row_t row)
{
    for (int i = 0; i < TRAIT_COUNT; i++)
        if (stress->values[i] == column && stress->people[row].shift[i] != 0)
            return &stress->people[row].calm[i];
    return NULL;
}

float thr_calm_value(thr_world_t *world, const float *column, thr_row_t row)
{
    const float *calm = calm_value(stress_of(world, NULL), column, row);
    return calm ? *calm : column[row];
}

void thr_calm_value_set(thr_world_t *world, float *column, thr_row_t row, float value)
{
    const stress_t *stress = stress_of(world, NULL);
    float *calm = calm_value(stress, column, row);
    column[row] = value;
    if (calm) {
        *calm = value;
        show(stress, row, stress->level[row]);
    }
}

static void calm_down(const stress_t *stress, thr_row_t row)
{
    show(stress, row, 0);
    stress->level[row] = 0;
    stress->people[row] = (stressed_t){0};
}

static void enter(void *self, thr_world_t *world, thr_row_t row)
{
    const stressor_t *stressor = self;
    const stress_t *stress = stressor->stress;
    thr_random_t random = thr_agent_random(world, row, stressor->purpose);
    show(stress, row, 0);
    stressed_t *person = &stress->people[row];
    *person = (stressed_t){stressor->number, CONTINUE};
    person->cool_time = (float)thr_distribution_draw(&stressor->cool_time, &random);
    person->rise_time = (float)thr_distribution_draw(&stressor->rise_time, &random);
    person->inner = (float)thr_distribution_draw(&stressor->inner, &random);
    person->outer = (float)thr_distribution_draw(&stressor->outer, &random);
    for (int i = 0; i < TRAIT_COUNT; i++) {
        if (!stress->traits[i])
            continue;
        person->calm[i] = stress->values[i][row];
        person->shift[i] = (float)thr_distribution_draw(&stressor->shift[i], &random);
    }
    show(stress, row, stress->level[row]);
}

static void leave(void *self, thr_world_t *world, thr_row_t row)
{
    (void)world;
    const stressor_t *stressor = self;
    stressed_t *person = &stressor->stress->people[row];
    if (person->source != stressor->number)
        return;
    person->course = stressor->after;
    if (stressor->after == RESET)
        calm_down(stressor->stress, row);
}

static void apply(void *self, thr_world_t *world, thr_rows_t rows)
{
    for (int32_t i = 0; i < rows.count; i++)
        enter(self, world, rows.items[i]);
}

static double fright_at(const stressor_t *stressor, const stressed_t *person, thr_vec_t at)
{
    double distance = thr_distance(at, thr_shape_nearest(stressor->source, at));
    if (distance <= person->inner)
        return 1;
    if (distance >= person->outer)
        return 0;
    double share = (person->outer - distance) / (person->outer - person->inner);
    return stressor->falloff ? share * share : share;
}

static double next_level(const stress_t *stress, const thr_world_t *world, thr_row_t row)
{
    const stressed_t *person = &stress->people[row];
    const stressor_t *stressor = stress->sources.items[person->source - 1];
    double level = stress->level[row];
    double cooled = level - world->dt / fmax(person->cool_time, world->dt);
    if (person->course == PAUSE)
        return level;
    if (person->course == COOL_DOWN)
        return cooled;
    if (!stressor->source)
        return level + world->dt / fmax(person->rise_time, world->dt);
    return fmax(cooled, fright_at(stressor, person, thr_agent_position(&world->agents, row)));
}

static void update(void *self, thr_world_t *world)
{
    const stress_t *stress = self;
    for (thr_row_t row = 0; row < world->table.count; row++) {
        if (!stress->people[row].source)
            continue;
        stress->level[row] = (float)thr_clamp(next_level(stress, world, row), 0, 1);
        if (stress->level[row] == 0 && stress->people[row].course == COOL_DOWN)
            calm_down(stress, row);
        else
            show(stress, row, stress->level[row]);
    }
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    (void)error;
    stressor_t *stressor = self;
    bool is_new = false;
    stress_t *stress = stress_of(world, &is_new);
    if (is_new) {
        thr_table_bind(&world->table,
                       (thr_component_t){"stressed", sizeof(stressed_t), THR_MIGRATED},
                       &stress->people);
        thr_property_bind(world, "stress", &stress->level);
        thr_world_add_system(world, (thr_system_t){"stress", THR_PHASE_OBSERVE, update, stress});
    }
    for (int i = 0; i < TRAIT_COUNT; i++) {
        bool shifts = stressor->shift[i].kind != THR_CONSTANT || stressor->shift[i].a != 0;
        if (shifts && !stress->traits[i]) {
            stress->traits[i] = thr_registry_find_property(trait_names[i]);
            if (stress->traits[i])
                thr_property_bind(world, trait_names[i], &stress->values[i]);
        }
    }
    THR_PUSH(stress->sources, stressor); /* NOLINT(bugprone-sizeof-expression) */
    stressor->stress = stress;
    stressor->number = (int32_t)stress->sources.count;
    stressor->purpose = element->purpose;
    return true;
}

static const thr_action_ops_t action = {enter, leave};
static const thr_effect_ops_t effect = {apply, true};
static const char timed_help[] = "Stress that grows with time";
static const char distance_help[] = "Stress that grows with nearness to something";

static const thr_element_type_t elements[] = {
    {"action", "timed_stress", timed_help, .record = {sizeof(stressor_t), timed_params},
     .ops = &action, .attach = attach},
    {"effect", "timed_stress", timed_help, .record = {sizeof(stressor_t), timed_params},
     .ops = &effect, .attach = attach},
    {"action", "distance_stress", distance_help, .record = {sizeof(stressor_t), distance_params},
     .ops = &action, .attach = attach},
    {"effect", "distance_stress", distance_help, .record = {sizeof(stressor_t), distance_params},
     .ops = &effect, .attach = attach},
    {0},
};

static const thr_property_t properties[] = {
    {"stress", "0", NULL, "How stressed the person is; timed_stress and distance_stress change it",
     0, 1},
    {0},
};

const thr_module_t thr_module_stress = {"stress", elements, properties};
