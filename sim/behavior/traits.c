/* Conditions on where and who a person is. */
#include "sim/geometry/region.h"
#include "sim/world/world.h"

typedef struct {
    const thr_shape_t *area;
} region_t;

static const thr_param_t region_params[] = {
    {THR_FIELD(region_t, area, THR_SHAPE), NULL, "m", "The area",
     .flags = THR_REQUIRED | THR_WHOLE},
    {0},
};

static bool prepare_region(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                           thr_error_t *error)
{
    (void)scenario;
    return thr_region_check(((const region_t *)self)->area, element->where, error);
}

static void test_inside(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    const thr_shape_t *area = ((const region_t *)self)->area;
    for (int32_t i = 0; i < rows.count; i++)
        holds[i] = thr_region_has(area, thr_agent_position(&world->agents, rows.items[i]));
}

static void test_outside(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    test_inside(self, world, rows, holds);
    for (int32_t i = 0; i < rows.count; i++)
        holds[i] = !holds[i];
}

typedef struct {
    thr_list_t any_of;
} members_t;

static const thr_param_t state_params[] = {
    {THR_FIELD(members_t, any_of, THR_REFERENCE), NULL, NULL, "The states",
     .flags = THR_REQUIRED | THR_LIST | THR_WHOLE, .of = "states"},
    {0},
};

static const thr_param_t profile_params[] = {
    {THR_FIELD(members_t, any_of, THR_REFERENCE), NULL, NULL, "The profiles",
     .flags = THR_REQUIRED | THR_LIST | THR_WHOLE, .of = "profiles"},
    {0},
};

static const thr_param_t id_params[] = {
    {THR_FIELD(members_t, any_of, THR_LONG), NULL, NULL, "The ids", 0, 1e18,
     THR_REQUIRED | THR_LIST | THR_WHOLE},
    {0},
};

static void test_column(const members_t *members, const int32_t *column, thr_rows_t rows,
                        bool *holds)
{
    for (int32_t i = 0; i < rows.count; i++) {
        holds[i] = false;
        for (int32_t k = 0; k < members->any_of.count; k++)
            holds[i] |= column[rows.items[i]] == THR_ITEM(members->any_of, int32_t, k);
    }
}

static void test_state(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    test_column(self, world->agents.state, rows, holds);
}

static void test_profile(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    test_column(self, world->agents.profile, rows, holds);
}

static void test_id(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    const members_t *members = self;
    for (int32_t i = 0; i < rows.count; i++) {
        holds[i] = false;
        for (int32_t k = 0; k < members->any_of.count; k++)
            holds[i] |= world->agents.id[rows.items[i]] == THR_ITEM(members->any_of, int64_t, k);
    }
}

typedef struct {
    const thr_property_t *name;
    float min, max;
    float *values;
} range_t;

static const thr_param_t range_params[] = {
    {THR_FIELD(range_t, name, THR_PROPERTY), NULL, NULL, "The property", .flags = THR_REQUIRED},
    {THR_FIELD(range_t, min, THR_FLOAT), "-1e30", NULL, "Its least value"},
    {THR_FIELD(range_t, max, THR_FLOAT), "1e30", NULL, "Its greatest value"},
    {0},
};

static bool attach_range(void *self, const thr_element_t *element, thr_world_t *world,
                         thr_error_t *error)
{
    range_t *range = self;
    if (range->min > range->max)
        return thr_refuse(error, element->where, "min is above max; swap them");
    thr_property_bind(world, range->name->name, &range->values);
    return true;
}

static void test_range(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    (void)world;
    const range_t *range = self;
    for (int32_t i = 0; i < rows.count; i++) {
        float value = range->values[rows.items[i]];
        holds[i] = value >= range->min && value <= range->max;
    }
}

typedef struct {
    double share;
    uint64_t purpose;
} chance_t;

static const thr_param_t chance_params[] = {
    {THR_FIELD(chance_t, share, THR_NUMBER), NULL, NULL, "The probability", 0, 1, THR_REQUIRED},
    {0},
};

static bool prepare_chance(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                           thr_error_t *error)
{
    (void)scenario, (void)error;
    ((chance_t *)self)->purpose = element->purpose;
    return true;
}

static void test_chance(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    const chance_t *chance = self;
    for (int32_t i = 0; i < rows.count; i++) {
        thr_row_t row = rows.items[i];
        thr_random_t random = thr_random((uint64_t)world->scenario->seed, chance->purpose,
                                         world->agents.id[row], world->agents.entered[row]);
        holds[i] = thr_random_uniform(&random) < chance->share;
    }
}

#define TESTED_BY(function) .ops = (&(const thr_condition_ops_t){.test = (function)})

static const thr_element_type_t elements[] = {
    {"condition", "inside", "The person's centre is in an area",
     .record = {sizeof(region_t), region_params}, TESTED_BY(test_inside),
     .prepare = prepare_region},
    {"condition", "outside", "The person's centre is not in an area",
     .record = {sizeof(region_t), region_params}, TESTED_BY(test_outside),
     .prepare = prepare_region},
    {"condition", "in_state", "The person is in one of these states",
     .record = {sizeof(members_t), state_params}, TESTED_BY(test_state)},
    {"condition", "profile", "The person has one of these profiles",
     .record = {sizeof(members_t), profile_params}, TESTED_BY(test_profile)},
    {"condition", "ids", "The person is one of these", .record = {sizeof(members_t), id_params},
     TESTED_BY(test_id)},
    {"condition", "property", "A property of the person is in a range, ends included",
     .record = {sizeof(range_t), range_params}, TESTED_BY(test_range), .attach = attach_range},
    {"condition", "chance", "Holds for a share of people, drawn once for each stay in a state",
     .record = {sizeof(chance_t), chance_params}, TESTED_BY(test_chance),
     .prepare = prepare_chance},
    {0},
};

const thr_module_t thr_module_traits = {"traits", elements};
