#include "common/text/time_value.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/text/words.h"

static kerrnit_status parse_clock(const char *text, time_value *time, kerrnit_error *error) {
    static const char separators[] = "-::";
    static const double seconds[] = {86400, 3600, 60, 1};
    *time = (time_value){.in_seconds = true};
    const char *at = text;
    for (int part = strchr(text, '-') ? 0 : 1; part < 4; part++) {
        const size_t length = strspn(at, "0123456789");
        if (length == 0 || length > 6 || at[length] != separators[part])
            return bad_input(error, "'%.40s' is not a clock time, [DAYS-]HH:MM:SS", text);
        time->value += seconds[part] * (double)strtol(at, NULL, 10);
        at += length + (part < 3);
    }
    return KERRNIT_OK;
}

size_t time_number_length(const char *text) {
    size_t length = strlen(text);
    while (length > 0 && lower_case(text[length - 1]) >= 'a' && lower_case(text[length - 1]) <= 'z')
        length--;
    return length;
}

kerrnit_status time_parse_among(const char *text, decimal_marks marks, unit_scale bare,
                                time_value *time, kerrnit_error *error) {
    char copy[128];
    if (snprintf(copy, sizeof copy, "%s", text) >= (int)sizeof copy)
        return bad_input(error, "'%.40s...' is too long to be a time", text);
    char *number = trim(copy);
    if (strchr(number, ':'))
        return parse_clock(number, time, error);
    char *name = number + time_number_length(number);
    unit_scale used = bare;
    if (*name && (name == number || !unit_find(name, QUANTITY_TIME, &used)))
        return bad_input(error,
                         "'%.40s' is not a time: give a finite number, bare or with one of the "
                         "units M, s, min, h, d, wk and yr",
                         text);
    time->is_bare = !*name;
    *name = '\0';
    TRY(number_parse_among(number, marks, &time->value, error));
    time->in_seconds = used.in_seconds;
    time->value *= used.factor;
    if (!isfinite(time->value))
        return bad_input(error, "'%.40s' is too large to be a finite time", text);
    return KERRNIT_OK;
}

kerrnit_status time_parse(const char *text, time_value *time, kerrnit_error *error) {
    return time_parse_among(text, (decimal_marks){0}, (unit_scale){1, false}, time, error);
}

kerrnit_status time_require_unit(time_value time, kerrnit_error *error) {
    if (!time.is_bare || time.value == 0)
        return KERRNIT_OK;
    return bad_input(error,
                     "beside results in seconds, a bare time is ambiguous: write '%.15gs' for "
                     "seconds, or '%.15gM' for units of the primary's mass",
                     time.value, time.value);
}

kerrnit_status time_in_M(time_value time, double mass, double *value, kerrnit_error *error) {
    if (time.in_seconds && isnan(mass))
        return bad_input(error, "a time with a unit needs --mass, the primary's in solar masses");
    *value = time.in_seconds ? time.value / (mass * KERRNIT_SOLAR_MASS_SECONDS) : time.value;
    return KERRNIT_OK;
}
