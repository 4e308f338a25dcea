/* Putting nodes into the tree, and finding them there. */
#include "base/suggest.h"
#include "io/menge/reader.h"

thr_node_t *thr_menge_set(thr_menge_t *menge, thr_node_t *map, const char *key, thr_node_t *value)
{
    return thr_node_set(menge->document, map, key, value);
}

void thr_menge_append(thr_menge_t *menge, thr_node_t *map, const char *key, thr_node_t *value)
{
    thr_node_t *list = thr_node_get(map, key);
    if (!list)
        list = thr_menge_set(menge, map, key, thr_node_list(menge->document, value->where));
    thr_node_push(menge->document, list, value);
}

thr_node_t *thr_menge_element(thr_menge_t *menge, const char *name, thr_node_t *value)
{
    thr_node_t *element = thr_node_map(menge->document, value->where);
    thr_menge_set(menge, element, name, value);
    return element;
}

void thr_menge_merge(thr_menge_t *menge, thr_node_t *into, const thr_node_t *from)
{
    for (int32_t i = 0; i < from->count; i++)
        thr_node_set(menge->document, into, from->members[i].key, from->members[i].value);
}

thr_node_t *thr_menge_section(thr_menge_t *menge, const thr_xml_t *xml, const char *name)
{
    thr_node_t *root = menge->document->root;
    thr_node_t *section = thr_node_get(root, name);
    return section ? section
                   : thr_menge_set(menge, root, name, thr_node_map(menge->document, xml->where));
}

thr_node_t *thr_menge_define(thr_menge_t *menge, const thr_xml_t *xml, thr_node_t *map,
                             thr_node_t *value)
{
    const char *name = thr_menge_text(menge, xml, "name", NULL);
    const thr_node_t *earlier = thr_node_get(map, name);
    if (earlier)
        thr_refuse(menge->error, xml->where,
                   "there is already a <%s> named '%.60s', on line %d; rename one of them",
                   xml->tag, name, earlier->where.line);
    else if (!*name)
        thr_refuse(menge->error, xml->where, "<%s> has an empty name; give it one", xml->tag);
    return thr_menge_set(menge, map, name, value);
}

thr_node_t *thr_menge_look_up(thr_menge_t *menge, const thr_xml_t *xml, const thr_node_t *map,
                              const char *what, const char *name)
{
    thr_node_t *found = thr_node_get(map, name);
    if (found)
        return found;
    if (menge->error->status == THR_OK) {
        thr_suggestion_t suggestion = {.typed = name};
        for (int32_t i = 0; i < map->count; i++)
            thr_suggest_offer(&suggestion, map->members[i].key);
        thr_refuse(menge->error, xml->where, "there is no %s '%.60s'; %s", what, name,
                   map->count ? thr_suggest_advice(&suggestion) : "define it first");
    }
    return thr_node_map(menge->document, xml->where);
}
