/* GeoJSON, by way of WKT. The reader in GEOS 3.11 refuses heights and names no line. */
#include <jansson.h>
#include <string.h>

#include "io/scenario/geometry.h"
#include "io/text/text.h"

/* No site for walking is this small in metres, and none is larger in degrees. */
#define LARGEST_IN_DEGREES 0.2

static bool put_coordinates(thr_bytes_t *wkt, const json_t *array)
{
    char number[THR_NUMBER_TEXT];
    if (json_is_number(json_array_get(array, 0)) && json_is_number(json_array_get(array, 1))) {
        thr_bytes_append_text(
            wkt, thr_text_of_number(json_number_value(json_array_get(array, 0)), number));
        thr_bytes_append_text(wkt, " ");
        thr_bytes_append_text(
            wkt, thr_text_of_number(json_number_value(json_array_get(array, 1)), number));
        return true;
    }
    for (size_t i = 0; i < json_array_size(array); i++) {
        thr_bytes_append_text(wkt, i ? ", " : "(");
        if (!put_coordinates(wkt, json_array_get(array, i)))
            return false;
    }
    thr_bytes_append_text(wkt, ")");
    return json_array_size(array) > 0;
}

static bool put_object(thr_bytes_t *wkt, const json_t *object)
{
    const char *type = json_string_value(json_object_get(object, "type"));
    if (!type)
        return json_is_null(object);
    if (strcasecmp(type, "Feature") == 0)
        return put_object(wkt, json_object_get(object, "geometry"));
    const json_t *members = json_object_get(object, "features");
    members = members ? members : json_object_get(object, "geometries");
    for (size_t i = 0; i < json_array_size(members); i++)
        if (!put_object(wkt, json_array_get(members, i)))
            return false;
    if (members)
        return json_is_array(members);
    bool is_point = strcasecmp(type, "Point") == 0;
    thr_bytes_append_text(wkt, type);
    thr_bytes_append_text(wkt, is_point ? " (" : " ");
    bool ok =
        !strpbrk(type, "(#\n ") && put_coordinates(wkt, json_object_get(object, "coordinates"));
    thr_bytes_append_text(wkt, is_point ? ") " : " ");
    return ok;
}

static bool looks_like_degrees(const thr_shape_t *shape)
{
    thr_box_t globe = {{-180, -90}, {180, 90}};
    return shape->kind == THR_SHAPE_POLYGON && thr_box_has(globe, shape->centre) &&
           thr_distance(shape->bounds.min, shape->bounds.max) < LARGEST_IN_DEGREES;
}

thr_shape_t *thr_shape_from_geojson(thr_arena_t *arena, const char *text, const char *path,
                                    thr_error_t *error)
{
    json_error_t fault;
    json_t *root = json_loads(text, JSON_DECODE_INT_AS_REAL, &fault);
    thr_where_t where = {path, root ? 1 : fault.line};
    thr_bytes_t wkt = {0};
    thr_shape_t *shape = NULL;
    if (!root) {
        thr_error_set(error, THR_BAD_INPUT, where, "not valid JSON: %s; correct it there",
                      fault.text);
    } else if (!put_object(&wkt, root)) {
        thr_error_set(
            error, THR_BAD_INPUT, where,
            "not valid GeoJSON; every geometry needs a 'type' and 'coordinates' of numbers");
    } else {
        THR_PUSH(wkt, 0);
        shape = thr_shape_from_wkt(arena, (const char *)wkt.items, where, error);
    }
    if (shape && looks_like_degrees(shape)) {
        thr_error_set(error, THR_BAD_INPUT, where,
                      "the coordinates are degrees of longitude and latitude; project them to "
                      "metres, as with ogr2ogr -t_srs and your UTM zone");
        shape = NULL;
    }
    free(wkt.items);
    json_decref(root);
    return shape;
}
