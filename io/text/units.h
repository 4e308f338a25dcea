/* Units of measure, and the titles of columns that name one, as "x (cm)" does. */
#pragma once

#include "base/error.h"

enum { THR_TITLE_BYTES = 64 };

typedef struct {
    char name[THR_TITLE_BYTES]; /* in lower case, with _ between words */
    char unit[THR_TITLE_BYTES]; /* in lower case; "" if the title names none */
} thr_title_t;

/** Reads "Max speed (m/s)", "x [cm]", "x/cm", "x in cm" and "x_cm". What is in brackets is the
 *  unit whatever it says; in the other forms it must be a known one. */
thr_title_t thr_title_read(const char *text);

/** By what to multiply a number in the unit `from` to have it in `to`; 0 if that cannot be done.
 *  A `from` of "" is the same as `to`, and a `to` of NULL is a plain number. */
double thr_unit_factor(const char *from, const char *to);

/** The product; but for a factor such as 0.001, which no double holds, the exact quotient, so that
 *  1100 mm are the very number that 1.1 m are. */
double thr_scaled(double number, double factor);

/** Adds to the refusal of a number that is out of range which unit it must have, if any. */
void thr_unit_remind(thr_error_t *error, const char *unit);
