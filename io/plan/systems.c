#include "io/plan/systems.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define EARTH_RADIUS 6378137.0
#define TOLERATED_STRETCH 1.01

typedef enum { OTHER, METRES, FEET, DEGREES, MERCATOR, PLATE_CARREE } family_t;

/* By EPSG code. A system that is not here gets a warning. */
static const struct {
    long first, last;
    family_t family;
} CODES[] = {
    {4326, 4326, DEGREES},        {4258, 4258, DEGREES},      {4269, 4269, DEGREES},
    {4283, 4283, DEGREES},        {4979, 4979, DEGREES},      {3857, 3857, MERCATOR},
    {3785, 3785, MERCATOR},       {3395, 3395, MERCATOR},     {900913, 900913, MERCATOR},
    {102100, 102100, MERCATOR},   {102113, 102113, MERCATOR}, {4087, 4088, PLATE_CARREE},
    {32662, 32663, PLATE_CARREE}, {2222, 2289, FEET},         {2867, 2930, FEET},
    {26729, 26798, FEET},         {32601, 32660, METRES},     {32701, 32760, METRES},
    {25828, 25838, METRES},       {26901, 26923, METRES},     {28348, 28358, METRES},
    {7846, 7859, METRES},         {31965, 31985, METRES},     {31466, 31469, METRES},
    {31254, 31259, METRES},       {6669, 6687, METRES},       {3942, 3950, METRES},
    {2056, 2056, METRES},         {21781, 21781, METRES},     {27700, 27700, METRES},
    {2154, 2154, METRES},         {28992, 28992, METRES},     {31370, 31370, METRES},
    {3812, 3812, METRES},         {2157, 2157, METRES},       {3006, 3006, METRES},
    {3067, 3067, METRES},         {2180, 2180, METRES},       {5514, 5514, METRES},
    {2193, 2193, METRES},         {3414, 3414, METRES},       {2326, 2326, METRES},
    {4647, 4647, METRES},
};

/* The number at the name's end, or 0. */
static long code_of(const char *name)
{
    if (strcasestr(name, "CRS84"))
        return 4326;
    const char *digits = name + strlen(name);
    while (digits > name && isdigit((unsigned char)digits[-1]))
        digits--;
    return digits == name || strchr(":/#", digits[-1]) ? strtol(digits, NULL, 10) : 0;
}

static family_t family_of(long code)
{
    for (size_t i = 0; i < THR_COUNT(CODES); i++)
        if (code >= CODES[i].first && code <= CODES[i].last)
            return CODES[i].family;
    return OTHER;
}

bool thr_systems_match(const char *a, const char *b)
{
    return a && b && (strcasecmp(a, b) == 0 || (code_of(a) > 0 && code_of(a) == code_of(b)));
}

bool thr_fits_degrees(thr_box_t bounds, double largest)
{
    thr_box_t globe = {{-180, -90}, {180, 90}};
    return thr_box_has(globe, bounds.min) && thr_box_has(globe, bounds.max) &&
           thr_distance(bounds.min, bounds.max) < largest;
}

#define FINDING(kind, ...)                                                                         \
    (finding.verdict = (kind), snprintf(finding.text, sizeof finding.text, __VA_ARGS__), finding)

/* Both kinds of world map stretch lengths by one over the cosine of the latitude. */
static thr_system_finding_t judge_world_map(long code, thr_box_t bounds)
{
    thr_system_finding_t finding = {0};
    thr_vec_t middle = thr_scale(thr_add(bounds.min, bounds.max), 0.5 / EARTH_RADIUS);
    bool is_mercator = family_of(code) == MERCATOR;
    double stretch = is_mercator ? (thr_exp(middle.y) + thr_exp(-middle.y)) / 2
                                 : 1 / fmax(thr_direction(middle.y).x, 1e-3);
    if (stretch <= TOLERATED_STRETCH)
        return finding;
    int zone = (int)thr_clamp(floor(middle.x / THR_DEGREE / 6) + 31, 1, 60);
    return FINDING(THR_SYSTEM_WRONG,
                   "the coordinates are in EPSG:%ld (%s), which makes lengths here %.2f times too "
                   "long; project them to true metres, as with ogr2ogr -t_srs EPSG:%d",
                   code, is_mercator ? code == 3395 ? "Mercator" : "Web Mercator" : "plate carree",
                   stretch, (middle.y < 0 ? 32700 : 32600) + zone);
}

thr_system_finding_t thr_system_judge(const char *name, thr_box_t bounds)
{
    thr_system_finding_t finding = {0};
    long code = code_of(name);
    family_t family = family_of(code);
    if (family == METRES)
        return finding;
    if (family == MERCATOR || family == PLATE_CARREE)
        return judge_world_map(code, bounds);
    if (family == FEET)
        return FINDING(THR_SYSTEM_WRONG,
                       "the coordinates are in EPSG:%ld, whose unit is the foot; project them to "
                       "metres, or give the file 'scale: 0.3048'",
                       code);
    if (family == DEGREES && thr_fits_degrees(bounds, 1))
        return FINDING(THR_SYSTEM_WRONG, THR_DEGREES_ADVICE " (they are in EPSG:%ld)", code);
    if (family == DEGREES)
        return FINDING(THR_SYSTEM_DOUBTFUL,
                       "EPSG:%ld is a system of degrees, but these coordinates are too far apart "
                       "for that, and are taken as metres; remove the system's name if they are",
                       code);
    return FINDING(THR_SYSTEM_UNKNOWN,
                   "the coordinates are in %.80s, and are taken as true metres; if they are, name "
                   "the system under 'crs' too, and if they are feet, give 'scale: 0.3048'",
                   name);
}
