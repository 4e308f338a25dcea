/* Targets become goals; target changers and absorbing areas become diversions. */
#include <string.h>

#include "io/vadere/crowds.h"

static const char *goal_name(thr_vadere_t *vadere, const char *id)
{
    return thr_arena_print(&vadere->document->arena, "target %s", id);
}

thr_node_t *thr_vadere_route(thr_vadere_t *vadere, const thr_node_t *ids, bool to_exit)
{
    thr_document_t *document = vadere->document;
    thr_node_t *route = thr_node_list(document, ids->where);
    for (int32_t i = 0; i < ids->count; i++) {
        const thr_node_t *id = ids->members[i].value;
        const thr_node_t *goal =
            thr_node_get(thr_node_get(document->root, "goals"), goal_name(vadere, id->text));
        if (!goal)
            thr_error_set(vadere->error, THR_BAD_INPUT, id->where,
                          "there is no target with the id %.20s; use the id of one of 'targets'",
                          id->text);
        thr_node_push(document, route,
                      thr_node_text(document, id->where, goal_name(vadere, id->text)));
        if (to_exit && !thr_node_get(goal, "stay"))
            break;
    }
    return route;
}

static void put_pair(thr_vadere_t *vadere, thr_node_t *map, const char *key, double a, double b)
{
    thr_node_set(vadere->document, map, key,
                 thr_node_point(vadere->document, map->where, (thr_vec_t){a, b}));
}

static const thr_node_t *waiting_time(thr_vadere_t *vadere, const thr_node_t *target)
{
    if (thr_vadere_is_true(target, "waiter.enabled"))
        return thr_vadere_at(target, "waiter.distribution");
    if (thr_vadere_class_is(target, "waitingBehaviour", "NO_WAITING"))
        return NULL;
    return thr_vadere_older_distribution(vadere, target, "waitingTimeDistribution");
}

static void put_wait(thr_vadere_t *vadere, const thr_node_t *target, thr_node_t *goal)
{
    const thr_node_t *d = waiting_time(vadere, target);
    double seconds = thr_vadere_number(vadere, target, "waitingTime", NULL, 0);
    if (seconds > 0)
        thr_vadere_put_number(vadere, goal, "wait", seconds);
    if (!d)
        return;
    thr_node_t *wait = thr_node_map(vadere->document, d->where);
    if (thr_vadere_class_is(d, "type", "Normal")) {
        double mean = thr_vadere_number(vadere, d, "mean", NULL, NAN);
        put_pair(vadere, wait, "normal", mean, thr_vadere_number(vadere, d, "sd", NULL, NAN));
    } else if (thr_vadere_class_is(d, "type", "Poisson") ||
               thr_vadere_class_is(d, "type", "Exponential")) {
        thr_vadere_put_number(vadere, wait, "exponential", thr_vadere_mean_gap(vadere, d));
    } else if (thr_vadere_class_is(d, "type", "Empirical")) {
        thr_node_set(vadere->document, wait, "one_of",
                     thr_node_copy(vadere->document, thr_vadere_list(vadere, d, "values")));
    } else {
        wait = thr_node_number(vadere->document, d->where, thr_vadere_mean_gap(vadere, d));
    }
    thr_node_set(vadere->document, goal, "wait", wait);
}

static void name_losses(thr_vadere_t *vadere, const thr_node_t *target, const thr_node_t *goal)
{
    const char *id = thr_vadere_id(target);
    bool waits = thr_node_get(goal, "wait") != NULL;
    const thr_node_t *individual = thr_vadere_at(target, "waiter.individualWaiting");
    individual = individual ? individual : thr_vadere_at(target, "individualWaiting");
    if (!thr_vadere_at(target, "absorber.enabled") && !thr_vadere_at(target, "absorbing"))
        thr_document_warn(vadere->document, target->where,
                          "target %s does not say whether it absorbs, so people stay in it", id);
    if (thr_vadere_number(vadere, target, "leavingSpeed", "nextSpeed", -1) >= 0)
        thr_document_warn(vadere->document, target->where,
                          "target %s: its leaving speed is not carried over; people keep their own",
                          id);
    if (waits && thr_vadere_number(vadere, target, "parallelEvents", "parallelWaiters", 0) > 0)
        thr_document_warn(
            vadere->document, target->where,
            "target %s: the limit on how many are served at once is not carried over; "
            "see a goal's 'capacity'",
            id);
    if (waits && ((individual && strcasecmp(individual->text, "false") == 0) ||
                  thr_vadere_class_is(target, "waitingBehaviour", "TRAFFIC_LIGHT")))
        thr_document_warn(vadere->document, target->where,
                          "target %s: its signal phases are not carried over, so each person waits "
                          "the whole time; see 'doors'",
                          id);
}

