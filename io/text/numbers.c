/* Numbers to and from text. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "io/text/text.h"

/* Up to 15 digits are an exact integer over an exact power of ten, so one division rounds just as
 * strtod() does, in a tenth of the time. False for any other form. */
static bool read_short_decimal(const char *text, double *number)
{
    enum { MOST_DIGITS = 15 };
    int64_t whole = 0;
    int64_t scale = 1;
    int digits = 0;
    bool is_fraction = false;
    for (const char *at = text + (*text == '-'); *at; at++) {
        if (*at == '.' && !is_fraction) {
            is_fraction = true;
            continue;
        }
        if (*at < '0' || *at > '9' || ++digits > MOST_DIGITS)
            return false;
        whole = 10 * whole + (*at - '0');
        scale *= is_fraction ? 10 : 1;
    }
    *number = (double)whole / (double)(*text == '-' ? -scale : scale);
    return digits > 0;
}

bool thr_text_number(const char *text, double *number)
{
    if (read_short_decimal(text, number))
        return true;
    if (text[strspn(text, "0123456789+-.eE \t\n")] != 0)
        return false;
    char *end = NULL;
    *number = strtod(text, &end);
    return end != text && end[strspn(end, " \t\n")] == 0 && isfinite(*number);
}

bool thr_text_is_grouped(const char *text, char mark)
{
    size_t length = strlen(text);
    if (length < strlen("1,000") || text[length - 4] != mark)
        return false;
    text += strspn(text, " +-");
    size_t digits = strspn(text, "0123456789");
    return digits >= 1 && digits <= 3 && text[0] != '0' && text[digits] == mark &&
           strspn(text + digits + 1, "0123456789") == 3 && text[digits + 4] == 0;
}

bool thr_text_typed_number(const char *text, double *number)
{
    static const char minus_sign[] = "\xe2\x88\x92";
    char plain[64];
    size_t length = 0;
    if (thr_text_number(text, number))
        return true;
    if (strncmp(text, minus_sign, strlen(minus_sign)) == 0) {
        plain[length++] = '-';
        text += strlen(minus_sign);
    }
    for (; *text && length + 1 < sizeof plain; text++)
        plain[length++] = *text == ',' ? '.' : *text;
    plain[length] = 0;
    return !*text && thr_text_number(plain, number);
}

char *thr_text_of_number(double number, char text[THR_NUMBER_TEXT])
{
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, THR_NUMBER_TEXT, "%.*g", digits, number);
        if (strtod(text, NULL) == number)
            break;
    }
    return text;
}
