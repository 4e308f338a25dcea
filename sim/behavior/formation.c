/* The modifier `formation`, after Gu and Deng (2011) as Menge has it.
 *
 * Whoever the modifier steers is a member. After each move, all ranks gather the members and give
 * each, in id order, the free slot that lies most as the member does from the centre. */
#include "sim/behavior/formation.h"

#include <string.h>

#include "sim/world/world.h"

/** Scratch: what the modifier saw in this step. Formations are numbered from 1. */
typedef struct {
    int32_t formation;
    float wish_x, wish_y; /* the preferred velocity before it */
} visit_t;

/** Persistent: where a member is to go. */
typedef struct {
    thr_vec_t aim;
    float weight;
    int32_t formation;
} order_t;

typedef struct {
    int64_t id;
    thr_vec_t at;
    visit_t visit;
    float speed, weight;
    int32_t rank;
    int64_t row;
} member_t;

typedef struct {
    const thr_list_t *slots; /* of thr_formation_slot_t */
    const char *name;

    struct formations *all;
    int32_t number;
    thr_where_t where;
} formation_t;

/** A slot or member as seen toward the centre. */
typedef struct {
    thr_vec_t direction;
    double distance;
} bearing_t;

typedef struct {
    bearing_t bearing;
    const thr_formation_slot_t *slot;
} vacancy_t;

typedef struct formations {
    THR_ARRAY(const formation_t *) list;
    visit_t *visits;
    order_t *orders;
    thr_bytes_t gathered;
    THR_ARRAY(const member_t *) members;
    THR_ARRAY(vacancy_t) vacancies;
} formations_t;

static const thr_param_t params[] = {
    {THR_FIELD(formation_t, slots, THR_ASSET), NULL, "m",
     "A list of [x, y] or [x, y, weight] about the centre, or a Menge formation file",
     .flags = THR_REQUIRED, .of = "formation"},
    {THR_FIELD(formation_t, name, THR_TEXT), "main", NULL,
     "Modifiers with the same slots and name make one formation"},
    {0},
};

static void steer(void *self, thr_world_t *world, thr_rows_t rows)
{
    const formation_t *formation = self;
    thr_agents_t *agents = &world->agents;
    for (int32_t i = 0; i < rows.count; i++) {
        thr_row_t row = rows.items[i];
        formation->all->visits[row] =
            (visit_t){formation->number, agents->want_x[row] * agents->want_speed[row],
                      agents->want_y[row] * agents->want_speed[row]};
        const order_t *order = &formation->all->orders[row];
        if (order->formation != formation->number)
            continue;
        thr_vec_t way = thr_sub(order->aim, thr_agent_position(agents, row));
        thr_agent_want(agents, row, thr_unit(way), fmin(agents->speed[row], thr_length(way)));
    }
}

static void forget_visits(void *self, thr_world_t *world)
{
    for (thr_row_t row = 0; row < world->table.count; row++)
        ((formations_t *)self)->visits[row] = (visit_t){0};
}

static size_t gather_members(formations_t *all, thr_world_t *world)
{
    all->gathered.count = 0;
    for (thr_row_t row = 0; row < world->table.count; row++) {
        visit_t visit = all->visits[row];
        order_t order = all->orders[row];
        all->orders[row] = (order_t){0};
        if (!visit.formation)
            continue;
        member_t member = {world->agents.id[row],
                           thr_agent_position(&world->agents, row),
                           visit,
                           world->agents.want_speed[row],
                           order.formation == visit.formation ? order.weight : 1,
                           world->team->rank,
                           row};
        thr_bytes_append(&all->gathered, &member, sizeof member);
    }
    return thr_team_requests(world->team, &all->gathered, sizeof(member_t));
}

/** The members' weighted centre, and in `drift` where they wish to take it. */
static thr_vec_t centre_of(const formations_t *all, thr_vec_t *drift)
{
    thr_vec_t base = all->members.items[0]->at;
    thr_vec_t sum = {0, 0}, wish = {0, 0};
    double weights = 0, speeds = 0;
    for (size_t i = 0; i < all->members.count; i++) {
        const member_t *member = all->members.items[i];
        double weight = fmax(member->weight, 1e-9);
        sum = thr_add(sum, thr_scale(thr_sub(member->at, base), weight));
        weights += weight;
        wish = thr_add(wish, (thr_vec_t){member->visit.wish_x, member->visit.wish_y});
        speeds += member->speed;
    }
    *drift = thr_scale(wish, 1 / fmax(speeds, 1e-3 * (double)all->members.count));
    return thr_add(base, thr_scale(sum, 1 / weights));
}

