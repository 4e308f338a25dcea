/* Bodies and routes of crowds, and the people who are placed by hand. */
#include "io/vadere/crowds.h"

void thr_vadere_put_body(thr_vadere_t *vadere, const thr_node_t *attributes, thr_node_t *map)
{
    thr_document_t *document = vadere->document;
    thr_vadere_put_number(vadere, map, "radius",
                          thr_vadere_number(vadere, attributes, "radius", NULL, 0.2));
    thr_vec_t normal = {
        thr_vadere_number(vadere, attributes, "speedDistributionMean", NULL, 1.34),
        thr_vadere_number(vadere, attributes, "speedDistributionStandardDeviation", NULL, 0.26)};
    double least = thr_vadere_number(vadere, attributes, "minimumSpeed", NULL, 0.5);
    double most = thr_vadere_number(vadere, attributes, "maximumSpeed", NULL, 2.2);
    if (normal.y == 0 && (normal.x < least || normal.x > most)) {
        thr_vadere_put_number(vadere, map, "speed", normal.x); /* Vadere limits only a spread */
        return;
    }
    thr_node_t *speed = thr_node_set(document, map, "speed", thr_node_map(document, map->where));
    thr_node_set(document, speed, "normal", thr_node_point(document, map->where, normal));
    thr_vadere_put_number(vadere, speed, "min", least);
    thr_vadere_put_number(vadere, speed, "max", most);
}

/* Those whose next target is cut off wait for good at the last one that they can reach. */
static void strand(thr_vadere_t *vadere, thr_node_t *route)
{
    thr_document_t *document = vadere->document;
    thr_node_t *goals = thr_node_get(document->root, "goals");
    const char *last = route->members[route->count - 1].value->text;
    const char *name = thr_arena_print(&document->arena, "stranded at %s", last);
    thr_node_t *goal = thr_node_copy(document, thr_node_get(goals, last));
    thr_vadere_put_number(vadere, goal, "wait", 1e9);
    thr_node_set(document, goals, name, goal);
    route->members[route->count - 1].value = thr_node_text(document, route->where, name);
}

/* People without a target stand where they are, and have finished unless they are stranded. */
thr_node_t *thr_vadere_add_crowd(thr_vadere_t *vadere, const thr_node_t *element, const char *name)
{
    thr_document_t *document = vadere->document;
    const thr_node_t *ids = thr_vadere_list(vadere, element, "targetIds");
    thr_node_t *crowd = thr_vadere_add(vadere, "crowds", NULL, element->where);
    thr_vadere_put_text(vadere, crowd, "name", name);
    thr_vadere_put_text(vadere, crowd, "profile", "pedestrian");
    bool is_stranded = thr_vadere_is_true(element, "stranded");
    if (ids->count > 0) {
        thr_node_t *route =
            thr_node_set(document, crowd, "route", thr_vadere_route(vadere, ids, true));
        if (is_stranded && !vadere->error->status)
            strand(vadere, route);
        return crowd;
    }
    const char *state_name = is_stranded ? "stranded" : "idle";
    thr_vadere_put_text(vadere, crowd, "state", state_name);
    if (!thr_node_get(thr_node_get(document->root, "states"), state_name)) {
        thr_node_t *state = thr_vadere_add(vadere, "states", state_name, element->where);
        thr_vadere_put_text(vadere, state, "planner", "straight");
        thr_vadere_put_text(vadere, state, "final", is_stranded ? "false" : "true");
    }
    return crowd;
}

static void add_person(thr_vadere_t *vadere, const thr_node_t *person)
{
    thr_document_t *document = vadere->document;
    const thr_node_t *attributes = thr_vadere_at(person, "attributes");
    if (thr_vadere_at(person, "type") && !thr_vadere_class_is(person, "type", "PEDESTRIAN")) {
        thr_document_warn(document, person->where,
                          "element %s is no pedestrian, and is not carried over",
                          thr_vadere_id(attributes));
        return;
    }
    thr_node_t *crowd = thr_vadere_add_crowd(
        vadere, person, thr_arena_print(&document->arena, "person %s", thr_vadere_id(attributes)));
    thr_node_set(
        document, crowd, "at",
        thr_node_point(document, person->where, thr_vadere_point(vadere, person, "position")));
    thr_vadere_put_body(vadere, attributes, crowd);
    if (thr_vadere_number(vadere, person, "freeFlowSpeed", NULL, -1) >= 0)
        thr_node_set(document, crowd, "speed", thr_vadere_at(person, "freeFlowSpeed"));
    if (thr_vadere_number(vadere, person, "velocity.x", NULL, 0) != 0 ||
        thr_vadere_number(vadere, person, "velocity.y", NULL, 0) != 0)
        thr_document_warn(document, person->where,
                          "the velocity of person %s is not carried over; they start at rest",
                          thr_vadere_id(attributes));
}

void thr_vadere_people(thr_vadere_t *vadere)
{
    const thr_node_t *attributes = thr_vadere_at(vadere->topography, "attributesPedestrian");
    thr_vadere_put_body(vadere, attributes,
                        thr_vadere_add(vadere, "profiles", "pedestrian",
                                       (attributes ? attributes : vadere->topography)->where));
    thr_vadere_each(vadere, "dynamicElements", add_person);
    thr_vadere_each(vadere, "sources", thr_vadere_add_source);
}
