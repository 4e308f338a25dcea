/* <State>, and what else the behaviour file's root holds. */
#include <string.h>

#include "io/menge/reader.h"
#include "io/menge/unread.h"

static const thr_menge_type_t planners[] = {
    {"zero", "stand"},
    {"const", "{velocity: [$x, $y]}"},
    {"const_dir", "{direction: [$x, $y]}"},
    {"goal", "straight"},
    {"vel_field", "{vector_field: {file: path$file_name, smooth: not$use_nearest=1}}"},
    {"road_map", "{road_map: {file: path$file_name}}"},
    {"nav_mesh", "{nav_mesh: {file: path$file_name, margin: 0}}"},
    {0},
};

static bool is_shared(thr_menge_t *menge, const thr_xml_t *selector)
{
    const char *type = selector ? thr_menge_attribute(menge, selector, "type") : NULL;
    return type && strcmp(type, "shared") == 0;
}

static void remember(thr_menge_t *menge, thr_node_t *state, const char *name)
{
    thr_menge_set(menge, state, "remember", thr_node_text(menge->document, state->where, name));
}

static void add_state(thr_menge_t *menge, const thr_xml_t *xml, thr_node_t *states)
{
    static const char *const tags[] = {"GoalSelector", "VelComponent", "Action", "VelModifier",
                                       NULL};
    thr_menge_allow(menge, xml, tags);
    thr_node_t *state = thr_menge_fill(menge, xml, "{final: flag$final, planner: stand}");
    thr_menge_define(menge, xml, states, state);

    const thr_xml_t *selector = thr_menge_last_child(menge, xml, "GoalSelector");
    if (!selector) {
        thr_menge_set(menge, state, "goal", thr_menge_fill(menge, xml, "here"));
    } else if (!is_shared(menge, selector)) {
        thr_menge_set(menge, state, "goal", thr_menge_selector(menge, selector));
        if (thr_menge_integer(menge, selector, "persistent", "0"))
            remember(menge, state, thr_menge_text(menge, xml, "name", NULL));
    }
    const thr_xml_t *planner = thr_menge_only_child(menge, xml, "VelComponent");
    if (planner)
        thr_menge_set(menge, state, "planner", thr_menge_translate(menge, planner, planners));
    THR_XML_EACH (action, xml, "Action")
        thr_menge_append(menge, state, "actions", thr_menge_action(menge, action));
    THR_XML_EACH (modifier, xml, "VelModifier")
        thr_menge_append(menge, state, "modifiers", thr_menge_modifier(menge, modifier));
}

/** Both states get the same selector, and remember its choice under the same name. */
static void share_goal(thr_menge_t *menge, const thr_xml_t *xml, const thr_xml_t *selector,
                       thr_node_t *states)
{
    const char *name = thr_menge_text(menge, selector, "state_name", NULL);
    thr_node_t *state = thr_node_get(states, thr_menge_text(menge, xml, "name", NULL));
    thr_node_t *source = thr_menge_look_up(menge, selector, states, "state", name);
    const thr_node_t *memory = thr_node_get(source, "remember");
    thr_node_t *goal = thr_node_get(source, "goal");
    if (!goal || (memory && strcmp(memory->text, name) != 0)) {
        thr_refuse(menge->error, selector->where,
                   "the selector of '%.60s' is itself shared; name the state that it shares", name);
        return;
    }
    thr_menge_set(menge, state, "goal", goal);
    remember(menge, state, name);
    remember(menge, source, name);
}

void thr_menge_states(thr_menge_t *menge, const thr_xml_t *behavior)
{
    static const char *const tags[] = {"GoalSet", "State",       "Transition", "VelModifier",
                                       "Task",    "EventSystem", NULL};
    thr_menge_allow(menge, behavior, tags);
    thr_menge_child(menge, behavior, "State");
    thr_node_t *states = thr_menge_section(menge, behavior, "states");
    THR_XML_EACH (state, behavior, "State")
        add_state(menge, state, states);
    THR_XML_EACH (state, behavior, "State") {
        const thr_xml_t *selector = thr_menge_last_child(menge, state, "GoalSelector");
        if (is_shared(menge, selector))
            share_goal(menge, state, selector, states);
    }
    THR_XML_EACH (modifier, behavior, "VelModifier")
        thr_menge_append(menge, menge->document->root, "modifiers",
                         thr_menge_modifier(menge, modifier));
    THR_XML_EACH (task, behavior, "Task") {
        thr_menge_pass_over(menge, task);
        if (thr_menge_may_warn(menge))
            thr_document_warn(menge->document, task->where,
                              "<Task> is skipped: meshes, formations and stress bring their own");
    }
}

thr_node_t *thr_menge_first_state(thr_menge_t *menge, const thr_xml_t *xml)
{
    static const thr_menge_type_t selectors[] = {{"const", "text$name"}, {0}};
    return thr_menge_translate(menge, thr_menge_child(menge, xml, "StateSelector"), selectors);
}
