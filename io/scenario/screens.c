#include "io/scenario/screens.h"

#include <ctype.h>
#include <string.h>

#include "io/menge/xml.h"
#include "io/scenario/yaml.h"

enum {
    BYTES_PER_VALUE = 32, /* a long text counts as many values, as in the YAML reader */
    MEMORY_PER_NODE = sizeof(thr_node_t) + sizeof(thr_member_t),
    MEMORY_PER_JSON = 48,
    MEMORY_PER_POINT = 96,
};

bool thr_refuse_values(thr_where_t where, thr_error_t *error)
{
    return thr_refuse(error, where,
                      "with its aliases expanded the file has more than the limit of %d values; "
                      "put long lists of people into a CSV file, and large plans into WKT files",
                      THR_YAML_NODE_LIMIT);
}

bool thr_refuse_nesting(thr_where_t where, thr_error_t *error)
{
    return thr_refuse(error, where, "values are nested deeper than the limit of %d; flatten them",
                      THR_YAML_DEPTH_LIMIT);
}

bool thr_refuse_points(thr_where_t where, thr_error_t *error)
{
    return thr_refuse(error, where, "the shape has more than the limit of %d points; simplify it",
                      THR_POINT_LIMIT);
}

/* ---- YAML, and JSON as a part of it ---- */

typedef struct {
    bool limits_depth; /* YAML's brackets may be text, so its reader judges them */
    bool limits_values, limits_points;
    int memory_per_value;
} rules_t;

typedef enum { BETWEEN, PLAIN, SINGLE_QUOTED, DOUBLE_QUOTED, ESCAPED, COMMENT } place_t;

typedef struct {
    place_t place;
    char previous;
    bool follows_dash; /* so a key or dash opens a mapping or list that has no bracket */
    bool is_innermost; /* no bracket has closed since the last one opened */
    int64_t values, long_texts, length, depth, most_points;
    int64_t commas; /* in text that may be WKT, since the last bracket or key */
    struct {
        bool is_list;
        int64_t points;
    } open[THR_YAML_DEPTH_LIMIT + 2]; /* from 1 */
} values_t;

static void end_scalar(values_t *state)
{
    state->long_texts += state->length / BYTES_PER_VALUE;
    state->length = 0;
    state->place = BETWEEN;
}

static void open_bracket(values_t *state, char bracket)
{
    state->values++;
    state->is_innermost = true;
    state->follows_dash = false;
    state->commas = 0;
    if (++state->depth <= THR_YAML_DEPTH_LIMIT) {
        state->open[state->depth].is_list = bracket == '[';
        state->open[state->depth].points = 0;
    }
}

/* An innermost list is a point of the list two levels up, which is a polygon, or else of a line. */
static void close_bracket(values_t *state)
{
    int64_t depth = state->depth;
    if (state->is_innermost && depth > 2 && depth <= THR_YAML_DEPTH_LIMIT &&
        state->open[depth - 1].is_list) {
        int64_t points = ++state->open[depth - 1 - state->open[depth - 2].is_list].points;
        state->most_points = THR_MAX(state->most_points, points);
    }
    state->is_innermost = false;
    state->depth -= depth > 0;
}

static void take_between(values_t *state, char c)
{
    if (c == '[' || c == '{') {
        open_bracket(state, c);
    } else if (c == ']' || c == '}') {
        close_bracket(state);
    } else if (c == '#') {
        state->place = COMMENT;
    } else if (c == '\n') {
        state->follows_dash = false;
    } else if ((unsigned char)c > ' ' && c != ',' && c != ':') {
        state->place = c == '"' ? DOUBLE_QUOTED : c == '\'' ? SINGLE_QUOTED : PLAIN;
        state->values++;
        state->length = 1;
    }
}

static void take_plain(values_t *state, char c)
{
    bool is_space = (unsigned char)c <= ' ';
    bool is_dash = is_space && state->length == 1 && state->previous == '-';
    bool is_key = is_space && state->previous == ':';
    if (is_dash || is_key) {
        state->values += state->follows_dash - is_dash;
        state->follows_dash = is_dash;
        state->commas = 0;
    }
    if (is_dash || is_key || c == '\n' || (c == '#' && state->previous == ' ') ||
        (state->depth > 0 && (c == ',' || c == ']' || c == '}'))) {
        end_scalar(state);
        take_between(state, c);
    } else {
        state->length++;
    }
}

static void take(values_t *state, char c)
{
    switch (state->place) {
    case BETWEEN:
        take_between(state, c);
        break;
    case PLAIN:
        take_plain(state, c);
        break;
    case COMMENT:
        state->place = c == '\n' ? BETWEEN : COMMENT;
        break;
    case ESCAPED:
        state->place = DOUBLE_QUOTED;
        break;
    default:
        if (c == (state->place == DOUBLE_QUOTED ? '"' : '\''))
            end_scalar(state);
        else if (c == '\\' && state->place == DOUBLE_QUOTED)
            state->place = ESCAPED;
        else
            state->length++;
    }
    state->previous = c;
}

/* Passes what changes nothing about a scalar but its length. */
static const char *pass_text(values_t *state, const char *at)
{
    static const bool STOPS[256] = {
        [0] = true,   [':'] = true, ['\n'] = true, [','] = true,  [']'] = true,  [')'] = true,
        ['}'] = true, ['#'] = true, ['"'] = true,  ['\''] = true, ['\\'] = true,
    };
    char last = state->previous;
    state->commas = last == ')' ? 0 : state->commas + (last == ',');
    if (last == ':' || (last == '-' && state->length == 1 && (unsigned char)*at <= ' '))
        return at;
    const char *start = at;
    while (!STOPS[(unsigned char)*at])
        at++;
    state->length += at - start;
    state->previous = at > start ? at[-1] : last;
    return at;
}

