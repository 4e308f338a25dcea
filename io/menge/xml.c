#include "io/menge/xml.h"

#include <string.h>

#include "io/menge/tidy.h"
#include "io/scenario/screens.h"
#include "io/text/xml_position.h"

typedef struct {
    XML_Parser parser;
    thr_arena_t *arena;
    const char *path;
    thr_error_t *error;
    thr_xml_t *root;
    thr_xml_t *open[THR_XML_DEPTH_LIMIT];
    thr_xml_t **tail; /* where the next tag is linked in */
    int depth, tag_count;
    bool complete, refused;
} parse_t;

static thr_where_t here(const parse_t *parse)
{
    return (thr_where_t){parse->path, (int)XML_GetCurrentLineNumber64(parse->parser)};
}

static void stop(parse_t *parse, const char *what, int limit)
{
    parse->refused = !thr_refuse(parse->error, here(parse),
                                 "more than %d %s; is this really a Menge file?", limit, what);
    XML_StopParser(parse->parser, XML_FALSE);
}

static const char *keep(const parse_t *parse, const char *text)
{
    return thr_arena_string(parse->arena, text);
}

static void open_tag(void *self, const char *tag, const char **attributes)
{
    parse_t *parse = self;
    int words = XML_GetSpecifiedAttributeCount(parse->parser);
    if (parse->depth == THR_XML_DEPTH_LIMIT)
        stop(parse, "tags are nested in each other", THR_XML_DEPTH_LIMIT);
    else if (words > 2 * THR_XML_ATTRIBUTE_LIMIT)
        stop(parse, "attributes are in one tag", THR_XML_ATTRIBUTE_LIMIT);
    else if (++parse->tag_count > THR_XML_TAG_LIMIT)
        stop(parse, "tags are in one file", THR_XML_TAG_LIMIT);
    if (parse->refused)
        return;

    thr_xml_t *xml = thr_arena_alloc(parse->arena, 1, sizeof *xml);
    xml->tag = keep(parse, tag);
    xml->where = here(parse);
    xml->attributes = thr_arena_alloc(parse->arena, (size_t)words + 1, sizeof(char *));
    for (int i = 0; i < words; i++)
        xml->attributes[i] = keep(parse, attributes[i]);
    *parse->tail = xml;
    parse->tail = &xml->child;
    parse->open[parse->depth++] = xml;
}

static void close_tag(void *self, const char *tag)
{
    (void)tag;
    parse_t *parse = self;
    if (parse->refused)
        return;
    parse->tail = &parse->open[--parse->depth]->next;
    parse->complete = parse->depth == 0;
    if (parse->complete)
        XML_StopParser(parse->parser, XML_FALSE);
}

/* Entities can only be declared in an internal subset: expat opens no external one by itself. */
static void open_doctype(void *self, const char *name, const char *system_id, const char *public_id,
                         int has_internal_subset)
{
    (void)name, (void)system_id, (void)public_id;
    parse_t *parse = self;
    if (!has_internal_subset)
        return;
    parse->refused = !thr_refuse(parse->error, here(parse),
                                 "entities and other declarations are not read; remove the "
                                 "<!DOCTYPE ...> and write the values out");
    XML_StopParser(parse->parser, XML_FALSE);
}

static bool refuse_syntax(const parse_t *parse)
{
    enum XML_Error code = XML_GetErrorCode(parse->parser);
    bool ended = code == XML_ERROR_NO_ELEMENTS;
    if (parse->depth > 0 && (ended || code == XML_ERROR_TAG_MISMATCH)) {
        const thr_xml_t *open = parse->open[parse->depth - 1];
        return thr_refuse(parse->error, here(parse), "<%s> of line %d is not closed; add </%s>",
                          open->tag, open->where.line, open->tag);
    }
    if (ended)
        return thr_refuse(parse->error, ((thr_where_t){parse->path, 1}),
                          "there is no XML tag in this file; name one of Menge's XML files");
    return thr_refuse(parse->error, here(parse),
                      "bad XML: %s; check this tag's quotes and brackets", XML_ErrorString(code));
}

static bool parse_tags(parse_t *parse, const thr_bytes_t *tags)
{
    enum { CHUNK = 1 << 24 };
    parse->parser = XML_ParserCreate("UTF-8");
    THR_REQUIRE(parse->parser);
    XML_SetUserData(parse->parser, parse);
    XML_SetElementHandler(parse->parser, open_tag, close_tag);
    XML_SetStartDoctypeDeclHandler(parse->parser, open_doctype);
    bool going = true;
    for (size_t done = 0; going && done < tags->count; done += CHUNK)
        going = XML_Parse(parse->parser, (const char *)tags->items + done,
                          (int)THR_MIN((size_t)CHUNK, tags->count - done), XML_FALSE);
    if (going)
        XML_Parse(parse->parser, "", 0, XML_TRUE);
    bool ok = parse->complete || (!parse->refused && refuse_syntax(parse));
    XML_ParserFree(parse->parser);
    return ok;
}

const thr_xml_t *thr_xml_read(thr_arena_t *arena, const char *path, thr_where_t named_at,
                              const char *root, thr_error_t *error)
{
    char *text = thr_text_take(path, named_at, &thr_intake_xml, error);
    if (!text)
        return NULL;
    thr_bytes_t tags = {0};
    thr_xml_tidy(text, &tags);
    free(text);
    parse_t parse = {.arena = arena, .path = path, .error = error};
    parse.tail = &parse.root;
    bool ok = parse_tags(&parse, &tags) && parse.root;
    free(tags.items);
    if (ok && !thr_xml_is(parse.root, root))
        ok = thr_refuse(error, parse.root->where,
                        "this file starts with <%s>; name the one that starts with <%s> here",
                        parse.root->tag, root);
    return ok ? parse.root : NULL;
}

const char *thr_xml_attribute(const thr_xml_t *xml, const char *name)
{
    for (const char **pair = xml->attributes; *pair; pair += 2)
        if (strcmp(pair[0], name) == 0)
            return pair[1];
    return NULL;
}

bool thr_xml_is(const thr_xml_t *xml, const char *tag)
{
    return strcmp(xml->tag, tag) == 0;
}

const thr_xml_t *thr_xml_find(const thr_xml_t *xml, const char *tag)
{
    while (xml && !thr_xml_is(xml, tag))
        xml = xml->next;
    return xml;
}
