#include "analysis/tracks/text.h"

#include <ctype.h>
#include <string.h>

#include "analysis/tracks/frames.h"
#include "analysis/tracks/titles.h"
#include "io/text/intake.h"
#include "io/text/text.h"

enum {
    ID = THR_TRACK_ID,
    FRAME = THR_TRACK_FRAME,
    X = THR_TRACK_X,
    Y = THR_TRACK_Y,
    Z = THR_TRACK_Z,
    TIME = THR_TRACK_TIME,
    FIELD_COUNT = THR_TRACK_FIELDS,
};
enum { CELL_LIMIT = 256, WORD_LIMIT = 64, HEADER_WITHIN_LINES = 1000 };

static const char *const FIELD_NAMES[FIELD_COUNT] = {"the id", "the frame", "x", "y", "z", "time"};

typedef struct {
    const char *text;
    int number;
} line_t;

typedef struct {
    double frame, time;
} moment_t;

typedef struct {
    thr_tracks_t *tracks;
    thr_tracks_header_t *header;
    thr_where_t where;
    thr_error_t *error;
    THR_ARRAY(line_t) preamble; /* the lines above the first row */
    thr_track_titles_t titles;  /* their count is that of the first row, if there is no header */
    double factor[FIELD_COUNT]; /* to seconds, and to the unit of x */
    THR_ARRAY(double) times;    /* per sample, if there are no frames */
    char separator; /* ' ' stands for any run of spaces and tabs; 0 until the first row */
    int first_row_cells;
    moment_t earliest, latest; /* of the rows that have a time */
} reader_t;

static bool is_among(const char *word, const char *names)
{
    size_t length = strlen(word);
    for (const char *at = names; length && (at = strcasestr(at, word)); at++)
        if (at > names && at[-1] == ' ' && at[length] == ' ')
            return true;
    return false;
}

double thr_length_unit(const char *name)
{
    if (is_among(name, " m metre metres meter meters "))
        return 1;
    if (is_among(name, " cm centimetre centimetres centimeter centimeters "))
        return 0.01;
    return is_among(name, " mm millimetre millimetres millimeter millimeters ") ? 0.001 : 0;
}

/* Copies the next run of letters, and returns what follows it; NULL if there is none. */
static const char *next_word(const char *text, char word[WORD_LIMIT])
{
    while (*text && !isalpha((unsigned char)*text))
        text++;
    size_t length = 0;
    for (; isalpha((unsigned char)*text); text++)
        if (length < WORD_LIMIT - 1)
            word[length++] = *text;
    word[length] = 0;
    return length ? text : NULL;
}

/* A unit is a whole word after "x", "in" or "unit", so "recorded in March" names none. */
static void note_unit(reader_t *reader, const char *line)
{
    char word[WORD_LIMIT];
    bool is_expected = false;
    while ((line = next_word(line, word))) {
        if (is_expected && thr_length_unit(word) > 0)
            reader->header->unit = thr_length_unit(word);
        is_expected = is_among(word, " x in unit units ");
    }
}

static void note_frame_rate(reader_t *reader, const char *line)
{
    static const char *const KEYS[] = {"framerate", "frame rate", "frame_rate", "fps"};
    for (size_t i = 0; i < THR_COUNT(KEYS); i++) {
        const char *at = strcasestr(line, KEYS[i]);
        if (!at)
            continue;
        at += strlen(KEYS[i]);
        at += strspn(at, " \t:=,;\"");
        char digits[32] = "";
        memcpy(digits, at, THR_MIN(strspn(at, "0123456789.,"), sizeof digits - 1));
        char *comma = strchr(digits, ',');
        if (comma)
            *comma = '.';
        double fps = strtod(digits, NULL);
        if (fps > 0)
            reader->header->fps = fps;
    }
}

/* A comma between digits is a decimal comma if the line has anything else to part its cells. */
static char separator_of(const char *line)
{
    if (strchr(line, ';'))
        return ';';
    size_t first_cell = strcspn(line, ", \t");
    const char *after = line + first_cell + strspn(line + first_cell, " ");
    return *after == ',' ? ',' : ' ';
}

static char *trimmed(char *text)
{
    text += strspn(text, " \t\"");
    for (size_t length = strlen(text); length && strchr(" \t\"", text[length - 1]);)
        text[--length] = 0;
    return text;
}

