#include "analysis/tracks/text.h"

#include <ctype.h>
#include <string.h>

#include "io/text/text.h"

enum { ID, FRAME, X, Y, Z, TIME, FIELD_COUNT };
enum { CELL_LIMIT = 64, WORD_LIMIT = 64 };

static const char *const FIELD_NAMES[FIELD_COUNT] = {
    [ID] = " id persid personid person pedestrianid pedid agent ",
    [FRAME] = " frame fr ",
    [X] = " x posx ",
    [Y] = " y posy ",
    [Z] = " z posz ",
    [TIME] = " time t ",
};

typedef struct {
    double frame, time;
} moment_t;

typedef struct {
    thr_tracks_t *tracks;
    thr_tracks_header_t *header;
    thr_where_t where;
    thr_error_t *error;
    int column[FIELD_COUNT]; /* -1 for a field that is absent */
    char separator;          /* ' ' stands for any run of spaces and tabs; 0 until the first row */
    int cell_count;          /* of the header, or else of the first row */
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

/* The field that a title such as "x/cm", "pos_x" or "Frame" names, or -1. */
static int field_named(const char *title)
{
    char word[WORD_LIMIT] = "";
    const char *rest = next_word(title, word);
    if (rest && is_among(word, " pos "))
        rest = next_word(rest, word);
    for (int field = 0; rest && field < FIELD_COUNT; field++)
        if (is_among(word, FIELD_NAMES[field]))
            return field;
    return -1;
}

/* Takes the columns' order from a line that names at least id, frame, x and y. */
static void note_columns(reader_t *reader, char *line)
{
    char *cells[CELL_LIMIT];
    int count = split(line, separator_of(line), cells), place = 0;
    int column[FIELD_COUNT] = {-1, -1, -1, -1, -1, -1};
    for (int i = 0; i < count; i++) {
        int field = field_named(cells[i]);
        if (field >= 0 && column[field] < 0)
            column[field] = place;
        /* Neither "(m)" in "x (m)" nor a label such as "Columns:" is a column. */
        size_t length = strlen(cells[i]);
        place += !length || !(strchr("([", cells[i][0]) || cells[i][length - 1] == ':');
    }
    if (column[ID] < 0 || column[FRAME] < 0 || column[X] < 0 || column[Y] < 0)
        return;
    memcpy(reader->column, column, sizeof column);
    reader->cell_count = place;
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
    if (!isnan(value[TIME]) && value[FRAME] < reader->earliest.frame)
        reader->earliest = (moment_t){value[FRAME], value[TIME]};
    if (!isnan(value[TIME]) && value[FRAME] > reader->latest.frame)
        reader->latest = (moment_t){value[FRAME], value[TIME]};
    THR_PUSH(reader->tracks->samples,
             (thr_footprint_t){
                 (int64_t)value[ID], (int32_t)value[FRAME], (float)value[Z], {value[X], value[Y]}});
    return true;
}

/* Cuts a row up, and refuses one whose cells may have slipped into other columns. */
static bool split_row(reader_t *reader, char *line, char *cells[CELL_LIMIT], int *count)
{
    if (!reader->separator)
        reader->separator = separator_of(line);
    const char *gap = reader->separator == ' ' ? strstr(line, "\t\t") : NULL;
    bool has_empty_cell = gap && gap[strspn(gap, " \t")];
    *count = split(line, reader->separator, cells);
    if (!reader->cell_count)
        reader->cell_count = *count;
    if (!reader->first_row_cells)
        reader->first_row_cells = *count;
    if (has_empty_cell && *count < reader->first_row_cells)
        return thr_refuse(reader->error, reader->where,
                          "this row has an empty cell between tabs; fill it, or remove the row");
    return reader->separator != ',' || *count <= reader->cell_count ||
           thr_refuse(reader->error, reader->where,
                      "this row has %d cells instead of %d; if the commas are decimal "
                      "commas, part the columns with semicolons",
                      *count, reader->cell_count);
}

static bool read_row(reader_t *reader, char *line)
{
    static const char *const TITLES[FIELD_COUNT] = {"the id", "the frame", "x", "y", "z", "time"};
    char *cells[CELL_LIMIT];
    int count = 0;
    if (!split_row(reader, line, cells, &count))
        return false;
    double value[FIELD_COUNT] = {[TIME] = NAN};
    for (int field = 0; field < FIELD_COUNT; field++) {
        int column = reader->column[field];
        if (column >= count && field <= Y)
            return thr_refuse(reader->error, reader->where,
                              "this row ends before %s; each row needs id, frame, x and y",
                              TITLES[field]);
        if (column >= 0 && column < count &&
            !read_number(reader, cells[column], TITLES[field], &value[field]))
            return false;
    }
    return add_sample(reader, value);
}

/* A title such as "2024 trial" begins with a digit too, but a row has nothing else in four cells.
 */
static bool looks_like_row(const char *line)
{
    size_t numeric = strspn(line, "0123456789+-.eE,; \t\"");
    int numbers = 0;
    for (size_t i = 0; i < numeric; i++)
        numbers += isdigit((unsigned char)line[i]) && (i == 0 || strchr(",; \t\"", line[i - 1]));
    return numbers > 0 && (!line[numeric] || numbers >= 2);
}

static bool read_line(reader_t *reader, char *line)
{
    line += strspn(line, " \t");
    if (!line[strspn(line, ",; \t\"")])
        return true;
    if (reader->separator || looks_like_row(line)) {
        /* Not every '#' begins a comment: a spreadsheet's "#N/A" must be refused. */
        char *comment = *line == '#' ? line : strstr(line, " # ");
        if (comment)
            *comment = 0;
        return !*line || read_row(reader, line);
    }
    note_frame_rate(reader, line);
    note_unit(reader, line);
    note_columns(reader, line + strspn(line, "# \t"));
    return true;
}

bool thr_tracks_read_text(thr_tracks_t *tracks, thr_tracks_header_t *header, const char *path,
                          thr_error_t *error)
{
    char *text = thr_text_read(path, (thr_where_t){0}, error);
    if (!text)
        return false;
    *header = (thr_tracks_header_t){0};
    reader_t reader = {tracks,
                       header,
                       {path, 0},
                       error,
                       .column = {0, 1, 2, 3, 4, -1},
                       .earliest = {INFINITY},
                       .latest = {-INFINITY}};
    bool ok = true;
    for (char *rest = text, *line; ok && (line = strsep(&rest, "\n"));) {
        reader.where.line++;
        ok = read_line(&reader, line);
    }
    free(text);
    if (ok && !tracks->samples.count)
        return thr_refuse(error, ((thr_where_t){path, 0}),
                          "there are no rows of id, frame, x and y here; give a trajectory file, "
                          "such as the one that `throng run -o RUN.h5` writes");
    double seconds = reader.latest.time - reader.earliest.time;
    if (header->fps == 0 && seconds > 0)
        header->fps = (reader.latest.frame - reader.earliest.frame) / seconds;
    return ok;
}
