/* The asset "formation", from a list in the scenario or from Menge's formation file:
 * a count of border slots, then `x y weight` for these and for any further slots. */
#include "io/nav/tokens.h"
#include "io/scenario/build.h"
#include "io/text/text.h"
#include "sim/behavior/formation.h"

typedef THR_ARRAY(thr_formation_slot_t) slots_t;

static bool add_slot(slots_t *slots, const double numbers[3], thr_where_t where, thr_error_t *error)
{
    if (fmax(fabs(numbers[0]), fabs(numbers[1])) > 1e4)
        return thr_refuse(error, where, "this slot is over 10 km out; give it from the centre");
    if (numbers[2] < 0 || numbers[2] > 1e9)
        return thr_refuse(error, where, "a slot's weight is %g; give one from 0 to 1e9",
                          numbers[2]);
    if (slots->count == THR_FORMATION_LIMIT)
        return thr_refuse(error, where, "a formation has at most %d slots; split it in two",
                          THR_FORMATION_LIMIT);
    THR_PUSH(*slots, (thr_formation_slot_t){{numbers[0], numbers[1]}, numbers[2]});
    return true;
}

/** Frees the array. NULL unless `ok`. */
static const void *finish(thr_builder_t *builder, slots_t *slots, bool ok, thr_where_t where)
{
    if (ok && slots->count == 0)
        ok = thr_refuse(builder->error, where, "this formation has no slots; add some");
    thr_list_t *list = NULL;
    if (ok) {
        thr_arena_t *arena = &builder->scenario->arena;
        list = thr_arena_alloc(arena, 1, sizeof *list);
        list->items = thr_arena_copy(arena, slots->items, slots->count, sizeof *slots->items);
        list->count = (int32_t)slots->count;
    }
    free(slots->items);
    return list;
}

static const void *from_file(thr_builder_t *builder, const char *path, thr_where_t named_at)
{
    slots_t slots = {0};
    thr_tokens_t tokens = thr_tokens_open(builder, path, named_at);
    size_t border = (size_t)thr_tokens_count(&tokens, "the number of border slots", 0);
    while (tokens.ok && (slots.count < border || thr_tokens_are_left(&tokens))) {
        thr_vec_t at = thr_tokens_point(&tokens, "a slot's position");
        double numbers[] = {at.x, at.y, thr_tokens_number(&tokens, "a slot's weight")};
        tokens.ok = tokens.ok && add_slot(&slots, numbers, tokens.where, builder->error);
    }
    return finish(builder, &slots, thr_tokens_close(&tokens), (thr_where_t){path, 1});
}

static bool read_slot(const thr_node_t *node, slots_t *slots, thr_error_t *error)
{
    double numbers[3] = {0, 0, 1};
    bool ok = node->kind == THR_NODE_LIST && (node->count == 2 || node->count == 3);
    for (int32_t i = 0; ok && i < node->count; i++) {
        const thr_node_t *item = node->members[i].value;
        ok = item->kind == THR_NODE_SCALAR && thr_text_number(item->text, &numbers[i]);
    }
    if (!ok)
        return thr_refuse(error, node->where, "this is no slot; write [x, y] or [x, y, weight]");
    return add_slot(slots, numbers, node->where, error);
}

static const void *from_value(thr_builder_t *builder, const thr_node_t *node)
{
    slots_t slots = {0};
    bool ok = true;
    for (int32_t i = 0; ok && i < node->count; i++)
        ok = read_slot(node->members[i].value, &slots, builder->error);
    return finish(builder, &slots, ok, node->where);
}

const thr_asset_reader_t thr_asset_formation = {"formation", from_file, from_value};