/* Cuts the line up in place. Empty cells at its end do not count. */
static int split(char *line, char separator, char *cells[CELL_LIMIT])
{
    const char parting[] = {separator, separator == ' ' ? '\t' : 0, 0};
    int count = 0;
    for (char *cell; count < CELL_LIMIT && (cell = strsep(&line, parting));)
        if (*cell || separator != ' ')
            cells[count++] = trimmed(cell);
    while (count && !*cells[count - 1])
        count--;
    return count;
}

static bool is_comment(const char *line)
{
    return line[strspn(line, " \t")] == '#';
}

/* A line that lacks a column's name is still a header if it has several, or sits where one would
 * and has a word for each cell. */
static bool is_meant_as_header(const char *text, const thr_track_titles_t *titles, int cells,
                               bool is_last)
{
    bool fits = titles->count == cells;
    if (is_comment(text))
        return fits && titles->known >= 3;
    bool is_prose = titles->separator == ' ' && strpbrk(text, "0123456789:=");
    return titles->known >= 3 || (fits && is_last && (titles->known >= 2 || !is_prose));
}

/* The nearest line above the rows that names all that is needed. `*found` is NULL for none. */
static bool find_header(reader_t *reader, int cells, const line_t **found)
{
    const line_t *end = reader->preamble.items + reader->preamble.count, *lacking = NULL;
    const char *lack = NULL;
    bool is_last = true;
    for (size_t up = 1; up <= THR_MIN(reader->preamble.count, (size_t)HEADER_WITHIN_LINES); up++) {
        const line_t *line = end - up;
        const char *text = line->text + (is_comment(line->text) ? strspn(line->text, "# \t") : 0);
        thr_track_titles_t titles = thr_track_titles(text, cells);
        if (!thr_track_titles_lack(&titles) && !(lacking && is_comment(line->text))) {
            reader->titles = titles;
            *found = line;
            return true;
        }
        if (!lacking && is_meant_as_header(line->text, &titles, cells, is_last)) {
            lacking = line;
            lack = thr_track_titles_lack(&titles);
        }
        is_last &= is_comment(line->text);
    }
    return !lacking ||
           thr_refuse(reader->error, ((thr_where_t){reader->where.file, lacking->number}),
                      "the header '%.80s' has no column for %s; call the columns id, frame (or "
                      "time), x and y, or remove this line if they come in that order",
                      lacking->text, lack);
}

/* A row of units may follow the names. */
static void take_row_of_units(reader_t *reader, const char *text)
{
    char *copy = strdup(text), *cells[CELL_LIMIT];
    THR_REQUIRE(copy);
    int count = split(copy, reader->titles.separator, cells);
    for (int field = X; field < FIELD_COUNT; field++) {
        int column = reader->titles.column[field];
        if (column < 0 || column >= count)
            continue;
        thr_title_t said = thr_title_read(cells[column]);
        const char *unit = *said.unit ? said.unit : said.name;
        if (*unit && thr_unit_factor(unit, field == TIME ? "s" : "m") > 0)
            memcpy(reader->titles.title[field].unit, unit, sizeof said.unit);
    }
    free(copy);
}

static bool take_units(reader_t *reader, const line_t *header)
{
    double sizes[FIELD_COUNT] = {0};
    for (int field = X; field < FIELD_COUNT; field++) {
        const char *unit = reader->titles.title[field].unit, *base = field == TIME ? "s" : "m";
        sizes[field] = *unit ? thr_unit_factor(unit, base) : 0;
        if (*unit && sizes[field] == 0)
            return thr_refuse(reader->error, ((thr_where_t){reader->where.file, header->number}),
                              "%s is in '%s', which cannot be converted; give it in %s",
                              FIELD_NAMES[field], unit, base);
    }
    if (sizes[X] > 0 || sizes[Y] > 0)
        reader->header->unit = sizes[X] > 0 ? sizes[X] : sizes[Y];
    for (int field = Y; field <= Z; field++)
        if (sizes[field] > 0 && reader->header->unit > 0)
            reader->factor[field] = sizes[field] / reader->header->unit;
    reader->factor[TIME] = sizes[TIME] > 0 ? sizes[TIME] : 1;
    return true;
}

