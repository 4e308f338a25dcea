/* Overpass writes ways before their nodes, and JOSM keeps what was deleted. GDAL would quietly lose
 * the former and keep the latter, so the elements are sorted out first. */
#include <string.h>

#include "io/geo/map.h"
#include "io/text/text.h"
#include "io/text/xml_position.h"

static const char *const kinds[] = {"node", "way", "relation"};

typedef struct {
    XML_Parser parser;
    const char *text;
    int depth;
    bool is_osm;
    thr_bytes_t sorted[THR_COUNT(kinds)];
    thr_bytes_t *target; /* for the element that is open, or NULL */
    size_t start, tag_end;
} sorter_t;

static bool is_deleted(const char **attributes)
{
    for (; *attributes; attributes += 2)
        if ((strcmp(attributes[0], "action") == 0 && strcmp(attributes[1], "delete") == 0) ||
            (strcmp(attributes[0], "visible") == 0 && strcmp(attributes[1], "false") == 0))
            return true;
    return false;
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
            sorter->target = &sorter->sorted[i];
    sorter->start = (size_t)XML_GetCurrentByteIndex64(sorter->parser);
    sorter->tag_end = end_of_tag(sorter);
}

static void close_element(void *self, const char *name)
{
    (void)name;
    sorter_t *sorter = self;
    if (sorter->depth-- != 2 || !sorter->target)
        return;
    size_t end = THR_MAX(sorter->tag_end, end_of_tag(sorter));
    thr_bytes_append(sorter->target, sorter->text + sorter->start, end - sorter->start);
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
    free(text);
    thr_bytes_append_text(tidy, head);
    for (size_t i = 0; i < THR_COUNT(kinds); i++) {
        thr_bytes_append(tidy, sorter.sorted[i].items, sorter.sorted[i].count);
        free(sorter.sorted[i].items);
    }
    thr_bytes_append_text(tidy, tail);
    return fine;
}
