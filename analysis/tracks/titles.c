#include "analysis/tracks/titles.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/words.h"

enum { MOST_TITLES = 256, TITLE_BYTES = 2 * THR_TITLE_BYTES, LOOSE = 100 };

/* Without what parts their words. Of two columns, the one whose name comes first is taken. */
static const char *const NAMES[THR_TRACK_FIELDS] = {
    [THR_TRACK_ID] = ("id persid personid person pedestrianid pedid agent agentid pedestrian ped "
                      "trackid track trajectoryid trajid objectid particle"),
    [THR_TRACK_FRAME] = "frame fr frameid frameno framenr framenumber frameindex timestep step",
    [THR_TRACK_X] = "x posx xpos positionx xposition xcoord xcoordinate px",
    [THR_TRACK_Y] = "y posy ypos positiony yposition ycoord ycoordinate py",
    [THR_TRACK_Z] = "z posz zpos positionz zposition zcoord zcoordinate pz",
    [THR_TRACK_TIME] = "time t simtime timestamp seconds",
};

typedef struct {
    char separator;
    bool keeps_empty, joins_words;
} parting_t;

static const parting_t PARTINGS[] = {{';', true},  {',', true},        {'\t', false},
                                     {'\t', true}, {' ', false, true}, {' ', false, false}};

typedef struct {
    char text[MOST_TITLES][TITLE_BYTES];
    int count;
} cells_t;

static int rank_of(const char *name, size_t length, int field)
{
    char letters[TITLE_BYTES];
    size_t kept = 0;
    for (size_t i = 0; i < length && kept < sizeof letters; i++)
        if (isalnum((unsigned char)name[i]))
            letters[kept++] = name[i];
    return kept ? thr_word_index(NAMES[field], letters, kept) : -1;
}

/* The field that a name means, or -1. Failing a known name, "x_head" and "walker_id" will do. */
static int field_of(const char *name, int *rank)
{
    for (int field = 0; field < THR_TRACK_FIELDS; field++)
        if ((*rank = rank_of(name, strlen(name), field)) >= 0)
            return field;
    *rank = LOOSE;
    const char *first = strncmp(name, "pos_", 4) == 0 ? name + 4 : name, *last = strrchr(name, '_');
    for (int field = 0; field < THR_TRACK_FIELDS; field++)
        if (rank_of(first, strspn(first, "abcdefghijklmnopqrstuvwxyz"), field) >= 0)
            return field;
    ++*rank;
    return last && strcmp(last, "_id") == 0 ? THR_TRACK_ID : -1;
}

/* Between spaces, "(m)" belongs to the title before it, and so may the "ID" of "Person ID". */
static bool joins(cells_t *cells, const char *word, parting_t parting)
{
    if (parting.separator != ' ' || cells->count == 0)
        return false;
    char both[2 * TITLE_BYTES];
    char *last = cells->text[cells->count - 1];
    snprintf(both, sizeof both, "%s %s", last, word);
    int rank = 0;
    bool is_one = strchr("([", *word) || (strpbrk(last, "([") && !strpbrk(last, ")]")) ||
                  (parting.joins_words && !strpbrk(last, "([") &&
                   field_of(thr_title_read(both).name, &rank) >= 0 && rank < LOOSE);
    if (is_one)
        snprintf(last, TITLE_BYTES, "%.*s", TITLE_BYTES - 1, both);
    return is_one;
}

static void part(const char *line, parting_t parting, cells_t *cells)
{
    const char marks[] = {parting.separator, parting.separator == ' ' ? '\t' : 0, 0};
    int filled = cells->count = 0;
    for (bool more = true; more && cells->count < MOST_TITLES; more = *line++) {
        line += parting.separator == ' ' ? strspn(line, marks) : strspn(line, " ");
        const char *quote = *line == '"' ? strchr(line + 1, '"') : NULL;
        size_t length = quote ? (size_t)(quote - line) : 0;
        length += strcspn(line + length, marks);
        char word[TITLE_BYTES];
        size_t kept = 0;
        for (const char *end = line + length; line < end; line++)
            if (*line != '"' && kept + 1 < sizeof word)
                word[kept++] = *line;
        word[kept] = 0;
        bool is_label = kept > 0 && word[kept - 1] == ':'; /* such as "Columns:" */
        if (is_label || (kept == 0 ? !parting.keeps_empty : joins(cells, word, parting)))
            continue;
        memcpy(cells->text[cells->count++], word, kept + 1);
        filled = kept ? cells->count : filled;
    }
    cells->count = filled;
}

static thr_track_titles_t titles_of(const cells_t *cells, char separator)
{
    thr_track_titles_t titles = {{-1, -1, -1, -1, -1, -1}, .count = cells->count, 0, separator};
    int best[THR_TRACK_FIELDS] = {0};
    for (int i = 0; i < cells->count; i++) {
        const char *label_end = i == 0 ? strrchr(cells->text[i], ':') : NULL;
        thr_title_t title = thr_title_read(label_end ? label_end + 1 : cells->text[i]);
        int rank = 0, field = field_of(title.name, &rank);
        if (field < 0 || (titles.column[field] >= 0 && rank >= best[field]))
            continue;
        titles.known += titles.column[field] < 0;
        titles.column[field] = i;
        titles.title[field] = title;
        best[field] = rank;
    }
    return titles;
}

thr_track_titles_t thr_track_titles(const char *line, int cells)
{
    cells_t *parted = thr_alloc(1, sizeof *parted);
    thr_track_titles_t best = {0};
    int most = INT_MIN;
    for (size_t i = 0; i < THR_COUNT(PARTINGS); i++) {
        part(line, PARTINGS[i], parted);
        thr_track_titles_t titles = titles_of(parted, PARTINGS[i].separator);
        int merit = 2 * titles.known + (titles.count == cells);
        best = merit > most ? titles : best;
        most = THR_MAX(most, merit);
    }
    free(parted);
    return best;
}

const char *thr_track_titles_lack(const thr_track_titles_t *titles)
{
    const int *column = titles->column;
    return column[THR_TRACK_ID] < 0                                    ? "id"
           : column[THR_TRACK_FRAME] < 0 && column[THR_TRACK_TIME] < 0 ? "frame or time"
           : column[THR_TRACK_X] < 0                                   ? "x"
           : column[THR_TRACK_Y] < 0                                   ? "y"
                                                                       : NULL;
}