static bearing_t bearing_of(thr_vec_t from_centre)
{
    return (bearing_t){thr_unit(from_centre), thr_length(from_centre)};
}

static const thr_formation_slot_t *take_slot(formations_t *all, bearing_t member)
{
    vacancy_t *vacancies = all->vacancies.items;
    size_t best = 0;
    double least = INFINITY;
    for (size_t i = 0; i < all->vacancies.count; i++) {
        thr_vec_t turn = thr_sub(member.direction, vacancies[i].bearing.direction);
        double farther = member.distance - vacancies[i].bearing.distance;
        double cost = thr_dot(turn, turn) + farther * farther;
        if (cost < least) {
            least = cost;
            best = i;
        }
    }
    const thr_formation_slot_t *slot = vacancies[best].slot;
    vacancies[best] = vacancies[--all->vacancies.count];
    return slot;
}

static void give_orders(formations_t *all, const formation_t *formation, thr_world_t *world)
{
    thr_list_t slots = *formation->slots;
    if (all->members.count > (size_t)slots.count) {
        thr_refuse(&world->error, formation->where,
                   "at %g s this formation has %zu members but only %d slots; add slots",
                   thr_world_time(world), all->members.count, slots.count);
        return;
    }
    all->vacancies.count = 0;
    for (int32_t i = 0; i < slots.count; i++) {
        const thr_formation_slot_t *slot = &THR_ITEM(slots, thr_formation_slot_t, i);
        THR_PUSH(all->vacancies, (vacancy_t){bearing_of(slot->at), slot});
    }
    thr_vec_t drift;
    thr_vec_t centre = centre_of(all, &drift);
    for (size_t i = 0; i < all->members.count; i++) {
        const member_t *member = all->members.items[i];
        const thr_formation_slot_t *slot = take_slot(all, bearing_of(thr_sub(member->at, centre)));
        if (member->rank == world->team->rank)
            all->orders[member->row] = (order_t){thr_add(centre, thr_add(slot->at, drift)),
                                                 (float)slot->weight, formation->number};
    }
}

static void assign(void *self, thr_world_t *world)
{
    formations_t *all = self;
    size_t count = gather_members(all, world);
    const member_t *members = (const member_t *)all->gathered.items;
    for (size_t k = 0; k < all->list.count; k++) {
        all->members.count = 0;
        for (size_t i = 0; i < count; i++)
            if (members[i].visit.formation == all->list.items[k]->number)
                THR_PUSH(all->members, &members[i]); /* NOLINT(bugprone-sizeof-expression) */
        if (all->members.count > 0)
            give_orders(all, all->list.items[k], world);
    }
}

static void release(void *self)
{
    formations_t *all = self;
    free(all->list.items);
    free(all->gathered.items);
    free(all->members.items);
    free(all->vacancies.items);
}

static bool are_one(const formation_t *a, const formation_t *b)
{
    if (strcmp(a->name, b->name) != 0 || a->slots->count != b->slots->count)
        return false;
    size_t size = (size_t)a->slots->count * sizeof(thr_formation_slot_t);
    return memcmp(a->slots->items, b->slots->items, size) == 0;
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    (void)error;
    formation_t *formation = self;
    bool is_new = false;
    formations_t *all = thr_world_service(world, "formations", sizeof *all, release, &is_new);
    if (is_new) {
        thr_table_bind(&world->table, (thr_component_t){"formation_visit", sizeof(visit_t)},
                       &all->visits);
        thr_table_bind(&world->table, (thr_component_t){"formation", sizeof(order_t), THR_MIGRATED},
                       &all->orders);
        thr_world_add_system(world,
                             (thr_system_t){"forget_visits", THR_PHASE_BEHAVE, forget_visits, all});
        thr_world_add_system(world, (thr_system_t){"formations", THR_PHASE_OBSERVE, assign, all});
    }
    size_t same = 0;
    while (same < all->list.count && !are_one(formation, all->list.items[same]))
        same++;
    if (same == all->list.count)
        THR_PUSH(all->list, formation); /* NOLINT(bugprone-sizeof-expression) */
    formation->all = all;
    formation->number = (int32_t)same + 1;
    formation->where = element->where;
    return true;
}

static const thr_element_type_t elements[] = {
    {"modifier", "formation", "Keeps a place in a formation that drifts where its members wish",
     .record = {sizeof(formation_t), params}, .ops = &(const thr_steering_ops_t){.steer = steer},
     .attach = attach},
    {0},
};

const thr_module_t thr_module_formation = {"formation", elements};
