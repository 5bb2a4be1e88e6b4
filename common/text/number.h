/* Numbers as people type them, whatever the locale. */
#ifndef KERRNIT_COMMON_TEXT_NUMBER_H
#define KERRNIT_COMMON_TEXT_NUMBER_H

#include "common/error.h"

enum { NUMBER_TEXT_SIZE = 32 };

/* Reads a finite number: also 1D-5, Mathematica's 1.*^-5, 1*10^-5, a Unicode minus and spaces
   around it. A comma is a decimal comma unless it could group thousands: 0,5 and 7,25 pass, and
   1,250 is refused. */
kerrnit_status number_parse(const char *text, double *value, kerrnit_error *error);

/* How many numbers of one file have shown each decimal mark beyond doubt. */
typedef struct {
    int points, commas;
    bool may_group; /* a point may group thousands, whatever the others show */
} decimal_marks;

/* Says whether the text has the form of a number, and adds the mark that it shows. */
bool number_inspect(const char *text, decimal_marks *marks);

static inline bool is_number(const char *text) {
    return number_inspect(text, &(decimal_marks){0});
}

/* As number_parse. Where commas outnumber points, 1,250 passes and 1.250 is refused. */
kerrnit_status number_parse_among(const char *text, decimal_marks marks, double *value,
                                  kerrnit_error *error);

/* Reads a whole number, which may be written as 320.0 or 1e4. */
kerrnit_status integer_parse(const char *text, int *value, kerrnit_error *error);

/* Reads exactly `count` whole numbers with commas between them, such as "2,2,-1". */
kerrnit_status integers_parse(const char *text, int count, int *values, kerrnit_error *error);

/* Writes the fewest digits that read back as the same number, and returns the text. */
const char *number_format_short(double value, char text[NUMBER_TEXT_SIZE]);

#endif
