/* Attributes and children, by Menge's lexical rules. */
#include <string.h>

#include "base/suggest.h"
#include "io/menge/reader.h"
#include "io/menge/unread.h"

bool thr_menge_may_warn(thr_menge_t *menge)
{
    return menge->warning_count++ < THR_MENGE_WARNING_LIMIT;
}

const char *thr_menge_text(thr_menge_t *menge, const thr_xml_t *xml, const char *name,
                           const char *fallback)
{
    const char *text = thr_menge_attribute(menge, xml, name);
    if (!text && !fallback)
        thr_refuse(menge->error, xml->where, "<%s> lacks an attribute; add %s=\"...\"", xml->tag,
                   name);
    return text ? text : fallback ? fallback : "";
}

static void warn_of_misreading(thr_menge_t *menge, const thr_xml_t *xml, const char *name,
                               const char *text, double value)
{
    const char *remedy = "write a plain number";
    if (strchr(text, ','))
        remedy = "write a decimal point, not a comma";
    else if (strcasecmp(text, "true") == 0)
        remedy = "write 1 for true";
    if (strcasecmp(text, "false") != 0 && thr_menge_may_warn(menge))
        thr_document_warn(menge->document, xml->where,
                          "%s=\"%.40s\" is read as %g, as in Menge; %s", name, text, value, remedy);
}

double thr_menge_number(thr_menge_t *menge, const thr_xml_t *xml, const char *name,
                        const char *fallback)
{
    const char *text = thr_menge_text(menge, xml, name, fallback);
    char *end;
    double value = strtod(text, &end);
    if (!isfinite(value) || fabs(value) > 1e18) {
        thr_refuse(menge->error, xml->where,
                   "%s=\"%.40s\" is out of range; give an ordinary number", name, text);
        return 0;
    }
    if (end == text || end[strspn(end, " f")])
        warn_of_misreading(menge, xml, name, text, value);
    return value;
}

int64_t thr_menge_integer(thr_menge_t *menge, const thr_xml_t *xml, const char *name,
                          const char *fallback)
{
    return (int64_t)thr_menge_number(menge, xml, name, fallback);
}

thr_vec_t thr_menge_point(thr_menge_t *menge, const thr_xml_t *xml, const char *x, const char *y)
{
    thr_vec_t point;
    point.x = thr_menge_number(menge, xml, x, NULL);
    point.y = thr_menge_number(menge, xml, y, NULL);
    return point;
}

typedef struct {
    thr_menge_t *menge;
    const thr_xml_t *xml;
    const char *prefix;
    thr_menge_range_t range;
} distribution_t;

static double parameter(const distribution_t *from, const char *name)
{
    const char *attribute = thr_arena_print(&from->menge->arena, "%s%s", from->prefix, name);
    double value = thr_menge_number(from->menge, from->xml, attribute, NULL) * from->range.factor;
    return from->range.whole ? trunc(value) : value;
}

static thr_node_t *number(const distribution_t *from, double value)
{
    return thr_node_number(from->menge->document, from->xml->where, value);
}

/** An end of a distribution, cut to the range. One with its middle outside is left to be refused.
 */
static thr_node_t *end(const distribution_t *from, double middle, double value)
{
    thr_menge_range_t range = from->range;
    bool cut = range.min < range.max && middle >= range.min && middle <= range.max;
    return number(from, cut ? thr_clamp(value, range.min, range.max) : value);
}

static thr_node_t *uniform(const distribution_t *from)
{
    double a = parameter(from, "min");
    double b = parameter(from, "max");
    if (a == b)
        return number(from, a);
    thr_node_t *ends = thr_node_list(from->menge->document, from->xml->where);
    thr_node_push(from->menge->document, ends, end(from, (a + b) / 2, THR_MIN(a, b)));
    thr_node_push(from->menge->document, ends, end(from, (a + b) / 2, THR_MAX(a, b)));
    return thr_menge_element(from->menge, from->range.whole ? "integers" : "uniform", ends);
}

