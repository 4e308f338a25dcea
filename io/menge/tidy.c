#include "io/menge/tidy.h"

#include <string.h>

#define SPACES " \t\n"

static bool starts(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/** Keeps only the line ends of [from, to), and returns `to`. */
static const char *drop(const char *from, const char *to, thr_bytes_t *out)
{
    for (; from < to; from++)
        if (*from == '\n')
            THR_PUSH(*out, '\n');
    return to;
}

static const char *drop_through(const char *from, const char *end, thr_bytes_t *out)
{
    const char *to = from;
    while (*to && !(*to == *end && starts(to, end)))
        to++;
    return drop(from, *to ? to + strlen(end) : to, out);
}

static bool is_reference(const char *text)
{
    return starts(text, "&#") || starts(text, "&amp;") || starts(text, "&lt;") ||
           starts(text, "&gt;") || starts(text, "&quot;") || starts(text, "&apos;");
}

/** `text` is just past an attribute's '='. */
static const char *copy_value(const char *text, thr_bytes_t *out)
{
    text = drop(text, text + strspn(text, SPACES), out);
    bool quoted = *text == '"' || *text == '\'';
    const char *ends = !quoted ? SPACES "/>" : *text == '"' ? "\"" : "'";
    thr_bytes_append_text(out, "\"");
    for (text += quoted; *text && !strchr(ends, *text); text++) {
        if (*text == '<')
            thr_bytes_append_text(out, "&lt;");
        else if (*text == '"')
            thr_bytes_append_text(out, "&quot;");
        else if (*text == '&' && !is_reference(text))
            thr_bytes_append_text(out, "&amp;");
        else
            THR_PUSH(*out, (uint8_t)*text);
    }
    thr_bytes_append_text(out, "\" ");
    return text + (quoted && *text);
}

static const char *copy_tag(const char *text, thr_bytes_t *out)
{
    while (*text) {
        size_t length = strcspn(text, "=>");
        length += text[length] != '\0';
        thr_bytes_append(out, text, length);
        text += length;
        if (text[-1] != '=')
            break;
        text = copy_value(text, out);
    }
    return text;
}

void thr_xml_tidy(const char *text, thr_bytes_t *out)
{
    while (*text) {
        if (*text != '<')
            text = drop(text, text + strcspn(text, "<"), out);
        else if (starts(text, "<!--"))
            text = drop_through(text + strlen("<!--"), "-->", out);
        else if (starts(text, "<![CDATA["))
            text = drop_through(text, "]]>", out);
        else if (starts(text, "<?"))
            text = drop_through(text, ">", out);
        else
            text = copy_tag(text, out);
    }
}