static void add_target(thr_vadere_t *vadere, const thr_node_t *target)
{
    const char *name = goal_name(vadere, thr_vadere_id(target));
    thr_node_t *goal = thr_vadere_add(vadere, "goals", name, target->where);
    thr_node_set(vadere->document, goal, "area", thr_vadere_shape(vadere, target, NULL));
    thr_vadere_put_number(
        vadere, goal, "within",
        thr_vadere_number(vadere, target, "absorber.deletionDistance", "deletionDistance", 0.1));
    if (!thr_vadere_is_true(target, "absorber.enabled") && !thr_vadere_is_true(target, "absorbing"))
        thr_vadere_put_text(vadere, goal, "stay", "true");
    put_wait(vadere, target, goal);
    name_losses(vadere, target, goal);
}

static void add_changer(thr_vadere_t *vadere, const thr_node_t *changer)
{
    thr_document_t *document = vadere->document;
    const thr_node_t *next = thr_vadere_list(vadere, changer, "nextTarget");
    if (next->count == 0 || thr_vadere_class_is(changer, "changeAlgorithmType", "FOLLOW_PERSON") ||
        thr_vadere_is_true(changer, "nextTargetIsPedestrian")) {
        thr_document_warn(
            document, changer->where,
            "target changer %s is not carried over: it has no target, or follows a person",
            thr_vadere_id(changer));
        return;
    }
    const char *take = thr_vadere_class_is(changer, "changeAlgorithmType", "SELECT_ELEMENT") ? "one"
                       : thr_vadere_class_is(changer, "changeAlgorithmType", "SUB_LIST") ? "each"
                                                                                         : "all";
    thr_node_t *diversion = thr_vadere_add(vadere, "diversions", NULL, changer->where);
    thr_node_set(document, diversion, "area", thr_vadere_shape(vadere, changer, NULL));
    thr_vadere_put_number(vadere, diversion, "within",
                          thr_vadere_number(vadere, changer, "reachDistance", NULL, 0));
    thr_node_set(document, diversion, "route",
                 thr_vadere_route(vadere, next, strcmp(take, "all") == 0));
    thr_vadere_put_text(vadere, diversion, "take", take);
    thr_node_t *chance = thr_vadere_at(changer, "probabilityToChangeTarget");
    if (chance)
        thr_node_set(document, diversion, "chance", chance);
}

static void add_absorbing_area(thr_vadere_t *vadere, const thr_node_t *area)
{
    if (thr_vadere_at(area, "absorber.enabled") && !thr_vadere_is_true(area, "absorber.enabled"))
        return;
    thr_node_t *diversion = thr_vadere_add(vadere, "diversions", NULL, area->where);
    thr_node_set(vadere->document, diversion, "area", thr_vadere_shape(vadere, area, NULL));
    thr_vadere_put_number(
        vadere, diversion, "within",
        thr_vadere_number(vadere, area, "absorber.deletionDistance", "deletionDistance", 0));
    thr_vadere_put_text(vadere, diversion, "leave", "true");
}

void thr_vadere_targets(thr_vadere_t *vadere)
{
    thr_vadere_each(vadere, "targets", add_target);
    thr_vadere_each(vadere, "targetChangers", add_changer);
    thr_vadere_each(vadere, "absorbingAreas", add_absorbing_area);
}