static thr_node_t *normal(const distribution_t *from)
{
    thr_menge_t *menge = from->menge;
    double mean = parameter(from, "mean");
    double deviation = fabs(parameter(from, "stddev"));
    if (deviation == 0)
        return number(from, mean);
    thr_node_t *node = thr_menge_fill(menge, from->xml, "{normal: [], clamp: true}");
    thr_menge_append(menge, node, "normal", number(from, mean));
    thr_menge_append(menge, node, "normal", number(from, deviation));
    thr_menge_set(menge, node, "min", end(from, mean, mean - 3 * deviation));
    thr_menge_set(menge, node, "max", end(from, mean, mean + 3 * deviation));
    return node;
}

thr_node_t *thr_menge_distribution(thr_menge_t *menge, const thr_xml_t *xml, const char *prefix,
                                   thr_menge_range_t range)
{
    distribution_t from = {menge, xml, prefix, range};
    const char *name = thr_arena_print(&menge->arena, "%sdist", prefix);
    const char *kind = thr_menge_text(menge, xml, name, NULL);
    if (strcmp(kind, "u") == 0)
        return uniform(&from);
    if (strcmp(kind, "n") == 0)
        return normal(&from);
    if (strcmp(kind, "c") != 0)
        thr_refuse(menge->error, xml->where,
                   "%s=\"%.40s\" is no distribution; use c (constant), u (uniform) or n (normal)",
                   name, kind);
    return number(&from, parameter(&from, "value"));
}

const thr_xml_t *thr_menge_child(thr_menge_t *menge, const thr_xml_t *xml, const char *tag)
{
    static const char *no_attributes[] = {NULL};
    const thr_xml_t *child = thr_xml_find(xml->child, tag);
    if (child)
        return child;
    thr_refuse(menge->error, xml->where, "<%s> has no <%s>; add one", xml->tag, tag);
    thr_xml_t empty = {tag, no_attributes, xml->where};
    return thr_arena_copy(&menge->arena, &empty, 1, sizeof empty);
}

const thr_xml_t *thr_menge_only_child(thr_menge_t *menge, const thr_xml_t *xml, const char *tag)
{
    const thr_xml_t *child = thr_xml_find(xml->child, tag);
    const thr_xml_t *second = child ? thr_xml_find(child->next, tag) : NULL;
    if (second)
        thr_refuse(menge->error, second->where,
                   "<%s> already has a <%s>, on line %d; remove one of them", xml->tag, tag,
                   child->where.line);
    return child;
}

void thr_menge_allow(thr_menge_t *menge, const thr_xml_t *xml, const char *const *tags)
{
    for (const thr_xml_t *child = xml->child; child; child = child->next) {
        const char *const *tag = tags;
        while (*tag && !thr_xml_is(child, *tag))
            tag++;
        if (*tag)
            continue;
        thr_suggestion_t suggestion = {.typed = child->tag};
        for (tag = tags; *tag; tag++)
            thr_suggest_offer(&suggestion, *tag);
        thr_refuse(menge->error, child->where, "<%s> does not belong in <%s>; %s", child->tag,
                   xml->tag, thr_suggest_advice(&suggestion));
        return;
    }
}

thr_node_t *thr_menge_spread(thr_menge_t *menge, const thr_xml_t *xml)
{
    const char *kind = thr_menge_text(menge, xml, "dist", NULL);
    if (strcmp(kind, "c") == 0)
        return thr_menge_fill(menge, xml, "[$x_value, $y_value]");
    if (strcmp(kind, "u") != 0)
        thr_refuse(menge->error, xml->where,
                   "dist=\"%.40s\" is no distribution of points; use c (constant) or u (uniform)",
                   kind);
    thr_vec_t a = thr_menge_point(menge, xml, "min_x", "min_y");
    thr_vec_t b = thr_menge_point(menge, xml, "max_x", "max_y");
    if (a.x == b.x && a.y == b.y)
        return thr_node_point(menge->document, xml->where, a);
    if (a.x == b.x || a.y == b.y)
        return thr_node_text(menge->document, xml->where,
                             thr_arena_print(&menge->arena, "LINESTRING (%.17g %.17g, %.17g %.17g)",
                                             a.x, a.y, b.x, b.y));
    thr_node_t *shape = thr_node_map(menge->document, xml->where);
    double numbers[] = {fmin(a.x, b.x), fmin(a.y, b.y), fmax(a.x, b.x), fmax(a.y, b.y)};
    for (size_t i = 0; i < THR_COUNT(numbers); i++)
        thr_menge_append(menge, shape, "box",
                         thr_node_number(menge->document, xml->where, numbers[i]));
    return shape;
}
