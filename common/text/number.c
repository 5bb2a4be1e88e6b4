#include "common/text/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/text/words.h"

enum { DIGIT_LIMIT = 100 };

static const char *skip_spaces(const char *text) {
    while (space_length(text))
        text += space_length(text);
    return text;
}

/* Steps over a sign, which may be a Unicode minus or an en dash. */
static int read_sign(const char **text) {
    if (strncmp(*text, "\xE2\x88\x92", 3) == 0 || strncmp(*text, "\xE2\x80\x93", 3) == 0) {
        *text += 3;
        return -1;
    }
    if (**text == '-' || **text == '+')
        return *(*text)++ == '-' ? -1 : 1;
    return 1;
}

typedef struct {
    int sign;
    const char *whole, *fraction;
    size_t whole_length, fraction_length;
    char mark; /* '.', ',' or 0 */
    bool has_exponent;
    long exponent;
} numeral;

static size_t count_digits(const char *text) {
    size_t count = 0;
    while (text[count] >= '0' && text[count] <= '9')
        count++;
    return count;
}

/* The bytes of what stands between the digits and the exponent, or 0. */
static size_t exponent_mark_length(const char *text) {
    static const char *const marks[] = {"e", "E", "d", "D", "*^", "*10^", "x10^", "\u00d710^"};
    for (size_t i = 0; *text && i < sizeof marks / sizeof *marks; i++)
        if (strncmp(text, marks[i], strlen(marks[i])) == 0)
            return strlen(marks[i]);
    return 0;
}

static bool scan(const char *text, numeral *self) {
    const char *at = skip_spaces(text);
    *self = (numeral){.sign = read_sign(&at)};
    self->whole = at;
    at += self->whole_length = count_digits(at);
    if (*at == '.' || *at == ',')
        self->mark = *at++;
    self->fraction = at;
    at += self->fraction_length = count_digits(at);
    const size_t length = self->whole_length + self->fraction_length;
    if (length == 0 || length > DIGIT_LIMIT || (self->mark == ',' && self->fraction_length == 0))
        return false;
    if (*at == '`') /* Mathematica's note of the precision */
        at += strspn(at, "`.0123456789");
    const size_t gap = exponent_mark_length(at);
    if (gap > 0) {
        at += gap;
        const int sign = read_sign(&at);
        const size_t digits = count_digits(at);
        if (digits == 0 || digits > 5)
            return false;
        self->has_exponent = true;
        self->exponent = sign * strtol(at, NULL, 10);
        at += digits;
    }
    return !*skip_spaces(at);
}

static bool may_group_thousands(const numeral *self) {
    return !self->has_exponent && self->fraction_length == 3 && self->whole_length >= 1 &&
           self->whole_length <= 3 && *self->whole != '0';
}

/* Without a decimal mark, strtod reads the same in every locale. */
static double value_of(const numeral *self) {
    char plain[DIGIT_LIMIT + 16], *end = plain;
    memcpy(end, self->whole, self->whole_length);
    end += self->whole_length;
    memcpy(end, self->fraction, self->fraction_length);
    end += self->fraction_length;
    const long exponent = self->exponent - (long)self->fraction_length;
    *end++ = 'e';
    *end++ = exponent < 0 ? '-' : '+';
    for (long power = 100000; power > 0; power /= 10)
        *end++ = (char)('0' + labs(exponent) / power % 10);
    *end = '\0';
    return self->sign * strtod(plain, NULL);
}

bool number_inspect(const char *text, decimal_marks *marks) {
    numeral number;
    if (!scan(text, &number))
        return false;
    if (!may_group_thousands(&number)) {
        marks->commas += number.mark == ',';
        marks->points += number.mark == '.';
    }
    return true;
}

kerrnit_status number_parse_among(const char *text, decimal_marks marks, double *value,
                                  kerrnit_error *error) {
    numeral number;
    if (!scan(text, &number))
        return bad_input(error, "'%.40s' is not a finite number, such as 7.1 or 1e-5", text);
    const bool by_commas = marks.commas > marks.points;
    const bool by_points = !marks.may_group && (marks.points > marks.commas || marks.commas == 0);
    const bool is_decimal = number.mark == ',' ? by_commas : by_points;
    if (may_group_thousands(&number) && !is_decimal)
        return bad_input(error, "'%.40s' is ambiguous: write %.*s%.3s, or %.*s%c%.3s0", text,
                         (int)number.whole_length, number.whole, number.fraction,
                         (int)number.whole_length, number.whole, by_commas ? ',' : '.',
                         number.fraction);
    *value = value_of(&number);
    if (!isfinite(*value))
        return bad_input(error, "'%.40s' is too large to be a finite number", text);
    return KERRNIT_OK;
}

kerrnit_status number_parse(const char *text, double *value, kerrnit_error *error) {
    return number_parse_among(text, (decimal_marks){0}, value, error);
}

kerrnit_status integer_parse(const char *text, int *value, kerrnit_error *error) {
    double number;
    TRY(number_parse(text, &number, error));
    if (number != floor(number) || fabs(number) > 2e9)
        return bad_input(error, "'%.40s' is not a whole number of at most 2e9", text);
    *value = (int)number;
    return KERRNIT_OK;
}

kerrnit_status integers_parse(const char *text, int count, int *values, kerrnit_error *error) {
    const char *at = text;
    for (int i = 0; i < count; i++) {
        const size_t length = strcspn(at, ",");
        char part[NUMBER_TEXT_SIZE];
        snprintf(part, sizeof part, "%.*s", (int)length, at);
        if (length >= sizeof part || (at[length] == ',') != (i < count - 1) ||
            integer_parse(part, &values[i], NULL) != KERRNIT_OK)
            return bad_input(error, "'%.40s' is not %d whole numbers with commas between them",
                             text, count);
        at += length + (i < count - 1);
    }
    return KERRNIT_OK;
}

const char *number_format_short(double value, char text[NUMBER_TEXT_SIZE]) {
    for (int precision = 15; precision <= 17; precision++) {
        snprintf(text, NUMBER_TEXT_SIZE, "%.*g", precision, value);
        if (strtod(text, NULL) == value)
            break;
    }
    return text;
}
