/* <EventSystem>. An event of ours has one `who`, so each further target becomes an event that
 * follows at once. */
#include <string.h>

#include "base/suggest.h"
#include "io/menge/reader.h"
#include "io/menge/unread.h"

typedef struct {
    thr_menge_t *menge;
    bool conservative;
    thr_node_t *targets, *effects; /* by name; a dropped one is a scalar */
} system_t;

static thr_node_t *state_members(thr_menge_t *menge, const thr_xml_t *xml)
{
    thr_node_t *members = thr_menge_fill(menge, xml, "{in_state: text$state}");
    bool wanted = thr_menge_integer(menge, xml, "is_member", NULL);
    return wanted ? members : thr_menge_element(menge, "not", members);
}

static const thr_menge_type_t targets[] = {
    {"named_state_member", NULL, state_members},
    {"agent_id", "{ids: int$id}"},
    {0},
};

static thr_node_t *set_agent_state(thr_menge_t *menge, const thr_xml_t *xml)
{
    thr_node_t *change = thr_menge_fill(menge, xml, "{reenter: flag$reenter=0}");
    thr_menge_set(menge, change, "to", thr_menge_first_state(menge, xml));
    return thr_menge_element(menge, "change_state", change);
}

static const thr_menge_type_t effects[] = {
    {"set_agent_property", NULL, thr_menge_change},
    {"offset_agent_property", NULL, thr_menge_change},
    {"scale_agent_property", NULL, thr_menge_change},
    {"change_state", "{change_state: {to: text$state, reenter: flag$force_reentry=0}}"},
    {"set_agent_state", NULL, set_agent_state},
    {0},
};

static thr_node_t *state_population(thr_menge_t *menge, const thr_xml_t *xml)
{
    static const char *const tests[][2] = {
        {"on_increase", "{of: {in_state: text$state}, test: rises}"},
        {"on_decrease", "{of: {in_state: text$state}, test: falls}"},
        {"rise_to", "{of: {in_state: text$state}, test: rises_to, threshold: int$threshold}"},
        {"drop_to", "{of: {in_state: text$state}, test: falls_to, threshold: int$threshold}"},
        {"while_higher", "{of: {in_state: text$state}, test: above, threshold: int$threshold}"},
        {"while_lower", "{of: {in_state: text$state}, test: below, threshold: int$threshold}"},
    };
    thr_suggestion_t suggestion = {.typed = thr_menge_text(menge, xml, "behavior", NULL)};
    for (size_t i = 0; i < THR_COUNT(tests); i++) {
        if (strcmp(tests[i][0], suggestion.typed) == 0)
            return thr_menge_element(menge, "count", thr_menge_fill(menge, xml, tests[i][1]));
        thr_suggest_offer(&suggestion, tests[i][0]);
    }
    thr_refuse(menge->error, xml->where, "there is no behavior '%.40s'; %s", suggestion.typed,
               thr_suggest_advice(&suggestion));
    return thr_node_map(menge->document, xml->where);
}

static thr_node_t *state_increase(thr_menge_t *menge, const thr_xml_t *xml)
{
    if (thr_menge_may_warn(menge))
        thr_document_warn(menge->document, xml->where,
                          "state_pop_increase is Menge's name until 2019, and is read as "
                          "type=\"state_population\" behavior=\"on_increase\"");
    return thr_menge_fill(menge, xml, "{count: {of: {in_state: text$state}, test: rises}}");
}

static const thr_menge_type_t triggers[] = {
    {"state_population", NULL, state_population},
    {"state_pop_increase", NULL, state_increase},
    {"external", "{external: text$name}"},
    {0},
};

