#include "io/menge/unread.h"

#include "base/suggest.h"
#include "base/words.h"

enum { LOOKED_AT = 1, PASSED_OVER };

typedef struct {
    const char *tag, *name;
} expected_t;

typedef struct {
    THR_ARRAY(const thr_xml_t *) roots;
    thr_map_t seen; /* by the address of a tag, or of an attribute's value */
    THR_ARRAY(expected_t) expected;
    thr_map_t is_expected, is_warned_of; /* by pair_key() */
    int warning_count;
} ledger_t;

/* What Menge's own examples or its viewer have, and no run depends on. */
static const struct {
    const char *tag, *attributes;
} idle[] = {
    {"Project", "view dumpPath scbVersion outSamples scene behavior model timeStep"},
    {"Experiment", "version"},
    {"Common", "time_step"}, /* the project may overrule it */
    {"SpatialQuery", "test_visibility"},
    {"Karamouzas", "orient_weight"},
    {"GCF", "speed_color nu_agent"},
    {"Obstacle", "boundingbox"},
    {"State", "speedPolicy"},
    {"Transition", "order"},
    {"VelComponent", "weight dist headingDelta heading_threshold"},
    {"GoalSelector", "per_agent perAgent"},
    {"Trigger", "name"},
};

/* Where tags belong, for those that have strayed. */
static const struct {
    const char *parent, *tags;
} homes[] = {
    {"Experiment", "Common SpatialQuery Elevation AgentProfile AgentGroup ObstacleSet"},
    {"AgentProfile", "Common VelModifier"},
    {"Common", "Property"},
    {"AgentGroup", "ProfileSelector StateSelector Generator"},
    {"ProfileSelector", "Profile"},
    {"Generator", "Agent"},
    {"ObstacleSet", "Obstacle"},
    {"Obstacle", "Vertex"},
    {"BFSM", "GoalSet State Transition EventSystem"},
    {"GoalSet", "Goal"},
    {"Goal", "Point"},
    {"State", "GoalSelector VelComponent Action VelModifier"},
    {"Transition", "Condition Target"},
    {"EventSystem", "Target Effect Event"},
    {"Event", "Trigger Response"},
};

static void release(void *data)
{
    ledger_t *ledger = data;
    free(ledger->roots.items);
    free(ledger->expected.items);
    thr_map_free(&ledger->seen);
    thr_map_free(&ledger->is_expected);
    thr_map_free(&ledger->is_warned_of);
}

/* The layout of thr_menge_t is fixed, so the ledger hangs in its index of addresses. */
static ledger_t *ledger_of(thr_menge_t *menge)
{
    uint64_t *slot = thr_map_put(&menge->pattern_index, (uintptr_t)homes);
    if (!*slot) {
        ledger_t *ledger = thr_arena_alloc(&menge->arena, 1, sizeof *ledger);
        thr_arena_defer(&menge->arena, release, ledger);
        *slot = (uintptr_t)ledger;
    }
    return (ledger_t *)(uintptr_t)*slot; /* NOLINT(performance-no-int-to-ptr) */
}

static uint64_t pair_key(const char *first, const char *second)
{
    return thr_hash_bytes(thr_hash_text(first), second, strlen(second));
}

static uint64_t mark_of(const ledger_t *ledger, const void *address)
{
    const uint64_t *mark = thr_map_find(&ledger->seen, (uintptr_t)address);
    return mark ? *mark : 0;
}

const thr_xml_t *thr_menge_read_file(thr_menge_t *menge, const char *path, thr_where_t named_at,
                                     const char *root)
{
    const thr_xml_t *xml = thr_xml_read(&menge->arena, path, named_at, root, menge->error);
    ledger_t *ledger = ledger_of(menge);
    if (xml)
        THR_PUSH(ledger->roots, xml); /* NOLINT(bugprone-sizeof-expression) */
    return xml;
}

void thr_menge_expect(thr_menge_t *menge, const thr_xml_t *xml, const char *name)
{
    ledger_t *ledger = ledger_of(menge);
    uint64_t *mark = thr_map_put(&ledger->seen, (uintptr_t)xml);
    *mark = THR_MAX(*mark, LOOKED_AT);
    if (!thr_xml_attribute(xml, name) &&
        (*thr_map_put(&ledger->is_expected, pair_key(xml->tag, name)))++ == 0)
        THR_PUSH(ledger->expected, (expected_t){xml->tag, thr_arena_string(&menge->arena, name)});
}

const char *thr_menge_attribute(thr_menge_t *menge, const thr_xml_t *xml, const char *name)
{
    const char *value = thr_xml_attribute(xml, name);
    if (value)
        *thr_map_put(&ledger_of(menge)->seen, (uintptr_t)value) = LOOKED_AT;
    else
        thr_menge_expect(menge, xml, name);
    return value;
}

void thr_menge_pass_over(thr_menge_t *menge, const thr_xml_t *xml)
{
    *thr_map_put(&ledger_of(menge)->seen, (uintptr_t)xml) = PASSED_OVER;
}

const thr_xml_t *thr_menge_last_child(thr_menge_t *menge, const thr_xml_t *xml, const char *tag)
{
    const thr_xml_t *last = NULL;
    THR_XML_EACH (child, xml, tag) {
        if (last && mark_of(ledger_of(menge), last) != PASSED_OVER && thr_menge_may_warn(menge))
            thr_document_warn(menge->document, last->where,
                              "this <%s> is not used: of several in a <%s>, Menge keeps the last%s",
                              tag, xml->tag,
                              thr_xml_is(child, "Condition")
                                  ? "; join them in a <Condition> of type \"and\" or \"or\""
                                  : "");
        if (last)
            thr_menge_pass_over(menge, last);
        last = child;
    }
    return last;
}

