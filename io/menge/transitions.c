/* <Transition>, with its <Condition> and <Target>. */
#include <string.h>

#include "io/menge/reader.h"
#include "io/menge/unread.h"

static thr_node_t *condition(thr_menge_t *menge, const thr_xml_t *xml);

/* Walkers stop within a centimetre of a point, so Menge's 0 would wait for ever. */
static thr_node_t *goal_reached(thr_menge_t *menge, const thr_xml_t *xml)
{
    double distance = fmax(fabs(thr_menge_number(menge, xml, "distance", "0")), 0.011);
    return thr_menge_element(menge, "reached",
                             thr_node_number(menge->document, xml->where, distance));
}

static thr_node_t *timer(thr_menge_t *menge, const thr_xml_t *xml)
{
    bool per_agent = thr_menge_integer(menge, xml, "per_agent", NULL);
    thr_menge_range_t seconds = {.factor = 1, .min = 0, .max = 1e9};
    return thr_menge_element(menge, per_agent ? "timer" : "common_timer",
                             thr_menge_distribution(menge, xml, "", seconds));
}

static thr_node_t *region(thr_menge_t *menge, const thr_xml_t *xml)
{
    static const thr_menge_type_t shapes[] = {
        {"AABB", "aabb$"},
        {"circle", "{circle: [$center_x, $center_y], radius: $radius}"},
        {"OBB", "obb$pivot_"},
        {0},
    };
    bool inside = thr_menge_integer(menge, xml, "inside", NULL);
    return thr_menge_element(menge, inside ? "inside" : "outside",
                             thr_menge_translate(menge, xml, shapes));
}

static thr_node_t *operands(thr_menge_t *menge, const thr_xml_t *xml)
{
    thr_menge_child(menge, xml, "Condition");
    thr_node_t *list = thr_node_list(menge->document, xml->where);
    THR_XML_EACH (operand, xml, "Condition")
        thr_node_push(menge->document, list, condition(menge, operand));
    return list;
}

static thr_node_t *all(thr_menge_t *menge, const thr_xml_t *xml)
{
    return thr_menge_element(menge, "all", operands(menge, xml));
}

static thr_node_t *any(thr_menge_t *menge, const thr_xml_t *xml)
{
    return thr_menge_element(menge, "any", operands(menge, xml));
}

static thr_node_t *negation(thr_menge_t *menge, const thr_xml_t *xml)
{
    thr_menge_only_child(menge, xml, "Condition");
    return thr_menge_element(menge, "not",
                             condition(menge, thr_menge_child(menge, xml, "Condition")));
}

static thr_node_t *condition(thr_menge_t *menge, const thr_xml_t *xml)
{
    static const thr_menge_type_t conditions[] = {
        {"auto", "always"},
        {"goal_reached", NULL, goal_reached},
        {"timer", NULL, timer},
        {"AABB", NULL, region},
        {"circle", NULL, region},
        {"OBB", NULL, region},
        {"and", NULL, all},
        {"or", NULL, any},
        {"not", NULL, negation},
        {"clear_AABB", "{clear: {area: aabb$, relative: flag$relative, class: int$agent_class=}}"},
        {0},
    };
    return thr_menge_translate(menge, xml, conditions);
}

static thr_node_t *by_weight(thr_menge_t *menge, const thr_xml_t *xml)
{
    thr_menge_child(menge, xml, "State");
    thr_node_t *odds = thr_node_map(menge->document, xml->where);
    THR_XML_EACH (state, xml, "State") {
        thr_menge_append(menge, odds, "states", thr_menge_fill(menge, state, "text$name"));
        thr_menge_append(menge, odds, "weights", thr_menge_fill(menge, state, "$weight=1"));
    }
    return thr_menge_element(menge, "random", odds);
}

static thr_node_t *transition(thr_menge_t *menge, const thr_xml_t *xml)
{
    static const char *const tags[] = {"Condition", "Target", NULL};
    static const thr_menge_type_t targets[] = {{"prob", NULL, by_weight}, {"return", "back"}, {0}};
    thr_menge_allow(menge, xml, tags);
    thr_node_t *node = thr_node_map(menge->document, xml->where);
    const thr_xml_t *when = thr_menge_last_child(menge, xml, "Condition");
    thr_menge_set(menge, node, "when",
                  condition(menge, when ? when : thr_menge_child(menge, xml, "Condition")));
    const thr_xml_t *target = thr_menge_last_child(menge, xml, "Target");
    if (target)
        thr_menge_set(menge, node, "target", thr_menge_translate(menge, target, targets));
    else
        thr_menge_set(menge, node, "to", thr_menge_fill(menge, xml, "text$to"));
    return node;
}

/** A state's name may begin or end with a space, so a name is trimmed only if it must be. */
static thr_node_t *source_state(thr_menge_t *menge, const thr_xml_t *xml, char *name)
{
    const thr_node_t *states = thr_menge_section(menge, xml, "states");
    if (!thr_node_get(states, name)) {
        name += strspn(name, " ");
        for (size_t length = strlen(name); length > 0 && name[length - 1] == ' '; length--)
            name[length - 1] = '\0';
    }
    return thr_menge_look_up(menge, xml, states, "state", name);
}

void thr_menge_transitions(thr_menge_t *menge, const thr_xml_t *behavior)
{
    THR_XML_EACH (xml, behavior, "Transition") {
        char *names = thr_arena_string(&menge->arena, thr_menge_text(menge, xml, "from", NULL));
        thr_node_t *node = transition(menge, xml);
        while (names)
            thr_menge_append(menge, source_state(menge, xml, strsep(&names, ",")), "transitions",
                             node);
    }
}
