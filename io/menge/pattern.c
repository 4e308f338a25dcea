/* Building nodes from patterns: see thr_menge_fill(). */
#include <string.h>

#include "base/suggest.h"
#include "io/menge/reader.h"
#include "io/menge/unread.h"
#include "io/scenario/yaml.h"
#include "sim/geometry/shape.h"

/** One `KIND$NAME=FALLBACK`. */
typedef struct {
    thr_menge_t *menge;
    const thr_xml_t *xml;
    const char *name, *fallback;
} blank_t;

static thr_node_t *number_node(const blank_t *blank, double number)
{
    return thr_node_number(blank->menge->document, blank->xml->where, number);
}

static thr_node_t *text_node(const blank_t *blank, const char *text)
{
    return thr_node_text(blank->menge->document, blank->xml->where, text);
}

static int64_t integer_of(const blank_t *blank)
{
    return thr_menge_integer(blank->menge, blank->xml, blank->name, blank->fallback);
}

static thr_node_t *fill_number(const blank_t *blank)
{
    return number_node(blank,
                       thr_menge_number(blank->menge, blank->xml, blank->name, blank->fallback));
}

static thr_node_t *fill_integer(const blank_t *blank)
{
    return text_node(blank,
                     thr_arena_print(&blank->menge->arena, "%lld", (long long)integer_of(blank)));
}

static thr_node_t *fill_mask(const blank_t *blank)
{
    return text_node(blank,
                     thr_arena_print(&blank->menge->arena, "%u", (uint32_t)integer_of(blank)));
}

static thr_node_t *fill_flag(const blank_t *blank)
{
    return text_node(blank, integer_of(blank) ? "true" : "false");
}

static thr_node_t *fill_opposite(const blank_t *blank)
{
    return text_node(blank, integer_of(blank) ? "false" : "true");
}

static thr_node_t *fill_text(const blank_t *blank)
{
    return text_node(blank, thr_menge_text(blank->menge, blank->xml, blank->name, blank->fallback));
}

/* Many projects were written on Windows. */
static thr_node_t *fill_path(const blank_t *blank)
{
    char *path = thr_arena_string(&blank->menge->arena, fill_text(blank)->text);
    for (char *slash = strchr(path, '\\'); slash; slash = strchr(slash, '\\'))
        *slash = '/';
    return text_node(blank, path);
}

/* The name is the prefix of the distribution's attributes. */
static thr_node_t *fill_distribution(const blank_t *blank)
{
    const char *kind = thr_arena_print(&blank->menge->arena, "%sdist", blank->name);
    if (blank->fallback && !thr_menge_attribute(blank->menge, blank->xml, kind))
        return text_node(blank, blank->fallback);
    return thr_menge_distribution(blank->menge, blank->xml, blank->name, THR_MENGE_ANY);
}

/* The name is the prefix of the corner's attributes. */
static thr_node_t *fill_turned_box(const blank_t *blank)
{
    thr_menge_t *menge = blank->menge;
    thr_vec_t corner =
        thr_menge_point(menge, blank->xml, thr_arena_print(&menge->arena, "%sx", blank->name),
                        thr_arena_print(&menge->arena, "%sy", blank->name));
    thr_vec_t sides = thr_menge_point(menge, blank->xml, "width", "height");
    thr_node_t *shape = thr_menge_fill(menge, blank->xml, "{box: [], angle: $angle}");
    double numbers[] = {corner.x, corner.y, corner.x + sides.x, corner.y + sides.y};
    for (size_t i = 0; i < THR_COUNT(numbers); i++)
        thr_menge_append(menge, shape, "box", number_node(blank, numbers[i]));
    return shape;
}

/* People write huge bounds to mean none. */
static thr_node_t *fill_box(const blank_t *blank)
{
    static const char *const names[] = {"min_x", "min_y", "max_x", "max_y"};
    thr_node_t *shape = thr_node_map(blank->menge->document, blank->xml->where);
    for (size_t i = 0; i < THR_COUNT(names); i++) {
        double bound = thr_menge_number(blank->menge, blank->xml, names[i], NULL);
        bound = thr_clamp(bound, -THR_COORDINATE_LIMIT, THR_COORDINATE_LIMIT);
        thr_menge_append(blank->menge, shape, "box", number_node(blank, bound));
    }
    return shape;
}

