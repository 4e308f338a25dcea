/* WKT with heights, measures and curves. GEOS's own reader passes over a missing comma and over all
 * that follows the first geometry, and what it makes of curves depends on its version. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/words.h"
#include "io/plan/drawing.h"
#include "io/scenario/screens.h"
#include "io/text/text.h"

enum { WORD_BYTES = 32, NUMBER_BYTES = 400 };

typedef enum { NONE, POINT, LINE, ARCS, COMPOUND, POLYGON, POINTS, LINES, POLYGONS, ANY } type_t;

static const char *const TYPE_NAMES[] = {
    [POINT] = "point",
    [LINE] = "linestring linearring",
    [ARCS] = "circularstring",
    [COMPOUND] = "compoundcurve",
    [POLYGON] = "polygon curvepolygon triangle",
    [POINTS] = "multipoint",
    [LINES] = "multilinestring multicurve",
    [POLYGONS] = "multipolygon multisurface polyhedralsurface tin",
    [ANY] = "geometrycollection geomcollection",
};

typedef struct {
    thr_drawing_t *drawing;
    const char *at;
    bool count_lines;
    int depth;
    int numbers;  /* per point; 0 until a tag or the first point has told */
    bool lacks_z; /* the third number is a measure */
} parser_t;

static void advance(parser_t *parser, size_t length)
{
    for (const char *end = parser->at + length;
         parser->at < end || isspace((unsigned char)*parser->at); parser->at++)
        parser->drawing->where.line += *parser->at == '\n' && parser->count_lines;
}

static bool accept(parser_t *parser, char mark)
{
    if (*parser->at != mark)
        return false;
    advance(parser, 1);
    return true;
}

static bool refuse(const parser_t *parser, const char *expected)
{
    int length = (int)strcspn(parser->at, "\n");
    char found[48] = "the end";
    if (*parser->at)
        snprintf(found, sizeof found, "'%.*s'", THR_MIN(length, 24), parser->at);
    return thr_refuse(parser->drawing->error, parser->drawing->where,
                      "invalid WKT: expected %s, but found %s; write POLYGON ((0 0, 4 0, 4 2.5, 0 "
                      "0)) with decimal points, in quotes within { }, or {file: NAME} for a file",
                      expected, found);
}

static bool open_bracket(parser_t *parser)
{
    if (++parser->depth > THR_WKT_DEPTH_LIMIT)
        return thr_refuse(parser->drawing->error, parser->drawing->where,
                          "brackets nest deeper than the limit of %d; flatten the WKT",
                          THR_WKT_DEPTH_LIMIT);
    return accept(parser, '(') || refuse(parser, "'('");
}

static bool close_bracket(parser_t *parser)
{
    parser->depth--;
    return accept(parser, ')') || refuse(parser, "',' or ')'");
}

/* The next letters in lower case, without moving on. */
static size_t peek_word(const parser_t *parser, char word[WORD_BYTES])
{
    size_t length = 0;
    for (; length + 1 < WORD_BYTES && isalpha((unsigned char)parser->at[length]); length++)
        word[length] = (char)tolower((unsigned char)parser->at[length]);
    word[length] = 0;
    return length;
}

static bool accept_empty(parser_t *parser)
{
    char word[WORD_BYTES];
    size_t length = peek_word(parser, word);
    if (strcmp(word, "empty") != 0)
        return false;
    advance(parser, length);
    return true;
}

static bool take_tag(parser_t *parser, const char *tag)
{
    int index = thr_word_index("z m zm", tag, strlen(tag));
    if (index >= 0) {
        parser->numbers = index == 2 ? 4 : 3;
        parser->lacks_z = index == 1;
    }
    return index >= 0;
}

/* A type with its tag, as in POLYGON Z or PolygonZ. NONE, without moving on, if there is none. */
static type_t read_type(parser_t *parser)
{
    char word[WORD_BYTES];
    size_t length = peek_word(parser, word);
    for (size_t tag = 0; tag <= 2 && tag < length; tag++) {
        for (type_t type = POINT; type <= ANY; type++) {
            if (thr_word_index(TYPE_NAMES[type], word, length - tag) < 0 ||
                (tag > 0 && !take_tag(parser, word + length - tag)))
                continue;
            advance(parser, length);
            length = peek_word(parser, word);
            advance(parser, take_tag(parser, word) ? length : 0);
            return type;
        }
    }
    return NONE;
}

static bool read_number(parser_t *parser, double *number)
{
    char text[NUMBER_BYTES];
    size_t length = 0;
    for (char c;
         length + 1 < sizeof text && (c = parser->at[length]) > ' ' && c != ',' && c != ')';)
        text[length++] = c;
    text[length] = 0;
    if (strcasecmp(text + (*text == '-'), "nan") == 0) /* which GEOS writes for no height */
        *number = NAN;
    else if (!thr_text_typed_number(text, number))
        return refuse(parser, "a number");
    advance(parser, length);
    return true;
}

static bool read_point(parser_t *parser, thr_vec_t *point)
{
    const char *start = parser->at;
    double numbers[4] = {0, 0, NAN};
    int count = 0;
    do {
        if (!read_number(parser, &numbers[THR_MIN(count, 3)]))
            return false;
    } while (++count <= 4 && *parser->at && *parser->at != ',' && *parser->at != ')');
    if (!parser->numbers)
        parser->numbers = THR_MIN(THR_MAX(count, 2), 4);
    if (count != parser->numbers)
        return thr_refuse(parser->drawing->error, parser->drawing->where,
                          "invalid WKT: the point '%.*s' has %d number%s instead of %d; put a "
                          "comma between points, and write decimal points",
                          (int)THR_MIN(strcspn(start, ",)"), 100), start, count,
                          count == 1 ? "" : "s", parser->numbers);
    *point = thr_drawing_place(parser->drawing, numbers[0], numbers[1],
                               parser->lacks_z ? NAN : numbers[2]);
    return true;
}

