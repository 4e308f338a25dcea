#include "io/text/text.h"

#include <ctype.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "io/text/formats.h"
#include "io/text/intake.h"

static const thr_intake_t ANY_TEXT = {"a text file", .takes_markup = true};

/* Without a mark, the zero bytes of the first characters, which are nearly always ASCII, tell. */
static const char *wide_encoding(const uint8_t *b, size_t size)
{
    if (size >= 4 && size % 4 == 0 && !b[2] && !b[3] &&
        (b[0] == 0xff ? b[1] == 0xfe : b[0] && !b[1]))
        return "UTF-32LE";
    if (size >= 4 && !b[0] && !b[1] && (b[2] == 0xfe ? b[3] == 0xff : !b[2] && b[3]))
        return "UTF-32BE";
    if (size >= 2 && (b[0] == 0xff ? b[1] == 0xfe : b[0] && !b[1]))
        return "UTF-16LE";
    if (size >= 2 && (b[0] == 0xfe ? b[1] == 0xff : !b[0] && b[1]))
        return "UTF-16BE";
    return NULL;
}

static bool convert(const char *encoding, const uint8_t *bytes, size_t size, thr_bytes_t *out)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    size_t room = 3 * size + 1;
    THR_RESERVE(*out, room);
    char *from = (char *)bytes;
    char *to = (char *)out->items;
    bool ok = size == 0 || iconv(converter, &from, &size, &to, &room) != (size_t)-1;
    out->count = (size_t)(to - (char *)out->items);
    iconv_close(converter);
    return ok;
}

static int last_line(const uint8_t *bytes, size_t size)
{
    int line = 1;
    for (size_t i = 0; i < size; i++)
        line += bytes[i] == '\n';
    return line;
}

/* Drops byte-order marks and an end-of-file mark, and unifies line ends and no-break spaces. */
static size_t tidy(uint8_t *text, size_t size)
{
    size_t kept = 0;
    while (size > 0 && (text[size - 1] == 0x1a || text[size - 1] == 0))
        size--;
    for (size_t i = 0; i < size; i++) {
        if (text[i] == 0xef && size - i >= 3 && text[i + 1] == 0xbb && text[i + 2] == 0xbf) {
            i += 2;
        } else if (text[i] == 0xc2 && size - i >= 2 && text[i + 1] == 0xa0) {
            text[kept++] = ' ';
            i++;
        } else if (text[i] != '\r') {
            text[kept++] = text[i];
        } else if (i + 1 == size || text[i + 1] != '\n') {
            text[kept++] = '\n';
        }
    }
    return kept;
}

/* Most large files are printable ASCII with "\n" line ends, which needs no work. */
static bool is_plain(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if ((uint8_t)(bytes[i] - ' ') > '~' - ' ' && bytes[i] != '\n' && bytes[i] != '\t')
            return false;
    return true;
}

char *thr_text_decode(const uint8_t *bytes, size_t size, const char *path, thr_error_t *error)
{
    const thr_file_format_t *format = thr_file_format(bytes, size);
    if (format && !format->is_text) {
        thr_refuse_format(format, path, ANY_TEXT.wanted, error);
        return NULL;
    }
    if (size > 0 && is_plain(bytes, size))
        return memcpy(thr_alloc(size + 1, 1), bytes, size);
    thr_bytes_t text = {0};
    const char *wide = wide_encoding(bytes, size);
    bool ok = wide ? convert(wide, bytes, size, &text)
                   : convert("UTF-8", bytes, size, &text) || convert("CP1252", bytes, size, &text);
    THR_RESERVE(text, text.count + 1);
    text.count = tidy(text.items, text.count);
    const uint8_t *zero = memchr(text.items, 0, text.count);
    if (ok && !zero) {
        text.items[text.count] = 0;
        return (char *)text.items;
    }
    thr_where_t where = {path,
                         last_line(text.items, zero ? (size_t)(zero - text.items) : text.count)};
    thr_error_set(error, THR_BAD_INPUT, where,
                  "this is not a text file, or its encoding is unknown; save it as UTF-8 text");
    free(text.items);
    return NULL;
}

char *thr_text_take(const char *path, thr_where_t named_at, const thr_intake_t *intake,
                    thr_error_t *error)
{
    thr_bytes_t bytes = {0};
    bool is_read = thr_file_take(path, named_at, intake, &bytes, error);
    if (is_read && is_plain(bytes.items, bytes.count)) {
        THR_PUSH(bytes, 0);
        return (char *)bytes.items;
    }
    char *text = is_read && thr_file_fits(3.0 * (double)bytes.count, (thr_where_t){path, 0}, error)
                     ? thr_text_decode(bytes.items, bytes.count, path, error)
                     : NULL;
    free(bytes.items);
    return text;
}

char *thr_text_read(const char *path, thr_where_t named_at, thr_error_t *error)
{
    return thr_text_take(path, named_at, &ANY_TEXT, error);
}

const char *thr_path_beside(thr_arena_t *arena, const char *beside, const char *name)
{
    const char *slash = beside && name[0] != '/' ? strrchr(beside, '/') : NULL;
    int folder = slash ? (int)(slash - beside) + 1 : 0;
    char *path = thr_arena_print(arena, "%.*s%s", folder, slash ? beside : "", name);
    /* Scenarios written on Windows have backslashes. */
    struct stat status;
    if (strchr(name, '\\') && stat(path, &status) != 0)
        for (char *at = path + folder; (at = strchr(at, '\\'));)
            *at = '/';
    return path;
}

bool thr_path_has_extension(const char *path, const char *extension)
{
    size_t length = strlen(path);
    return length >= strlen(extension) &&
           strcasecmp(path + length - strlen(extension), extension) == 0;
}

char *thr_text_lower(char *text)
{
    for (char *at = text; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return text;
}
