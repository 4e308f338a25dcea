/* Plane vectors, and elementary functions that give the same bits on every CPU.
 *
 * libm picks its exp, log, pow and trigonometry by CPU, so whatever feeds a simulation uses these
 * instead. + - * /, sqrt, floor, ceil, round, fmod and fabs are exact and safe. */
#pragma once

#include <math.h>

#define THR_PI 3.14159265358979323846
#define THR_DEGREE (THR_PI / 180)

typedef struct {
    double x, y;
} thr_vec_t;

static inline thr_vec_t thr_add(thr_vec_t a, thr_vec_t b)
{
    return (thr_vec_t){a.x + b.x, a.y + b.y};
}

static inline thr_vec_t thr_sub(thr_vec_t a, thr_vec_t b)
{
    return (thr_vec_t){a.x - b.x, a.y - b.y};
}

static inline thr_vec_t thr_scale(thr_vec_t a, double factor)
{
    return (thr_vec_t){a.x * factor, a.y * factor};
}

static inline double thr_dot(thr_vec_t a, thr_vec_t b)
{
    return a.x * b.x + a.y * b.y;
}

/** Positive when b points to the left of a. */
static inline double thr_cross(thr_vec_t a, thr_vec_t b)
{
    return a.x * b.y - a.y * b.x;
}

static inline double thr_length(thr_vec_t a)
{
    return sqrt(thr_dot(a, a));
}

static inline double thr_distance(thr_vec_t a, thr_vec_t b)
{
    return thr_length(thr_sub(a, b));
}

/** Zero for a zero vector. */
static inline thr_vec_t thr_unit(thr_vec_t a)
{
    double length = thr_length(a);
    return length > 0 ? thr_scale(a, 1 / length) : (thr_vec_t){0, 0};
}

/** Turns `a` anticlockwise by the angle of the unit vector `turn`. */
static inline thr_vec_t thr_rotate(thr_vec_t a, thr_vec_t turn)
{
    return (thr_vec_t){a.x * turn.x - a.y * turn.y, a.x * turn.y + a.y * turn.x};
}

static inline double thr_clamp(double value, double low, double high)
{
    value = value > low ? value : low;
    return value < high ? value : high;
}

/** The point of the segment from a to b that is nearest to p. */
static inline thr_vec_t thr_segment_nearest(thr_vec_t a, thr_vec_t b, thr_vec_t p)
{
    thr_vec_t along = thr_sub(b, a);
    double reached = thr_dot(thr_sub(p, a), along);
    double whole = thr_dot(along, along);
    if (reached <= 0)
        return a;
    return reached >= whole ? b : thr_add(a, thr_scale(along, reached / whole));
}

double thr_exp(double x);
/** For x > 0. */
double thr_log(double x);
/** For x >= 0. */
double thr_pow(double x, double exponent);
/** (cos, sin) of an angle in radians. */
thr_vec_t thr_direction(double angle);
/** atan2(a.y, a.x). */
double thr_angle(thr_vec_t a);
