/* The condition `clear`: nobody else was in an area when the step began, at whatever range.
 *
 * A fixed area needs one sum. For an area that moves with the person, ranks tell each other which
 * coarse cells their people look into, and then share only those who stand in such cells. */
#include "base/hash.h"
#include "sim/geometry/region.h"
#include "sim/world/world.h"

#define LEAST_CELL 1.0    /* m */
#define LEAST_COARSE 16.0 /* m */

typedef struct {
    thr_vec_t at;
    float z;
    int32_t counts; /* whether it is of the class that is looked for */
} person_t;

typedef struct {
    person_t person;
    int64_t rank;
} shared_t;

typedef struct {
    uint64_t cell;
    int64_t rank;
} interest_t;

typedef struct {
    const thr_shape_t *area;
    bool relative;
    int32_t class;

    float *classes;
    THR_ARRAY(person_t) people; /* by row, then other ranks' */
    int32_t owned;
    int64_t inside; /* of a fixed area, on all ranks */
    /* A hash table of `people` by cell, made on first use in a step. Links count from 1. */
    THR_ARRAY(int32_t) heads, links;
    bool indexed;
} clear_t;

static const thr_param_t params[] = {
    {THR_FIELD(clear_t, area, THR_SHAPE), NULL, "m", "The area", .flags = THR_REQUIRED},
    {THR_FIELD(clear_t, relative, THR_BOOL), "false", NULL, "The area is relative to the person"},
    {THR_FIELD(clear_t, class, THR_INT), "-1", NULL, "Only people of this class count; -1 for all"},
    {0},
};

/** Cells are at least as large as the area, so that it meets no more than four. */
static uint64_t cell_of(const clear_t *clear, double least, thr_vec_t p)
{
    thr_vec_t size = thr_sub(clear->area->bounds.max, clear->area->bounds.min);
    return thr_cell_key((int64_t)floor(p.x / fmax(size.x * 1.001, least)),
                        (int64_t)floor(p.y / fmax(size.y * 1.001, least)));
}

static int cells_seen_from(const clear_t *clear, double least, thr_vec_t p, uint64_t cells[4])
{
    thr_box_t box = thr_box_grown(clear->area->bounds, 1e-5);
    uint64_t low = cell_of(clear, least, thr_add(p, box.min));
    uint64_t high = cell_of(clear, least, thr_add(p, box.max));
    uint64_t mixed = (low & UINT32_MAX) | (high & ~(uint64_t)UINT32_MAX);
    cells[0] = low;
    cells[1] = high;
    cells[2] = mixed;
    cells[3] = low ^ high ^ mixed;
    return low == high ? 1 : mixed == low || mixed == high ? 2 : 4;
}

/** Fills `wanted` with the coarse cells that other ranks look into. Collective. */
static void learn_interests(const clear_t *clear, thr_team_t *team, thr_map_t *wanted)
{
    thr_map_t mine = {0};
    thr_bytes_t bytes = {0};
    for (int32_t row = 0; row < clear->owned; row++) {
        uint64_t cells[4];
        int count = cells_seen_from(clear, LEAST_COARSE, clear->people.items[row].at, cells);
        for (int i = 0; i < count; i++)
            if ((*thr_map_put(&mine, cells[i]))++ == 0)
                thr_bytes_append(&bytes, &(interest_t){cells[i], team->rank}, sizeof(interest_t));
    }
    team->gather(team, &bytes);
    const interest_t *interests = (const interest_t *)bytes.items;
    for (size_t i = 0; i < bytes.count / sizeof *interests; i++)
        if (interests[i].rank != team->rank)
            thr_map_put(wanted, interests[i].cell);
    free(bytes.items);
    thr_map_free(&mine);
}

