/* GeoJSON. The reader in GEOS 3.11 refuses heights and names no line. */
#include "io/plan/geojson.h"

#include <stdio.h>
#include <string.h>

#include "io/plan/drawing.h"

static const char *const SOLID_WORDS[] = {"obstacle", "wall", "pillar", "column", "barrier"};

typedef struct {
    thr_drawing_t *drawing;
    const char *rest;  /* of the text, from the last geometry's coordinates on */
    const char *label; /* of the present feature */
} reader_t;

static bool refuse(const reader_t *reader, const char *cause)
{
    return thr_refuse(reader->drawing->error, reader->drawing->where, "not valid GeoJSON: %s",
                      cause);
}

static bool refuse_coordinates(const reader_t *reader)
{
    return refuse(reader, "these 'coordinates' are not all [x, y] of plain numbers, in as many "
                          "brackets as their type has; correct them");
}

/* Jansson keeps no lines, but it keeps the geometries' order. */
static void find_line(reader_t *reader)
{
    const char *next = strstr(reader->rest, "\"coordinates\"");
    for (; next && reader->rest <= next; reader->rest++)
        reader->drawing->where.line += *reader->rest == '\n';
}

static bool read_position(reader_t *reader, const json_t *position)
{
    const json_t *x = json_array_get(position, 0), *y = json_array_get(position, 1);
    const json_t *z = json_array_get(position, 2);
    if (!json_is_number(x) || !json_is_number(y) || json_array_size(position) > 4)
        return refuse_coordinates(reader);
    return thr_drawing_add(reader->drawing,
                           thr_drawing_place(reader->drawing, json_number_value(x),
                                             json_number_value(y),
                                             json_is_number(z) ? json_number_value(z) : NAN));
}

static bool read_chain(reader_t *reader, const json_t *positions)
{
    bool ok = json_array_size(positions) > 0 || refuse_coordinates(reader);
    for (size_t i = 0; ok && i < json_array_size(positions); i++)
        ok = read_position(reader, json_array_get(positions, i));
    return ok && thr_drawing_end_chain(reader->drawing);
}

static bool read_figure(reader_t *reader, int dimension, const json_t *coordinates)
{
    if (!json_is_array(coordinates))
        return refuse_coordinates(reader);
    if (json_array_size(coordinates) == 0)
        return true;
    thr_drawing_begin(reader->drawing, dimension)->label = reader->label;
    if (dimension == 0)
        return read_position(reader, coordinates) && thr_drawing_end_chain(reader->drawing);
    if (dimension == 1)
        return read_chain(reader, coordinates);
    for (size_t i = 0; i < json_array_size(coordinates); i++)
        if (!read_chain(reader, json_array_get(coordinates, i)))
            return false;
    return true;
}

static bool read_geometry(reader_t *reader, const char *type, const json_t *coordinates)
{
    static const char *const TYPES[] = {"Point", "LineString", "Polygon"};
    bool is_multi = strncasecmp(type, "Multi", 5) == 0;
    int dimension = 0;
    while (dimension < 3 && strcasecmp(type + (is_multi ? 5 : 0), TYPES[dimension]) != 0)
        dimension++;
    find_line(reader);
    if (dimension == 3)
        return thr_refuse(reader->drawing->error, reader->drawing->where,
                          "not valid GeoJSON: '%.40s' is no type; use Polygon, LineString, Point "
                          "or one of their Multi kinds",
                          type);
    if (!json_is_array(coordinates))
        return refuse_coordinates(reader);
    if (!is_multi)
        return read_figure(reader, dimension, coordinates);
    for (size_t i = 0; i < json_array_size(coordinates); i++)
        if (!read_figure(reader, dimension, json_array_get(coordinates, i)))
            return false;
    return true;
}

static const char *solid_label(json_t *properties)
{
    const char *key;
    json_t *value;
    json_object_foreach(properties, key, value)
    {
        const char *word = json_is_true(value) ? key : json_string_value(value);
        for (size_t i = 0; word && i < THR_COUNT(SOLID_WORDS); i++)
            if (strcasecmp(word, SOLID_WORDS[i]) == 0)
                return SOLID_WORDS[i];
    }
    return NULL;
}

void thr_geojson_system(const json_t *crs, char *name, size_t size)
{
    const json_t *properties = json_object_get(crs, "properties");
    const json_t *code = json_object_get(properties, "code");
    const char *text = json_string_value(properties ? json_object_get(properties, "name") : crs);
    if (json_is_number(code))
        snprintf(name, size, "EPSG:%.0f", json_number_value(code));
    else if (text)
        snprintf(name, size, "%s", text);
    else if (crs && !json_is_null(crs))
        snprintf(name, size, "a system without a name");
}

static bool read_object(reader_t *reader, const json_t *object)
{
    const char *type = json_string_value(json_object_get(object, "type"));
    if (!type)
        return json_is_null(object) ||
               refuse(reader, "an object has no 'type', or a feature no 'geometry'; add it");
    thr_geojson_system(json_object_get(object, "crs"), reader->drawing->system,
                       sizeof reader->drawing->system);
    if (strcasecmp(type, "Feature") == 0) {
        reader->label = solid_label(json_object_get(object, "properties"));
        return read_object(reader, json_object_get(object, "geometry"));
    }
    const json_t *members = json_object_get(object, "features");
    members = members ? members : json_object_get(object, "geometries");
    if (!members)
        return read_geometry(reader, type, json_object_get(object, "coordinates"));
    for (size_t i = 0; i < json_array_size(members); i++)
        if (!read_object(reader, json_array_get(members, i)))
            return false;
    return json_is_array(members) ||
           refuse(reader, "a collection's members are no list; put them in [ ]");
}

bool thr_drawing_read_geojson(thr_drawing_t *drawing, const char *text)
{
    json_error_t fault;
    json_t *root = json_loads(text, JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, &fault);
    if (!root && json_error_code(&fault) == json_error_duplicate_key) {
        thr_note(drawing->notes, (thr_where_t){drawing->where.file, fault.line},
                 "%s; only the last is used", fault.text);
        root = json_loads(text, JSON_DECODE_INT_AS_REAL, &fault);
    }
    if (!root)
        return thr_refuse(drawing->error, ((thr_where_t){drawing->where.file, fault.line}),
                          "not valid JSON: %s; correct it there", fault.text);
    bool ok = read_object(&(reader_t){drawing, text}, root);
    json_decref(root);
    return ok;
}