/* R puts a quoted row name before each row, and no title above it. */
static void skip_row_names(reader_t *reader, const char *header, const char *row, int cells)
{
    if (*header != '"' || *row != '"' || cells != reader->titles.count + 1)
        return;
    reader->titles.count++;
    for (int field = 0; field < FIELD_COUNT; field++)
        reader->titles.column[field] += reader->titles.column[field] >= 0;
}

/* Takes the columns, the unit and the frame rate from what stands above the first row. */
static bool read_preamble(reader_t *reader, const char *row)
{
    char *copy = strdup(row), *cells[CELL_LIMIT];
    THR_REQUIRE(copy);
    reader->separator = separator_of(row + strspn(row, " \t"));
    reader->titles.count = reader->first_row_cells = split(copy, reader->separator, cells);
    free(copy);
    const line_t *header = NULL;
    if (!find_header(reader, reader->first_row_cells, &header))
        return false;
    for (size_t i = 0; i < reader->preamble.count; i++) {
        const line_t *line = &reader->preamble.items[i];
        note_frame_rate(reader, line->text);
        if (line != header || is_comment(line->text))
            note_unit(reader, line->text);
        if (header && line == header + 1)
            take_row_of_units(reader, line->text + strspn(line->text, "#"));
    }
    if (header)
        skip_row_names(reader, header->text, row, reader->first_row_cells);
    return !header || take_units(reader, header);
}

static bool read_number(reader_t *reader, char *cell, const char *what, double *number)
{
    char *comma = strchr(cell, ',');
    if (comma)
        *comma = '.';
    if (thr_text_number(cell, number))
        return true;
    if (comma)
        *comma = ',';
    return thr_refuse(reader->error, reader->where,
                      "%s is '%.40s', which is not a number; correct or remove this row", what,
                      cell);
}

static bool add_sample(reader_t *reader, const double value[FIELD_COUNT])
{
    if (value[ID] != floor(value[ID]) || fabs(value[ID]) > 9e15 ||
        value[FRAME] != floor(value[FRAME]) || fabs(value[FRAME]) > 1e9)
        return thr_refuse(reader->error, reader->where,
                          "id %g and frame %g must be whole numbers, the frame at most 1e9; check "
                          "that the columns are id, frame, x, y",
                          value[ID], value[FRAME]);
    if (fmax(fmax(fabs(value[X]), fabs(value[Y])), fabs(value[Z])) > 1000 * THR_COORDINATE_LIMIT)
        return thr_refuse(reader->error, reader->where,
                          "this position is not on Earth; correct or remove this row");
    if (reader->titles.column[FRAME] < 0)
        THR_PUSH(reader->times, value[TIME]);
    if (!isnan(value[TIME]) && value[FRAME] < reader->earliest.frame)
        reader->earliest = (moment_t){value[FRAME], value[TIME]};
    if (!isnan(value[TIME]) && value[FRAME] > reader->latest.frame)
        reader->latest = (moment_t){value[FRAME], value[TIME]};
    THR_PUSH(reader->tracks->samples,
             (thr_footprint_t){
                 (int64_t)value[ID], (int32_t)value[FRAME], (float)value[Z], {value[X], value[Y]}});
    return true;
}

static int count_tabs(const char *line)
{
    int count = 0;
    for (; (line = strchr(line, '\t')); line++)
        count++;
    return count;
}

/* Cuts a row up, and refuses one whose cells may have slipped into other columns. */
static bool split_row(reader_t *reader, char *line, char *cells[CELL_LIMIT], int *count)
{
    if (reader->titles.separator == '\t' && count_tabs(line) + 1 == reader->titles.count) {
        *count = split(line, '\t', cells); /* so a cell may be empty, or have spaces */
        return true;
    }
    const char *gap = reader->separator == ' ' ? strstr(line + strspn(line, " \t"), "\t\t") : NULL;
    bool has_empty_cell = gap && gap[strspn(gap, " \t")];
    *count = split(line, reader->separator, cells);
    if (has_empty_cell && *count < reader->first_row_cells)
        return thr_refuse(reader->error, reader->where,
                          "this row has an empty cell between tabs; fill it, or remove the row");
    return reader->separator != ',' || *count <= reader->titles.count ||
           thr_refuse(reader->error, reader->where,
                      "this row has %d cells instead of %d; if the commas are decimal "
                      "commas, part the columns with semicolons",
                      *count, reader->titles.count);
}

