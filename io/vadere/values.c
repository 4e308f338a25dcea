#include <float.h>
#include <string.h>

#include "io/scenario/geometry.h"
#include "io/text/text.h"
#include "io/vadere/crowds.h"

thr_node_t *thr_vadere_at(const thr_node_t *node, const char *path)
{
    char key[64] = {0};
    size_t length = strcspn(path, ".");
    memcpy(key, path, THR_MIN(length, sizeof key - 1));
    int32_t at = thr_node_find_any_case(node, key);
    thr_node_t *found = at < 0 ? NULL : node->members[at].value;
    if (found && path[length])
        return thr_vadere_at(found, path + length + 1);
    return found && (found->kind != THR_NODE_SCALAR || *found->text) ? found : NULL;
}

double thr_vadere_number(thr_vadere_t *vadere, const thr_node_t *node, const char *path,
                         const char *older_path, double fallback)
{
    const thr_node_t *found = thr_vadere_at(node, path);
    found = found || !older_path ? found : thr_vadere_at(node, older_path);
    double number = 0;
    if (found && thr_text_number(found->text, &number))
        return number;
    if (found && strcmp(found->text, "Infinity") == 0 && strcasestr(path, "time"))
        return DBL_MAX;
    if (found && strcmp(found->text, "NaN") == 0 && !isnan(fallback))
        return fallback; /* how Java writes a value that was never set */
    if (found)
        thr_error_set(vadere->error, THR_BAD_INPUT, found->where,
                      "'%s' is not a number; write it like 1.5", path);
    else if (isnan(fallback))
        thr_error_set(vadere->error, THR_BAD_INPUT, node ? node->where : vadere->topography->where,
                      "'%s' is missing; add it, or save the scenario again in Vadere", path);
    return isnan(fallback) ? 1 : fallback;
}

double thr_vadere_item(thr_vadere_t *vadere, const thr_node_t *list, int32_t index)
{
    double number = 0;
    if (index < list->count && !thr_text_number(list->members[index].value->text, &number))
        thr_error_set(vadere->error, THR_BAD_INPUT, list->members[index].value->where,
                      "an item of this list is not a number; write it like 1.5");
    return number;
}

bool thr_vadere_is_true(const thr_node_t *node, const char *path)
{
    const thr_node_t *found = thr_vadere_at(node, path);
    return found && strcasecmp(found->text, "true") == 0;
}

const thr_node_t *thr_vadere_list(thr_vadere_t *vadere, const thr_node_t *node, const char *path)
{
    const thr_node_t *found = thr_vadere_at(node, path);
    if (found && found->kind == THR_NODE_LIST)
        return found;
    if (found)
        thr_error_set(vadere->error, THR_BAD_INPUT, found->where,
                      "'%s' is not a list; put it in [ ]", path);
    return thr_node_list(vadere->document, node ? node->where : vadere->topography->where);
}

bool thr_vadere_class_is(const thr_node_t *node, const char *path, const char *part)
{
    const thr_node_t *found = thr_vadere_at(node, path);
    return found && strcasestr(found->text, part);
}

const char *thr_vadere_id(const thr_node_t *element)
{
    const thr_node_t *id = thr_vadere_at(element, "id");
    return id ? id->text : "-1";
}

thr_vec_t thr_vadere_point(thr_vadere_t *vadere, const thr_node_t *node, const char *path)
{
    const thr_node_t *point = path ? thr_vadere_at(node, path) : node;
    if (!point && path)
        return (thr_vec_t){thr_vadere_number(vadere, node, path, NULL, NAN), 0};
    double x = thr_vadere_number(vadere, point, "x", NULL, NAN);
    return (thr_vec_t){x, thr_vadere_number(vadere, point, "y", NULL, NAN)};
}

void thr_vadere_put_number(thr_vadere_t *vadere, thr_node_t *map, const char *key, double number)
{
    thr_node_set(vadere->document, map, key, thr_node_number(vadere->document, map->where, number));
}

void thr_vadere_put_text(thr_vadere_t *vadere, thr_node_t *map, const char *key, const char *text)
{
    thr_node_set(vadere->document, map, key, thr_node_text(vadere->document, map->where, text));
}

thr_node_t *thr_vadere_add(thr_vadere_t *vadere, const char *section, const char *name,
                           thr_where_t where)
{
    thr_document_t *document = vadere->document;
    thr_node_t *all = thr_node_get(document->root, section);
    if (!all)
        all = thr_node_set(document, document->root, section,
                           name ? thr_node_map(document, where) : thr_node_list(document, where));
    if (!name)
        return thr_node_push(document, all, thr_node_map(document, where));
    if (thr_node_get(all, name)) /* ids may repeat */
        name = thr_arena_print(&document->arena, "%s (%d)", name, all->count + 1);
    return thr_node_set(document, all, name, thr_node_map(document, where));
}

