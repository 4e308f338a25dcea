/* Each function reduces its argument to a short interval and sums a series there. */
#include "base/maths.h"

#include <stdbool.h>

#define LN2 0.69314718055994530942

double thr_exp(double x)
{
    x = thr_clamp(x, -700, 700);
    double twos = floor(x / LN2 + 0.5);
    double rest = x - twos * LN2;
    static const double inverse[] = {1.0 / 12, 1.0 / 11, 1.0 / 10, 1.0 / 9, 1.0 / 8, 1.0 / 7,
                                     1.0 / 6,  1.0 / 5,  1.0 / 4,  1.0 / 3, 1.0 / 2, 1.0};
    double sum = 1;
    for (int k = 0; k < 12; k++)
        sum = 1 + sum * (rest * inverse[k]);
    return ldexp(sum, (int)twos);
}

/* t + sign t^3/3 + t^5/5 + ...: artanh for sign 1 and arctan for sign -1, for |t| < 0.21. */
static double odd_series(double t, double sign)
{
    static const double inverse[] = {1.0 / 21, 1.0 / 19, 1.0 / 17, 1.0 / 15, 1.0 / 13, 1.0 / 11,
                                     1.0 / 9,  1.0 / 7,  1.0 / 5,  1.0 / 3,  1.0};
    double square = sign * t * t;
    double sum = 0;
    for (int k = 0; k < 11; k++)
        sum = inverse[k] + square * sum;
    return t * sum;
}

double thr_log(double x)
{
    int twos = 0;
    double mantissa = frexp(x, &twos);
    if (mantissa < 0.70710678118654752440) {
        mantissa *= 2;
        twos--;
    }
    return twos * LN2 + 2 * odd_series((mantissa - 1) / (mantissa + 1), 1);
}

double thr_pow(double x, double exponent)
{
    if (x > 0)
        return thr_exp(exponent * thr_log(x));
    return exponent == 0 ? 1 : 0;
}

thr_vec_t thr_direction(double angle)
{
    double quarters = floor(angle / (THR_PI / 2) + 0.5);
    double rest = angle - quarters * (THR_PI / 2);
    double cosine = 1;
    double sine = 1;
    static const double even[] = {1.0 / 182, 1.0 / 132, 1.0 / 90, 1.0 / 56,
                                  1.0 / 30,  1.0 / 12,  1.0 / 2};
    static const double odd[] = {1.0 / 210, 1.0 / 156, 1.0 / 110, 1.0 / 72,
                                 1.0 / 42,  1.0 / 20,  1.0 / 6};
    for (int k = 0; k < 7; k++) {
        cosine = 1 - cosine * (rest * rest * even[k]);
        sine = 1 - sine * (rest * rest * odd[k]);
    }
    sine *= rest;
    double quadrant = quarters - 4 * floor(quarters / 4);
    thr_vec_t result = {cosine, sine};
    if (quadrant == 1 || quadrant == 3)
        result = (thr_vec_t){-sine, cosine};
    return quadrant >= 2 ? thr_scale(result, -1) : result;
}

double thr_angle(thr_vec_t a)
{
    double x = fabs(a.x);
    double y = fabs(a.y);
    if (x == 0 && y == 0)
        return 0;
    bool steep = y > x;
    double tangent = steep ? x / y : y / x;
    for (int halvings = 0; halvings < 2; halvings++)
        tangent /= 1 + sqrt(1 + tangent * tangent);
    double angle = 4 * odd_series(tangent, -1);
    if (steep)
        angle = THR_PI / 2 - angle;
    if (a.x < 0)
        angle = THR_PI - angle;
    return a.y < 0 ? -angle : angle;
}
