/* Conditions that are made of others. */
#include "sim/states/machine_private.h"

typedef struct {
    thr_list_t of; /* of const thr_element_t * */
} logic_t;

static const thr_param_t params[] = {
    {THR_FIELD(logic_t, of, THR_ELEMENT), NULL, NULL, "The conditions",
     .flags = THR_REQUIRED | THR_LIST | THR_WHOLE, .of = "condition"},
    {0},
};

static void enter(void *self, thr_world_t *world, thr_row_t row)
{
    thr_call_hooks(world, ((const logic_t *)self)->of, row, true);
}

static void leave(void *self, thr_world_t *world, thr_row_t row)
{
    thr_call_hooks(world, ((const logic_t *)self)->of, row, false);
}

/** Each row gets `verdict` as soon as one part answers `decisive`, and else the opposite. */
static void decide(const logic_t *logic, thr_world_t *world, thr_rows_t rows, bool *holds,
                   bool decisive, bool verdict)
{
    thr_row_t open[THR_BATCH];
    int32_t place[THR_BATCH];
    bool answers[THR_BATCH];
    int32_t count = rows.count;
    for (int32_t i = 0; i < count; i++) {
        open[i] = rows.items[i];
        place[i] = i;
        holds[i] = verdict;
    }
    for (int32_t k = 0; k < logic->of.count && count > 0; k++) {
        const thr_element_t *part = THR_ITEM(logic->of, thr_element_t *, k);
        const thr_condition_ops_t *ops = part->type->ops;
        ops->test(thr_self(world, part), world, (thr_rows_t){open, count}, answers);
        int32_t kept = 0;
        for (int32_t i = 0; i < count; i++) {
            open[kept] = open[i];
            place[kept] = place[i];
            kept += answers[i] != decisive;
        }
        count = kept;
    }
    for (int32_t i = 0; i < count; i++)
        holds[place[i]] = !verdict;
}

static void test_all(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    decide(self, world, rows, holds, false, false);
}

static void test_any(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    decide(self, world, rows, holds, true, true);
}

static void test_not(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    decide(self, world, rows, holds, true, false);
}

static const thr_element_type_t elements[] = {
    {"condition", "all", "All of these hold", .record = {sizeof(logic_t), params},
     .ops = &(const thr_condition_ops_t){{enter, leave}, test_all}},
    {"condition", "any", "At least one of these holds", .record = {sizeof(logic_t), params},
     .ops = &(const thr_condition_ops_t){{enter, leave}, test_any}},
    {"condition", "not", "This does not hold; of a list, none does",
     .record = {sizeof(logic_t), params},
     .ops = &(const thr_condition_ops_t){{enter, leave}, test_not}},
    {0},
};

const thr_module_t thr_module_logic = {"logic", elements};
