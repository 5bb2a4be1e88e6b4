/* Numbers as people type them, whatever the locale. */
#ifndef KERRNIT_COMMON_TEXT_NUMBER_H
#define KERRNIT_COMMON_TEXT_NUMBER_H

#include "common/error.h"

enum { NUMBER_TEXT_SIZE = 32 };

/* Reads a finite number: also 1D-5, 1E-05, a Unicode minus and spaces around it. A comma is a
   decimal comma unless it could group thousands: 0,5 and 7,25 pass, and 1,250 is refused. */
kerrnit_status number_parse(const char *text, double *value, kerrnit_error *error);

/* The same, where the text around has settled that a comma is a decimal comma. There it is 1.250
   that is refused. */
kerrnit_status number_parse_decimal_comma(const char *text, double *value, kerrnit_error *error);

/* Reads a whole number, which may be written as 320.0 or 1e4. */
kerrnit_status integer_parse(const char *text, int *value, kerrnit_error *error);

/* Reads exactly `count` whole numbers with commas between them, such as "2,2,-1". */
kerrnit_status integers_parse(const char *text, int count, int *values, kerrnit_error *error);

/* Writes the fewest digits that read back as the same number, and returns the text. */
const char *number_format_short(double value, char text[NUMBER_TEXT_SIZE]);

#endif
