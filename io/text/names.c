#include "io/text/names.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <utf8proc.h>

static bool is_ascii(const char *text)
{
    while (*text && (unsigned char)*text < 0x80)
        text++;
    return !*text;
}

bool thr_names_match(const char *a, const char *b)
{
    if (is_ascii(a) || is_ascii(b))
        return strcasecmp(a, b) == 0;
    char *plain_a = (char *)utf8proc_NFKC_Casefold((const utf8proc_uint8_t *)a);
    char *plain_b = (char *)utf8proc_NFKC_Casefold((const utf8proc_uint8_t *)b);
    bool match = plain_a && plain_b && strcmp(plain_a, plain_b) == 0;
    free(plain_a);
    free(plain_b);
    return match;
}