/* A later piece of a compound curve repeats the point at which the one before has ended. */
static bool start_piece(parser_t *parser)
{
    thr_drawing_t *drawing = parser->drawing;
    thr_vec_t point;
    if (!read_point(parser, &point))
        return false;
    if (drawing->points.count == thr_drawing_chain_start(drawing, drawing->chain_ends.count))
        return thr_drawing_add(drawing, point);
    return thr_distance(point, drawing->points.items[drawing->points.count - 1]) < 1e-6 ||
           thr_refuse(
               drawing->error, drawing->where,
               "invalid WKT: a piece of a curve starts at (%.10g, %.10g), which is not where "
               "the one before ends; join them",
               point.x, point.y);
}

static bool read_piece(parser_t *parser, bool has_arcs)
{
    bool ok = open_bracket(parser) && start_piece(parser);
    while (ok && accept(parser, ',')) {
        thr_vec_t point, to;
        ok = read_point(parser, &point);
        if (ok && has_arcs)
            ok = (accept(parser, ',') || refuse(parser, "the third point of an arc")) &&
                 read_point(parser, &to) && thr_drawing_add_arc(parser->drawing, point, to);
        else if (ok)
            ok = thr_drawing_add(parser->drawing, point);
    }
    return ok && close_bracket(parser);
}

static bool read_curve(parser_t *parser, type_t type)
{
    if (type == NONE || type == LINE || type == ARCS)
        return read_piece(parser, type == ARCS);
    if (type != COMPOUND)
        return refuse(parser, "a line or curve");
    bool ok = open_bracket(parser);
    for (bool more = ok; more; more = ok && accept(parser, ','))
        ok = read_curve(parser, read_type(parser));
    return ok && close_bracket(parser);
}

static bool read_polygon(parser_t *parser)
{
    thr_drawing_begin(parser->drawing, 2);
    bool ok = open_bracket(parser);
    for (bool more = ok; more; more = ok && accept(parser, ','))
        ok = read_curve(parser, read_type(parser)) && thr_drawing_end_chain(parser->drawing);
    return ok && close_bracket(parser);
}

static bool read_geometry(parser_t *parser, type_t untyped);

static bool read_members(parser_t *parser, type_t untyped)
{
    int numbers = parser->numbers;
    bool lacks_z = parser->lacks_z;
    bool ok = open_bracket(parser);
    for (bool more = ok; more; more = ok && accept(parser, ',')) {
        if (untyped == NONE) {
            parser->numbers = numbers;
            parser->lacks_z = lacks_z;
        }
        ok = read_geometry(parser, untyped);
    }
    return ok && close_bracket(parser);
}

/* `untyped` is what a member that names no type is. */
static bool read_geometry(parser_t *parser, type_t untyped)
{
    type_t type = read_type(parser);
    type = type == NONE ? untyped : type;
    if (type == NONE)
        return refuse(parser, "a type such as POLYGON or LINESTRING");
    if (accept_empty(parser))
        return true;
    if (type >= POINTS)
        return read_members(parser, type == POINTS     ? POINT
                                    : type == LINES    ? LINE
                                    : type == POLYGONS ? POLYGON
                                                       : NONE);
    if (type == POLYGON)
        return read_polygon(parser);
    thr_drawing_begin(parser->drawing, type == POINT ? 0 : 1);
    bool is_bare_point = untyped == POINT && *parser->at != '(';
    return (is_bare_point ? start_piece(parser)
                          : read_curve(parser, type == POINT ? LINE : type)) &&
           thr_drawing_end_chain(parser->drawing);
}

/* PostGIS puts SRID=25832; in front. */
static bool read_system(parser_t *parser)
{
    thr_drawing_t *drawing = parser->drawing;
    char system[sizeof drawing->system];
    const char *code = parser->at + strlen("SRID=");
    size_t length = strcspn(code, ";\n");
    snprintf(system, sizeof system, "EPSG:%.*s", (int)THR_MIN(length, 20), code);
    advance(parser, strlen("SRID=") + length);
    if (strtol(code, NULL, 10) <= 0)
        return true;
    if (*drawing->system && strcmp(system, drawing->system) != 0)
        return thr_refuse(drawing->error, drawing->where,
                          "this geometry is in %s, and an earlier one in %s; use one system",
                          system, drawing->system);
    memcpy(drawing->system, system, sizeof system);
    return true;
}

/* Brackets that only open are named as such, whatever type they follow. */
static bool check_opening(parser_t *parser)
{
    const char *brackets = parser->at + strcspn(parser->at, "(");
    parser->depth = (int)THR_MIN(strspn(brackets, "("), (size_t)THR_WKT_DEPTH_LIMIT + 1) - 1;
    bool ok = parser->depth < THR_WKT_DEPTH_LIMIT || open_bracket(parser);
    parser->depth = 0;
    return ok;
}

bool thr_drawing_read_wkt(thr_drawing_t *drawing, const char *text, bool count_lines)
{
    parser_t parser = {drawing, text, count_lines};
    advance(&parser, 0);
    bool ok = check_opening(&parser);
    while (ok && *parser.at) {
        parser.numbers = 0;
        parser.lacks_z = false;
        if (*parser.at == '#')
            advance(&parser, strcspn(parser.at, "\n"));
        else if (strchr(",;\"", *parser.at))
            advance(&parser, 1);
        else if (strncasecmp(parser.at, "SRID=", 5) == 0)
            ok = read_system(&parser);
        else
            ok = read_geometry(&parser, NONE);
    }
    return ok;
}
