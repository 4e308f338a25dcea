#include "io/text/units.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/words.h"

typedef struct {
    const char *spellings;
    const char *base;
    double factor;
} unit_t;

static const unit_t UNITS[] = {
    {"m metre metres meter meters", "m", 1},
    {"cm centimetre centimetres centimeter centimeters", "m", 0.01},
    {"mm millimetre millimetres millimeter millimeters", "m", 0.001},
    {"km kilometre kilometres kilometer kilometers", "m", 1000},
    {"in inch inches", "m", 0.0254},
    {"ft foot feet", "m", 0.3048},
    {"s sec secs second seconds", "s", 1},
    {"ms millisecond milliseconds", "s", 0.001},
    {"min mins minute minutes", "s", 60},
    {"h hr hour hours", "s", 3600},
    {"m/s m/sec m_s mps m_per_s ms-1 ms^-1", "m/s", 1},
    {"cm/s cm_s", "m/s", 0.01},
    {"mm/s mm_s", "m/s", 0.001},
    {"m/min m_min", "m/s", 1.0 / 60},
    {"km/h km_h kmh kph", "m/s", 1 / 3.6},
    {"ft/s ft_s", "m/s", 0.3048},
    {"mph", "m/s", 0.44704},
    {"m/s2 m/s^2 m/s\xc2\xb2", "m/s2", 1},
    {"kg", "kg", 1},
    {"lb lbs", "kg", 0.45359237},
    {"degrees deg \xc2\xb0", "degrees", 1},
    {"degrees/s deg/s \xc2\xb0/s", "degrees/s", 1},
    {"years year yr yrs", "years", 1},
    {"-", "-", 1},
    {"% percent", "-", 0.01},
};

static const unit_t *unit_named(const char *name)
{
    for (size_t i = 0; i < THR_COUNT(UNITS); i++)
        if (thr_word_index(UNITS[i].spellings, name, strlen(name)) >= 0)
            return &UNITS[i];
    return NULL;
}

double thr_unit_factor(const char *from, const char *to)
{
    to = to ? to : "-";
    if (!*from || strcmp(from, to) == 0)
        return 1;
    const unit_t *given = unit_named(from), *wanted = unit_named(to);
    return given && wanted && strcmp(given->base, wanted->base) == 0
               ? given->factor / wanted->factor
               : 0;
}

double thr_scaled(double number, double factor)
{
    double divisor = round(1 / factor);
    return divisor > 1 && 1 / divisor == factor ? number / divisor : number * factor;
}

/* In lower case, with `joint` (unless that is 0) for each run of `gaps` inside. */
static void copy_words(char to[THR_TITLE_BYTES], const char *from, size_t length, const char *gaps,
                       char joint)
{
    size_t kept = 0;
    for (size_t i = 0; i < length && kept + 2 < THR_TITLE_BYTES; i++) {
        if (strchr(gaps, from[i]))
            continue;
        if (joint && kept > 0 && strchr(gaps, from[i - 1]))
            to[kept++] = joint;
        to[kept++] = (char)tolower((unsigned char)from[i]);
    }
    to[kept] = 0;
}

/* Moves the longest ending that is a unit from the name to the unit. */
static void split_ending(thr_title_t *title)
{
    for (char *at = title->name; (at = strpbrk(at, "/_")); at++) {
        const char *unit = at + strspn(at, "/_");
        unit += strncmp(unit, "in_", 3) == 0 ? 3 : 0;
        if (at > title->name && unit_named(unit)) {
            snprintf(title->unit, sizeof title->unit, "%s", unit);
            *at = 0;
            return;
        }
    }
}

/* East Asian keyboards type wide ones. */
static const char *with_plain_brackets(const char *text, char *plain, size_t size)
{
    size_t kept = 0;
    for (; *text && kept + 1 < size; text++) {
        bool opens = strncmp(text, "\uff08", 3) == 0, closes = strncmp(text, "\uff09", 3) == 0;
        plain[kept++] = opens ? '(' : closes ? ')' : *text;
        text += opens || closes ? 2 : 0;
    }
    plain[kept] = 0;
    return plain;
}

thr_title_t thr_title_read(const char *text)
{
    thr_title_t title = {0};
    char plain[2 * THR_TITLE_BYTES] = "";
    text = with_plain_brackets(text, plain, sizeof plain);
    size_t length = strcspn(text, "([");
    copy_words(title.name, text, length, " \t_-.", '_');
    if (!text[length]) {
        split_ending(&title);
        return title;
    }
    const char *unit = text + length + 1;
    unit += strncasecmp(unit, "in ", 3) == 0 ? 3 : 0;
    copy_words(title.unit, unit, strcspn(unit, ")]"), " \t", 0);
    return title;
}

void thr_unit_remind(thr_error_t *error, const char *unit)
{
    if (!unit || !strstr(error->text, "out of range"))
        return;
    size_t used = strlen(error->text);
    snprintf(error->text + used, sizeof error->text - used, ", in %s",
             strcmp(unit, "m") == 0 ? "metres, not millimetres or centimetres" : unit);
}