static bool screen_values(thr_screening_t *screening, const char *piece, size_t size)
{
    values_t *state = screening->state;
    const rules_t *rules = screening->context;
    for (const char *at = piece; at < piece + size;) {
        screening->where.line += *at == '\n';
        take(state, *at++);
        if (state->depth > THR_YAML_DEPTH_LIMIT && rules->limits_depth)
            return thr_refuse_nesting(screening->where, screening->error);
        if (state->place >= PLAIN && state->place <= DOUBLE_QUOTED)
            at = pass_text(state, at);
        else if (state->place == COMMENT)
            at = strchrnul(at, '\n');
        else if (state->place == BETWEEN && at[0] == ' ' && at[1] == ' ')
            at += strspn(at, " ");
    }
    screening->memory = (double)state->values * rules->memory_per_value;
    if (state->commas > THR_POINT_LIMIT ||
        (rules->limits_points && state->most_points > THR_POINT_LIMIT))
        return thr_refuse_points(screening->where, screening->error);
    int64_t values = state->values + state->long_texts + state->length / BYTES_PER_VALUE;
    return !rules->limits_values || values <= THR_YAML_NODE_LIMIT ||
           thr_refuse_values(screening->where, screening->error);
}

/* ---- WKT ---- */

typedef struct {
    values_t json; /* first, since it is the state of screen_values() */
    char opening;  /* the first character that is no space */
    int64_t commas, commas_in_part;
    char bracket; /* the last one */
    bool is_polygon;
} plan_t;

/* Looks at what stands before an opening bracket: a type, or only a comma. */
static void note_type(plan_t *state, const char *from, const char *to)
{
    static const char TYPE[] = "polygon";
    while (from < to && !isalpha((unsigned char)*from))
        from++;
    if (from == to)
        return;
    state->commas_in_part = 0;
    state->is_polygon = false;
    for (; from < to; from++)
        state->is_polygon |= strncasecmp(from, TYPE, strlen(TYPE)) == 0;
}

/* A line ends with its bracket, and a polygon with a second one. */
static bool screen_wkt(thr_screening_t *screening, const char *piece, size_t size)
{
    plan_t *state = screening->state;
    for (const char *at = piece, *end; at < piece + size; at = end + 1) {
        end = at + strcspn(at, "()");
        if (*end == '(')
            note_type(state, at, end);
        for (; (at = memchr(at, ',', (size_t)(end - at))); at++) {
            state->commas++;
            state->commas_in_part++;
        }
        if (state->commas_in_part > THR_POINT_LIMIT)
            return thr_refuse_points((thr_where_t){screening->where.file, 0}, screening->error);
        if (*end == ')' && (!state->is_polygon || state->bracket == ')'))
            state->commas_in_part = 0;
        state->bracket = *end ? *end : state->bracket;
    }
    screening->memory = (double)state->commas * MEMORY_PER_POINT;
    return true;
}

static bool screen_plan(thr_screening_t *screening, const char *piece, size_t size)
{
    plan_t *state = screening->state;
    if (!state->opening)
        state->opening = piece[strspn(piece, " \t\r\n")];
    return (state->opening == '{' ? screen_values : screen_wkt)(screening, piece, size);
}

/* ---- XML ---- */

typedef struct {
    int64_t tags;
    bool is_in_comment;
} tags_t;

static bool screen_xml(thr_screening_t *screening, const char *piece, size_t size)
{
    (void)size;
    tags_t *state = screening->state;
    for (const char *at = piece; (at = state->is_in_comment ? strstr(at, "-->") : strchr(at, '<'));
         at++) {
        state->tags += !state->is_in_comment && isalpha((unsigned char)at[1]);
        state->is_in_comment = strncmp(at, "<!--", 4) == 0;
    }
    screening->memory = (double)state->tags * sizeof(thr_xml_t);
    return state->tags <= THR_XML_TAG_LIMIT ||
           thr_refuse(screening->error, ((thr_where_t){screening->where.file, 0}),
                      "more than %d tags are in one file; is this really a Menge file?",
                      THR_XML_TAG_LIMIT);
}

const thr_intake_t thr_intake_yaml = {
    "a scenario (.yaml, Menge's .xml or Vadere's .scenario)", false, screen_values,
    sizeof(values_t), &(const rules_t){.limits_values = true, .memory_per_value = MEMORY_PER_NODE}};
const thr_intake_t thr_intake_json = {
    "a scenario in JSON", false, screen_values, sizeof(values_t),
    &(const rules_t){true, true, .memory_per_value = MEMORY_PER_NODE + MEMORY_PER_JSON}};
const thr_intake_t thr_intake_features = {"GeoJSON", false, screen_values, sizeof(values_t),
                                          &(const rules_t){true, .limits_points = true}};
const thr_intake_t thr_intake_plan = {"a plan as WKT, GeoJSON, PNG or JPEG", false, screen_plan,
                                      sizeof(plan_t),
                                      &(const rules_t){true, true, true, MEMORY_PER_JSON}};
const thr_intake_t thr_intake_xml = {"one of Menge's XML files", true, screen_xml, sizeof(tags_t)};

bool thr_screen_text(const thr_intake_t *intake, const char *text, const char *path,
                     thr_error_t *error)
{
    thr_screening_t screening = {thr_alloc(1, intake->state_size), intake->context,
                                 .where = {path, 1}, error};
    bool ok = intake->screen(&screening, text, strlen(text));
    free(screening.state);
    return ok;
}