static void share_people(clear_t *clear, thr_team_t *team)
{
    thr_map_t wanted = {0};
    thr_bytes_t bytes = {0};
    learn_interests(clear, team, &wanted);
    for (int32_t row = 0; row < clear->owned; row++) {
        person_t person = clear->people.items[row];
        if (person.counts && thr_map_find(&wanted, cell_of(clear, LEAST_COARSE, person.at)))
            thr_bytes_append(&bytes, &(shared_t){person, team->rank}, sizeof(shared_t));
    }
    team->gather(team, &bytes);
    const shared_t *shared = (const shared_t *)bytes.items;
    for (size_t i = 0; i < bytes.count / sizeof *shared; i++)
        if (shared[i].rank != team->rank)
            THR_PUSH(clear->people, shared[i].person);
    free(bytes.items);
    thr_map_free(&wanted);
}

static bool blocks_fixed_area(const clear_t *clear, person_t person)
{
    return person.counts && thr_region_has(clear->area, person.at);
}

static void take_snapshot(void *self, thr_world_t *world)
{
    clear_t *clear = self;
    clear->owned = world->table.count;
    clear->people.count = 0;
    clear->indexed = false;
    clear->inside = 0;
    for (thr_row_t row = 0; row < clear->owned; row++) {
        person_t person = {thr_agent_position(&world->agents, row), world->agents.z[row],
                           clear->class < 0 || clear->classes[row] == (float)clear->class};
        THR_PUSH(clear->people, person);
        clear->inside += !clear->relative && blocks_fixed_area(clear, person);
    }
    if (!clear->relative)
        world->team->sum(world->team, &clear->inside, 1);
    else if (world->team->size > 1)
        share_people(clear, world->team);
}

static int32_t *head_of(const clear_t *clear, uint64_t cell)
{
    return &clear->heads.items[thr_mix(cell) % THR_MAX(clear->heads.count, 1U)];
}

static void index_people(clear_t *clear)
{
    clear->heads.count = clear->people.count + 1;
    THR_RESERVE(clear->heads, clear->heads.count);
    THR_RESERVE(clear->links, clear->heads.count);
    for (size_t i = 0; i < clear->heads.count; i++)
        clear->heads.items[i] = 0;
    for (size_t i = 0; i < clear->people.count; i++) {
        if (!clear->people.items[i].counts)
            continue;
        int32_t *head = head_of(clear, cell_of(clear, LEAST_CELL, clear->people.items[i].at));
        clear->links.items[i + 1] = *head;
        *head = (int32_t)i + 1;
    }
    clear->indexed = true;
}

static bool is_clear_around(clear_t *clear, thr_row_t row, bool stacked)
{
    if (!clear->indexed)
        index_people(clear);
    person_t me = clear->people.items[row];
    uint64_t cells[4];
    int count = cells_seen_from(clear, LEAST_CELL, me.at, cells);
    for (int i = 0; i < count; i++)
        for (int32_t link = *head_of(clear, cells[i]); link; link = clear->links.items[link]) {
            person_t other = clear->people.items[link - 1];
            if (link - 1 != row && thr_region_has(clear->area, thr_sub(other.at, me.at)) &&
                !(stacked && fabsf(other.z - me.z) > THR_STOREY_GAP))
                return false;
        }
    return true;
}

static void test(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    clear_t *clear = self;
    for (int32_t i = 0; i < rows.count; i++) {
        thr_row_t row = rows.items[i];
        if (row >= clear->owned)
            holds[i] = false; /* it came after the snapshot */
        else if (clear->relative)
            holds[i] = is_clear_around(clear, row, world->scenario->stacked);
        else
            holds[i] = clear->inside == blocks_fixed_area(clear, clear->people.items[row]);
    }
}

static void release(void *self)
{
    clear_t *clear = self;
    free(clear->people.items);
    free(clear->heads.items);
    free(clear->links.items);
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    clear_t *clear = self;
    if (clear->class >= 0)
        thr_property_bind(world, "class", &clear->classes);
    thr_arena_defer(&world->arena, release, clear);
    thr_world_add_system(world, (thr_system_t){"clear", THR_PHASE_EVENTS, take_snapshot, clear});
    return thr_region_check(clear->area, element->where, error);
}

static const thr_element_type_t elements[] = {
    {"condition", "clear", "Nobody else's centre is in an area",
     .record = {sizeof(clear_t), params}, .ops = &(const thr_condition_ops_t){.test = test},
     .attach = attach},
    {0},
};

const thr_module_t thr_module_clear = {"clear", elements};