static thr_node_t *fill_shape(const blank_t *blank)
{
    return thr_menge_shape(blank->menge, blank->xml);
}

static thr_node_t *fill_goals(const blank_t *blank)
{
    return thr_menge_goal_set(blank->menge, blank->xml);
}

static thr_node_t *fill_heights(const blank_t *blank)
{
    return thr_menge_height_field(blank->menge, blank->xml);
}

static const struct {
    const char *kind;
    thr_node_t *(*fill)(const blank_t *blank);
} kinds[] = {
    {"$", fill_number},           {"int$", fill_integer},  {"mask$", fill_mask},
    {"flag$", fill_flag},         {"not$", fill_opposite}, {"text$", fill_text},
    {"draw$", fill_distribution}, {"path$", fill_path},    {"obb$", fill_turned_box},
    {"aabb$", fill_box},          {"shape$", fill_shape},  {"goals$", fill_goals},
    {"heights$", fill_heights},
};

/** NULL if the value is to be left out. */
static thr_node_t *fill_scalar(thr_menge_t *menge, const thr_xml_t *xml, const char *text)
{
    for (size_t i = 0; i < THR_COUNT(kinds); i++) {
        size_t length = strlen(kinds[i].kind);
        if (strncmp(text, kinds[i].kind, length) != 0)
            continue;
        const char *name = text + length;
        const char *equals = strchr(name, '=');
        if (equals)
            name = thr_arena_text(&menge->arena, name, (size_t)(equals - name));
        if (equals && !equals[1] && !thr_menge_attribute(menge, xml, name))
            return NULL;
        return kinds[i].fill(&(blank_t){menge, xml, name, equals ? equals + 1 : NULL});
    }
    return thr_node_text(menge->document, xml->where, text);
}

static thr_node_t *fill(thr_menge_t *menge, const thr_xml_t *xml, const thr_node_t *pattern)
{
    thr_document_t *document = menge->document;
    if (pattern->kind == THR_NODE_SCALAR)
        return fill_scalar(menge, xml, pattern->text);
    bool is_map = pattern->kind == THR_NODE_MAP;
    thr_node_t *node = (is_map ? thr_node_map : thr_node_list)(document, xml->where);
    for (int32_t i = 0; i < pattern->count; i++) {
        thr_node_t *value = fill(menge, xml, pattern->members[i].value);
        if (value && is_map)
            thr_node_set(document, node, pattern->members[i].key, value);
        else if (value)
            thr_node_push(document, node, value);
    }
    return node;
}

thr_node_t *thr_menge_fill(thr_menge_t *menge, const thr_xml_t *xml, const char *pattern)
{
    uint64_t *position = thr_map_put(&menge->pattern_index, (uintptr_t)pattern);
    if (!*position) {
        thr_error_t error = {0};
        const thr_node_t *parsed = thr_yaml_parse(menge->document, pattern, "pattern", &error);
        THR_REQUIRE(parsed);
        THR_PUSH(menge->patterns, parsed); /* NOLINT(bugprone-sizeof-expression) */
        *position = menge->patterns.count;
    }
    return fill(menge, xml, menge->patterns.items[*position - 1]);
}

thr_node_t *thr_menge_translate(thr_menge_t *menge, const thr_xml_t *xml,
                                const thr_menge_type_t *types)
{
    const char *name = thr_menge_text(menge, xml, "type", NULL);
    for (const thr_menge_type_t *type = types; type->type; type++)
        if (strcmp(type->type, name) == 0)
            return type->pattern ? thr_menge_fill(menge, xml, type->pattern)
                                 : type->translate(menge, xml);
    thr_suggestion_t suggestion = {.typed = name};
    for (const thr_menge_type_t *type = types; type->type; type++)
        thr_suggest_offer(&suggestion, type->type);
    thr_refuse(menge->error, xml->where, "<%s> has no type '%.60s'; %s", xml->tag, name,
               thr_suggest_advice(&suggestion));
    return thr_node_map(menge->document, xml->where);
}