/** Whether the part names an unknown state in a system that forgives that. */
static bool is_dropped(const system_t *system, const thr_xml_t *xml)
{
    thr_menge_t *menge = system->menge;
    const thr_xml_t *selector = thr_xml_find(xml->child, "StateSelector");
    const char *state =
        selector ? thr_xml_attribute(selector, "name") : thr_xml_attribute(xml, "state");
    if (system->conservative || !state ||
        thr_node_get(thr_menge_section(menge, xml, "states"), state))
        return false;
    thr_menge_pass_over(menge, xml);
    if (thr_menge_may_warn(menge))
        thr_document_warn(menge->document, xml->where,
                          "this <%s> is dropped, as there is no state '%.60s'", xml->tag, state);
    return true;
}

static thr_node_t *parts(const system_t *system, const thr_xml_t *xml, const char *tag,
                         const thr_menge_type_t *types)
{
    thr_menge_t *menge = system->menge;
    thr_node_t *named = thr_node_map(menge->document, xml->where);
    THR_XML_EACH (part, xml, tag)
        thr_menge_define(menge, part, named,
                         is_dropped(system, part) ? thr_menge_fill(menge, part, "dropped")
                                                  : thr_menge_translate(menge, part, types));
    return named;
}

/** Adds `{when: trigger}` under `*name`, which gets a number if it is taken. */
static thr_node_t *begin_event(thr_menge_t *menge, const thr_xml_t *xml, const char **name,
                               thr_node_t *trigger)
{
    thr_node_t *events = thr_menge_section(menge, xml, "events");
    const char *plain = thr_menge_text(menge, xml, "name", NULL);
    *name = plain;
    for (int32_t number = events->count + 1; !**name || thr_node_get(events, *name); number++)
        *name = thr_arena_print(&menge->arena, "%s_%d", plain, number);
    return thr_menge_set(menge, events, *name, thr_menge_element(menge, "when", trigger));
}

static void add_event(const system_t *system, const thr_xml_t *xml)
{
    thr_menge_t *menge = system->menge;
    const thr_xml_t *trigger = thr_menge_last_child(menge, xml, "Trigger");
    bool is_whole = trigger && thr_xml_find(xml->child, "Response");
    if (!is_whole && system->conservative) {
        thr_menge_child(menge, xml, trigger ? "Response" : "Trigger");
        return;
    }
    if (!is_whole && thr_menge_may_warn(menge))
        thr_document_warn(menge->document, xml->where,
                          "this <Event> is dropped, as it lacks a <Trigger> or a <Response>");
    if (!is_whole || is_dropped(system, trigger)) {
        thr_menge_pass_over(menge, xml);
        return;
    }
    const char *name;
    thr_node_t *event =
        begin_event(menge, xml, &name, thr_menge_translate(menge, trigger, triggers));
    THR_XML_EACH (response, xml, "Response") {
        thr_node_t *who = thr_menge_look_up(menge, response, system->targets, "<Target> named",
                                            thr_menge_text(menge, response, "target", NULL));
        thr_node_t *effect = thr_menge_look_up(menge, response, system->effects, "<Effect> named",
                                               thr_menge_text(menge, response, "effect", NULL));
        if (who->kind == THR_NODE_SCALAR || effect->kind == THR_NODE_SCALAR)
            continue;
        if (thr_node_get(event, "who") && thr_node_get(event, "who") != who) {
            thr_node_t *earlier = thr_node_text(menge->document, response->where, name);
            event = begin_event(menge, xml, &name, thr_menge_element(menge, "after", earlier));
        }
        thr_menge_set(menge, event, "who", who);
        thr_menge_append(menge, event, "do", effect);
    }
}

void thr_menge_events(thr_menge_t *menge, const thr_xml_t *behavior)
{
    THR_XML_EACH (xml, behavior, "EventSystem") {
        system_t system = {menge, thr_menge_integer(menge, xml, "conservative", "1")};
        system.targets = parts(&system, xml, "Target", targets);
        system.effects = parts(&system, xml, "Effect", effects);
        THR_XML_EACH (event, xml, "Event")
            add_event(&system, event);
    }
}