static bool is_listed(const char *list, const char *word)
{
    return thr_word_index(list, word, strlen(word)) >= 0;
}

/* Seeds of single distributions have no meaning here, where the run's seed decides everything. */
static bool is_idle(const thr_xml_t *xml, const char *name)
{
    size_t length = strlen(name);
    bool found =
        strncmp(name, "xmlns", 5) == 0 || strncmp(name, "xsi:", 4) == 0 ||
        (length >= 4 && strcmp(name + length - 4, "seed") == 0 && !thr_xml_is(xml, "Project"));
    for (size_t i = 0; i < THR_COUNT(idle); i++)
        found |= thr_xml_is(xml, idle[i].tag) && is_listed(idle[i].attributes, name);
    return found;
}

/** Whether anything in the tag was looked at. */
static bool is_seen(const ledger_t *ledger, const thr_xml_t *xml)
{
    bool found = mark_of(ledger, xml) != 0;
    for (const char **pair = xml->attributes; !found && *pair; pair += 2)
        found = mark_of(ledger, pair[1]) != 0;
    for (const thr_xml_t *child = xml->child; !found && child; child = child->next)
        found = is_seen(ledger, child);
    return found;
}

/** Only the first of a kind is warned of, and only so many kinds. */
static bool is_news(ledger_t *ledger, const char *tag, const char *name)
{
    return (*thr_map_put(&ledger->is_warned_of, pair_key(tag, name)))++ == 0 &&
           ledger->warning_count++ < THR_MENGE_WARNING_LIMIT;
}

static const char *advice_from(thr_suggestion_t *suggestion)
{
    const char *advice = thr_suggest_advice(suggestion);
    return strncmp(advice, "did you mean", strlen("did you mean")) == 0 ? advice : "remove it";
}

static void warn_of_attribute(thr_menge_t *menge, const thr_xml_t *xml, const char *name)
{
    const ledger_t *ledger = ledger_of(menge);
    thr_suggestion_t suggestion = {.typed = name};
    for (size_t i = 0; i < ledger->expected.count; i++) {
        expected_t expected = ledger->expected.items[i];
        if (thr_xml_is(xml, expected.tag) && !thr_xml_attribute(xml, expected.name))
            thr_suggest_offer(&suggestion, expected.name);
    }
    thr_document_warn(menge->document, xml->where,
                      "the attribute '%.40s' of this <%.40s> is not used, as in Menge; %s", name,
                      xml->tag, advice_from(&suggestion));
}

static const char *advice_for_tag(thr_menge_t *menge, const thr_xml_t *parent, const thr_xml_t *xml)
{
    thr_suggestion_t suggestion = {.typed = xml->tag};
    const char *home = NULL;
    for (size_t i = 0; i < THR_COUNT(homes); i++) {
        bool is_here = thr_xml_is(parent, homes[i].parent);
        if (is_listed(homes[i].tags, xml->tag) && is_here)
            return "only the first counts, or none with this type";
        if (is_listed(homes[i].tags, xml->tag))
            home = homes[i].parent;
        for (const char *tags = homes[i].tags; is_here && *tags; tags = thr_words_rest(tags))
            thr_suggest_offer(&suggestion, thr_arena_text(&menge->arena, tags, strcspn(tags, " ")));
    }
    if (menge->model && thr_xml_is(xml, menge->model->tag) && !thr_xml_is(parent, "AgentProfile"))
        return "people take their settings from the one in their <AgentProfile>";
    return home ? thr_arena_print(&menge->arena, "move it into <%s>", home)
                : thr_arena_string(&menge->arena, advice_from(&suggestion));
}

static void check_tag(thr_menge_t *menge, ledger_t *ledger, const thr_xml_t *xml)
{
    if (mark_of(ledger, xml) == PASSED_OVER)
        return;
    for (const char **pair = xml->attributes; *pair; pair += 2)
        if (!mark_of(ledger, pair[1]) && !is_idle(xml, pair[0]) &&
            is_news(ledger, xml->tag, pair[0]))
            warn_of_attribute(menge, xml, pair[0]);
    for (const thr_xml_t *child = xml->child; child; child = child->next) {
        if (is_seen(ledger, child))
            check_tag(menge, ledger, child);
        else if ((*child->attributes || child->child) && is_news(ledger, xml->tag, child->tag))
            thr_document_warn(menge->document, child->where,
                              "<%.40s> in <%.40s> is not used, as in Menge; %s", child->tag,
                              xml->tag, advice_for_tag(menge, xml, child));
    }
}

void thr_menge_warn_of_unread(thr_menge_t *menge)
{
    ledger_t *ledger = ledger_of(menge);
    for (size_t i = 0; i < ledger->roots.count; i++)
        check_tag(menge, ledger, ledger->roots.items[i]);
    int more = THR_MAX(ledger->warning_count - THR_MENGE_WARNING_LIMIT, 0) +
               THR_MAX(menge->warning_count - THR_MENGE_WARNING_LIMIT, 0);
    if (more > 0)
        thr_document_warn(menge->document, (thr_where_t){menge->document->root->where.file},
                          "there are further warnings; mend those above to see them");
}