static bool read_row(reader_t *reader, char *line)
{
    char *cells[CELL_LIMIT];
    int count = 0;
    if (!split_row(reader, line, cells, &count))
        return false;
    double value[FIELD_COUNT] = {[TIME] = NAN};
    for (int field = 0; field < FIELD_COUNT; field++) {
        int column = reader->titles.column[field];
        if (column >= count && (field <= Y || (field == TIME && reader->titles.column[FRAME] < 0)))
            return thr_refuse(reader->error, reader->where,
                              "this row ends before %s; each row needs id, frame, x and y",
                              FIELD_NAMES[field]);
        if (column >= 0 && column < count &&
            !read_number(reader, cells[column], FIELD_NAMES[field], &value[field]))
            return false;
        if (reader->factor[field] != 1)
            value[field] = thr_scaled(value[field], reader->factor[field]);
    }
    return add_sample(reader, value);
}

static bool follows_header(const reader_t *reader)
{
    if (reader->preamble.count == 0)
        return false;
    const char *above = reader->preamble.items[reader->preamble.count - 1].text;
    thr_track_titles_t titles = thr_track_titles(above, 0);
    return !thr_track_titles_lack(&titles);
}

/* A title such as "2024 trial" begins with a digit too, but has few numbers. A row may begin with
 * a word, but then it follows a header, or most of its cells are numbers. */
static bool looks_like_row(const reader_t *reader, const char *line)
{
    static const char SEPARATORS[] = ",; \t\"";
    int numbers = 0, leading = 0, words = 0;
    for (size_t length = 0; *(line += length + strspn(line + length, SEPARATORS));) {
        length = strcspn(line, SEPARATORS);
        bool is_number =
            strspn(line, "0123456789+-.eE") == length && strcspn(line, "0123456789") < length;
        numbers += is_number;
        words += !is_number;
        leading += is_number && words == 0;
    }
    return (numbers > 0 && words == 0) || leading >= 2 ||
           (numbers >= 3 && (numbers >= 2 * words || follows_header(reader)));
}

static bool read_line(reader_t *reader, char *line)
{
    if (!line[strspn(line, ",; \t\"")])
        return true;
    if (!reader->separator && (is_comment(line) || !looks_like_row(reader, line))) {
        THR_PUSH(reader->preamble, (line_t){line, reader->where.line});
        return true;
    }
    if (is_comment(line))
        return true;
    /* Not every '#' begins a comment: a spreadsheet's "#N/A" must be refused. */
    char *comment = strstr(line, " # ");
    if (comment)
        *comment = 0;
    return (reader->separator || read_preamble(reader, line)) && read_row(reader, line);
}

/* Without frames the times set the rate; with them, they supply one that is not stated. */
static bool settle_rate(reader_t *reader)
{
    thr_tracks_header_t *header = reader->header;
    if (reader->times.count > 0)
        return thr_tracks_frames_from_times(reader->tracks, reader->times.items, &header->fps,
                                            (thr_where_t){reader->where.file, 0}, reader->error);
    double seconds = reader->latest.time - reader->earliest.time;
    if (header->fps == 0 && seconds > 0)
        header->fps = (reader->latest.frame - reader->earliest.frame) / seconds;
    return true;
}

bool thr_tracks_read_text(thr_tracks_t *tracks, thr_tracks_header_t *header, const char *path,
                          thr_error_t *error)
{
    static const thr_intake_t INTAKE = {"a result (.h5), or trajectories as text"};
    char *text = thr_text_take(path, (thr_where_t){0}, &INTAKE, error);
    if (!text)
        return false;
    *header = (thr_tracks_header_t){0};
    reader_t reader = {tracks,
                       header,
                       {path, 0},
                       error,
                       .titles = {{0, 1, 2, 3, 4, -1}},
                       .factor = {1, 1, 1, 1, 1, 1},
                       .earliest = {INFINITY},
                       .latest = {-INFINITY}};
    bool ok = true;
    for (char *rest = text, *line; ok && (line = strsep(&rest, "\n"));) {
        reader.where.line++;
        ok = read_line(&reader, line);
    }
    ok = ok && settle_rate(&reader);
    free(text);
    free(reader.preamble.items);
    free(reader.times.items);
    if (ok && !tracks->samples.count)
        return thr_refuse(error, ((thr_where_t){path, 0}),
                          "there are no rows of id, frame, x and y here; give a trajectory file, "
                          "such as the one that `throng run -o RUN.h5` writes");
    return ok;
}