static thr_node_t *polygon(thr_vadere_t *vadere, const thr_node_t *shape, thr_box_t *bounds)
{
    const thr_node_t *points = thr_vadere_list(vadere, shape, "points");
    thr_bytes_t wkt = {0};
    if (points->count < 3)
        thr_error_set(vadere->error, THR_BAD_INPUT, shape->where,
                      "a polygon needs three points; add some");
    for (int32_t i = 0; points->count && i <= points->count; i++) {
        thr_vec_t p = thr_vadere_point(vadere, points->members[i % points->count].value, NULL);
        char x[THR_NUMBER_TEXT];
        char y[THR_NUMBER_TEXT];
        const char *text =
            thr_arena_print(&vadere->document->arena, "%s%s %s", i ? ", " : "POLYGON ((",
                            thr_text_of_number(p.x, x), thr_text_of_number(p.y, y));
        thr_bytes_append_text(&wkt, text);
        *bounds = thr_box_with(*bounds, p);
    }
    thr_bytes_append(&wkt, "))", sizeof "))");
    thr_node_t *node = thr_node_text(vadere->document, shape->where, (const char *)wkt.items);
    free(wkt.items);
    return node;
}

static thr_node_t *mended(thr_vadere_t *vadere, thr_node_t *wkt, thr_box_t *bounds)
{
    thr_arena_t scratch = {0};
    const thr_shape_t *shape = thr_shape_from_wkt(&scratch, wkt->text, wkt->where, vadere->error);
    *bounds = shape ? shape->bounds : *bounds;
    thr_arena_free(&scratch);
    return wkt;
}

thr_node_t *thr_vadere_box(thr_vadere_t *vadere, thr_box_t box, thr_where_t where)
{
    thr_document_t *document = vadere->document;
    thr_node_t *map = thr_node_map(document, where);
    thr_node_t *corners = thr_node_set(document, map, "box", thr_node_list(document, where));
    /* Rounded to a nanometre, so that boxes which should touch do, and import writes short numbers.
     */
    double numbers[] = {box.min.x, box.min.y, box.max.x, box.max.y};
    for (int i = 0; i < 4; i++)
        thr_node_push(document, corners,
                      thr_node_number(document, where, round(numbers[i] * 1e9) / 1e9));
    return map;
}

thr_box_t thr_vadere_rectangle(thr_vadere_t *vadere, const thr_node_t *rectangle)
{
    thr_vec_t corner = thr_vadere_point(vadere, rectangle, NULL);
    double width = thr_vadere_number(vadere, rectangle, "width", NULL, NAN);
    double height = thr_vadere_number(vadere, rectangle, "height", NULL, NAN);
    return thr_box_with((thr_box_t){corner, corner}, thr_add(corner, (thr_vec_t){width, height}));
}

thr_node_t *thr_vadere_shape(thr_vadere_t *vadere, const thr_node_t *element, thr_box_t *bounds)
{
    const thr_node_t *shape = thr_vadere_at(element, "shape");
    thr_box_t unused;
    bounds = bounds ? bounds : &unused;
    *bounds = THR_EMPTY_BOX;
    if (thr_vadere_at(shape, "wkt"))
        return mended(vadere, thr_vadere_at(shape, "wkt"), bounds);
    if (thr_vadere_class_is(shape, "type", "POLYGON"))
        return polygon(vadere, shape, bounds);
    if (thr_vadere_class_is(shape, "type", "RECTANGLE")) {
        *bounds = thr_vadere_rectangle(vadere, shape);
        return thr_vadere_box(vadere, *bounds, shape->where);
    }
    thr_node_t *map = thr_node_map(vadere->document, shape ? shape->where : element->where);
    if (!thr_vadere_class_is(shape, "type", "CIRCLE")) {
        thr_error_set(
            vadere->error, THR_BAD_INPUT, map->where,
            "element %.20s has no shape that can be read; make it a RECTANGLE, POLYGON or CIRCLE",
            thr_vadere_id(element));
        return map;
    }
    thr_vec_t centre = thr_vadere_point(vadere, shape, "center");
    double radius = thr_vadere_number(vadere, shape, "radius", NULL, NAN);
    *bounds = thr_box_grown((thr_box_t){centre, centre}, radius);
    thr_node_set(vadere->document, map, "circle",
                 thr_node_point(vadere->document, map->where, centre));
    thr_vadere_put_number(vadere, map, "radius", radius);
    return map;
}
