#include "common/text/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/text/words.h"

enum { DIGIT_LIMIT = 100 };

static const char digits[] = "0123456789";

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

/* `grouping` is the mark that may group thousands here. */
static kerrnit_status parse(const char *text, char grouping, double *value, kerrnit_error *error) {
    const char *at = skip_spaces(text);
    const int sign = read_sign(&at);
    const char *whole = at;
    const size_t whole_length = strspn(whole, digits);
    at += whole_length;
    const char mark = *at;
    const char *fraction = mark == '.' || mark == ',' ? ++at : at;
    const size_t fraction_length = strspn(fraction, digits);
    at += fraction_length;

    long exponent = 0;
    bool valid = whole_length + fraction_length > 0 && (mark != ',' || fraction_length > 0);
    const bool has_exponent = *at && strchr("eEdD", *at);
    if (has_exponent) {
        at++;
        const int exponent_sign = read_sign(&at);
        const size_t length = strspn(at, digits);
        valid = valid && length > 0 && length < 6;
        exponent = valid ? exponent_sign * strtol(at, NULL, 10) : 0;
        at += length;
    }
    if (!valid || *skip_spaces(at) || whole_length + fraction_length > DIGIT_LIMIT)
        return bad_input(error, "'%.40s' is not a finite number, such as 7.1 or 1e-5", text);
    if (mark == grouping && !has_exponent && fraction_length == 3 && whole_length >= 1 &&
        whole_length <= 3 && *whole != '0')
        return bad_input(error, "'%.40s' is ambiguous: write %.*s%.3s, or %.*s%c%.3s0", text,
                         (int)whole_length, whole, fraction, (int)whole_length, whole,
                         grouping == ',' ? '.' : ',', fraction);

    /* Without a decimal mark, strtod reads the same in every locale. */
    char plain[DIGIT_LIMIT + 32];
    snprintf(plain, sizeof plain, "%.*s%.*se%ld", (int)whole_length, whole, (int)fraction_length,
             fraction, exponent - (long)fraction_length);
    *value = sign * strtod(plain, NULL);
    if (!isfinite(*value))
        return bad_input(error, "'%.40s' is too large to be a finite number", text);
    return KERRNIT_OK;
}

kerrnit_status number_parse(const char *text, double *value, kerrnit_error *error) {
    return parse(text, ',', value, error);
}

kerrnit_status number_parse_decimal_comma(const char *text, double *value, kerrnit_error *error) {
    return parse(text, '.', value, error);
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
