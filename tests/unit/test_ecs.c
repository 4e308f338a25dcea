#include "sim/plugin.h"
#include "tests/support/suite.h"

typedef struct {
    thr_table_t table;
    int64_t *id;
    float *private_value;
    uint8_t *scratch;
} sample_t;

static void make_sample(sample_t *sample, int32_t count)
{
    *sample = (sample_t){0};
    thr_table_bind(&sample->table, (thr_component_t){"id", 8, THR_MIGRATED | THR_GHOSTED},
                   &sample->id);
    thr_table_bind(&sample->table, (thr_component_t){"value", 4, THR_MIGRATED},
                   &sample->private_value);
    thr_table_bind(&sample->table, (thr_component_t){"scratch", 1, THR_SCRATCH, &(uint8_t){9}},
                   &sample->scratch);
    for (int32_t i = 0; i < count; i++) {
        thr_row_t row = thr_table_append(&sample->table, 1);
        sample->id[row] = i;
        sample->private_value[row] = (float)i + 0.5F;
        sample->scratch[row] = 1;
    }
}

static void the_hash_survives_migration_and_sorting(void)
{
    sample_t from;
    sample_t to;
    make_sample(&from, 200);
    make_sample(&to, 0);
    uint64_t hash = thr_table_hash(&from.table);
    thr_row_t order[200];
    for (int i = 0; i < 200; i++)
        order[i] = i * 7 % 200;
    thr_table_reorder(&from.table, order);
    CU_ASSERT_EQUAL(from.id[1], 7);

    thr_rows_t leaving = {(thr_row_t[]){0, 5, 198, 199}, 4};
    thr_bytes_t bytes = {0};
    thr_table_pack(&from.table, leaving, THR_MIGRATED, &bytes);
    thr_table_remove(&from.table, leaving);
    thr_table_unpack(&to.table, bytes.items, bytes.count, THR_MIGRATED);
    CU_ASSERT_EQUAL(to.table.count, 4);
    CU_ASSERT_EQUAL(to.private_value[1], 35.5F);
    CU_ASSERT_EQUAL(to.scratch[1], 9);
    CU_ASSERT_EQUAL(thr_table_hash(&from.table) + thr_table_hash(&to.table), hash);
    free(bytes.items);
    thr_table_free(&from.table);
    thr_table_free(&to.table);
}

static void the_hash_sees_who_has_which_value_and_ignores_unused_columns(void)
{
    sample_t sample;
    make_sample(&sample, 2);
    uint64_t hash = thr_table_hash(&sample.table);
    thr_table_bind(&sample.table, (thr_component_t){"new", 4, THR_MIGRATED, &(int32_t){-1}}, NULL);
    sample.scratch[0] = 77;
    CU_ASSERT_EQUAL(thr_table_hash(&sample.table), hash);
    sample.private_value[0] = 1.5F;
    sample.private_value[1] = 0.5F;
    CU_ASSERT_NOT_EQUAL(thr_table_hash(&sample.table), hash);
    thr_table_free(&sample.table);
}

static void ghosts_carry_only_ghosted_columns(void)
{
    sample_t sample;
    make_sample(&sample, 3);
    thr_bytes_t bytes = {0};
    thr_table_pack(&sample.table, (thr_rows_t){(thr_row_t[]){2}, 1}, THR_GHOSTED, &bytes);
    CU_ASSERT_EQUAL(bytes.count, 8);
    CU_ASSERT_EQUAL(thr_table_unpack(&sample.table, bytes.items, bytes.count, THR_GHOSTED), 3);
    CU_ASSERT(sample.table.count == 3 && sample.table.ghost_count == 1);
    CU_ASSERT(sample.id[3] == 2 && sample.private_value[3] == 0);
    free(bytes.items);
    thr_table_free(&sample.table);
}

static void system_order_is_derived(void)
{
    thr_system_t systems[] = {
        {"a reads", THR_PHASE_PLAN, .reads = "x speed"},
        {"b", THR_PHASE_PLAN, .reads = "speed", .writes = "speed", .after = "z"},
        {"z", THR_PHASE_PLAN, .writes = "speed"},
        {"early", THR_PHASE_EVENTS, .reads = "speed"},
    };
    thr_schedule_t schedule = {{systems, THR_COUNT(systems)}};
    thr_error_t error = {0};
    CU_ASSERT(thr_schedule_order(&schedule, &error));
    const char *expected[] = {"early", "z", "b", "a reads"};
    for (size_t i = 0; i < THR_COUNT(systems); i++)
        CU_ASSERT_STRING_EQUAL(systems[i].name, expected[i]);
}

static void a_circle_of_systems_is_refused(void)
{
    thr_system_t systems[] = {{"a", THR_PHASE_PLAN, .reads = "p", .writes = "q"},
                              {"b", THR_PHASE_PLAN, .reads = "q", .writes = "p"}};
    thr_schedule_t schedule = {{systems, THR_COUNT(systems)}};
    thr_error_t error = {0};
    CU_ASSERT_FALSE(thr_schedule_order(&schedule, &error));
    CU_ASSERT_PTR_NOT_NULL(strstr(error.text, "circle"));
}

static void the_registry_refuses_a_repeated_name(void)
{
    static const thr_element_type_t elements[] = {{"model", "social_force"}, {0}};
    static const thr_module_t module = {"copy", elements};
    thr_error_t error = {0};
    CU_ASSERT_FALSE(thr_registry_add(&module, &error));
    CU_ASSERT_PTR_NOT_NULL(strstr(error.text, "already a model 'social_force'"));
}

/* If this fails, plug-ins that users have built would be refused. */
static void plugins_see_the_layout_of_version_1(void)
{
    CU_ASSERT_EQUAL(THR_PLUGIN_LAYOUT, 0x20a0584801b006f0U);
}

THR_TEST_MAIN(TEST(plugins_see_the_layout_of_version_1),
              TEST(the_hash_survives_migration_and_sorting),
              TEST(the_hash_sees_who_has_which_value_and_ignores_unused_columns),
              TEST(ghosts_carry_only_ghosted_columns), TEST(system_order_is_derived),
              TEST(a_circle_of_systems_is_refused), TEST(the_registry_refuses_a_repeated_name))
