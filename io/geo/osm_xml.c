/* Overpass writes ways before their nodes, and JOSM keeps what was deleted. GDAL would quietly lose
 * the former and keep the latter, so the elements are sorted out first. Of an element that is there
 * twice, as in joined extracts or with and without its tags, the longer is kept. */
#include <cpl_conv.h>
#include <string.h>

#include "io/geo/map.h"
#include "io/geo/osm_gaps.h"
#include "io/text/text.h"
#include "io/text/xml_position.h"

static const char *const kinds[] = {"node", "way", "relation"};

typedef struct {
    size_t start, end;
} span_t;

/** The elements of one kind. */
typedef struct {
    THR_ARRAY(span_t) spans;
    thr_map_t places; /* by id: a position in `spans`, from 1 */
} pile_t;

typedef struct {
    XML_Parser parser;
    const char *text;
    int depth;
    bool is_osm;
    pile_t piles[THR_COUNT(kinds)];
    pile_t *target; /* for the element that is open, or NULL */
    int64_t id;
    size_t start, tag_end;
} sorter_t;

/** "" if there is none. */
static const char *attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (strcmp(attributes[0], name) == 0)
            return attributes[1];
    return "";
}

static int64_t id_in(const char **attributes, const char *name)
{
    return strtoll(attribute(attributes, name), NULL, 10);
}

static bool is_deleted(const char **attributes)
{
    return strcmp(attribute(attributes, "action"), "delete") == 0 ||
           strcmp(attribute(attributes, "visible"), "false") == 0;
}

static size_t end_of_tag(const sorter_t *sorter)
{
    return (size_t)(XML_GetCurrentByteIndex64(sorter->parser) +
                    XML_GetCurrentByteCount64(sorter->parser));
}

static void open_element(void *self, const char *name, const char **attributes)
{
    sorter_t *sorter = self;
    if (++sorter->depth == 1)
        sorter->is_osm = strcmp(name, "osm") == 0;
    if (sorter->depth != 2)
        return;
    sorter->target = NULL;
    for (size_t i = 0; i < THR_COUNT(kinds); i++)
        if (strcmp(name, kinds[i]) == 0 && !is_deleted(attributes))
            sorter->target = &sorter->piles[i];
    sorter->id = id_in(attributes, "id");
    sorter->start = (size_t)XML_GetCurrentByteIndex64(sorter->parser);
    sorter->tag_end = end_of_tag(sorter);
}

static void close_element(void *self, const char *name)
{
    (void)name;
    sorter_t *sorter = self;
    if (sorter->depth-- != 2 || !sorter->target)
        return;
    span_t span = {sorter->start, THR_MAX(sorter->tag_end, end_of_tag(sorter))};
    pile_t *pile = sorter->target;
    uint64_t *place = thr_map_put(&pile->places, (uint64_t)sorter->id);
    if (!*place) {
        THR_PUSH(pile->spans, span);
        *place = pile->spans.count;
    }
    span_t *kept = &pile->spans.items[*place - 1];
    if (span.end - span.start > kept->end - kept->start)
        *kept = span;
}

static bool sort_elements(sorter_t *sorter, const char *path, thr_error_t *error)
{
    /* Expat takes no space before the declaration. */
    int line = 0;
    for (; *sorter->text && strchr(" \t\n", *sorter->text); sorter->text++)
        line += *sorter->text == '\n';
    XML_SetUserData(sorter->parser, sorter);
    XML_SetElementHandler(sorter->parser, open_element, close_element);
    if (XML_Parse(sorter->parser, sorter->text, (int)strlen(sorter->text), true) != XML_STATUS_OK) {
        thr_where_t where = {path, line + (int)XML_GetCurrentLineNumber64(sorter->parser)};
        return thr_refuse(error, where, "this is not well-formed XML (%s); export the map again",
                          XML_ErrorString(XML_GetErrorCode(sorter->parser)));
    }
    return sorter->is_osm ||
           thr_refuse(error, ((thr_where_t){path, 1}),
                      "this XML has no <osm> element; export the map as OSM data");
}

bool thr_osm_tidy(const char *path, thr_bytes_t *tidy, thr_error_t *error)
{
    static const char head[] = "<?xml version='1.0' encoding='UTF-8'?>\n<osm version='0.6'>\n";
    static const char tail[] = "\n</osm>\n";
    char *text = thr_text_read(path, (thr_where_t){0}, error);
    if (!text)
        return false;
    sorter_t sorter = {XML_ParserCreate("UTF-8"), text};
    bool fine = sort_elements(&sorter, path, error);
    XML_ParserFree(sorter.parser);
    thr_bytes_append_text(tidy, head);
    for (size_t i = 0; i < THR_COUNT(kinds); i++) {
        pile_t *pile = &sorter.piles[i];
        for (size_t k = 0; k < pile->spans.count; k++) {
            span_t span = pile->spans.items[k];
            thr_bytes_append(tidy, sorter.text + span.start, span.end - span.start);
        }
        free(pile->spans.items);
        thr_map_free(&pile->places);
    }
    free(text);
    thr_bytes_append_text(tidy, tail);
    return fine;
}

typedef struct {
    thr_osm_gaps_t *gaps;
    bool in_relation;
    int64_t way;
    THR_ARRAY(int64_t) nodes;
} survey_t;

static void survey_start(void *self, const char *name, const char **attributes)
{
    survey_t *survey = self;
    survey->in_relation |= strcmp(name, "relation") == 0; /* they come last */
    if (strcmp(name, "node") == 0 && *attribute(attributes, "lat"))
        thr_osm_note_node(survey->gaps, id_in(attributes, "id"),
                          (thr_vec_t){CPLAtof(attribute(attributes, "lon")),
                                      CPLAtof(attribute(attributes, "lat"))});
    if (strcmp(name, "way") == 0) {
        survey->way = id_in(attributes, "id");
        survey->nodes.count = 0;
    }
    if (strcmp(name, "nd") == 0)
        THR_PUSH(survey->nodes, id_in(attributes, "ref"));
    if (survey->in_relation && strcmp(attribute(attributes, "v"), "multipolygon") == 0)
        survey->gaps->multipolygons++;
}

static void survey_end(void *self, const char *name)
{
    survey_t *survey = self;
    if (strcmp(name, "way") == 0)
        thr_osm_note_way(survey->gaps, survey->way, survey->nodes.items, survey->nodes.count);
}

void thr_osm_survey_xml(thr_osm_gaps_t *gaps, thr_bytes_t tidy)
{
    survey_t survey = {gaps};
    XML_Parser parser = XML_ParserCreate("UTF-8");
    XML_SetUserData(parser, &survey);
    XML_SetElementHandler(parser, survey_start, survey_end);
    XML_Parse(parser, (const char *)tidy.items, (int)tidy.count, true);
    XML_ParserFree(parser);
    free(survey.nodes.items);
}
