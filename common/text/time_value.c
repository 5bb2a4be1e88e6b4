#include "common/text/time_value.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/text/number.h"
#include "common/text/words.h"

static const struct {
    double seconds;
    const char *names[6];
} units[] = {{1, {"s", "sec", "secs", "second", "seconds"}},
             {60, {"min", "mins", "minute", "minutes"}},
             {3600, {"h", "hr", "hrs", "hour", "hours"}},
             {86400, {"d", "day", "days"}},
             {604800, {"wk", "week", "weeks"}},
             {KERRNIT_YEAR_SECONDS, {"yr", "yrs", "y", "year", "years"}}};

/* 0 if it is no unit. */
static double seconds_in(const char *unit) {
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        for (const char *const *name = units[i].names; *name; name++)
            if (strcasecmp(unit, *name) == 0)
                return units[i].seconds;
    return 0;
}

static kerrnit_status parse_clock(const char *text, time_value *time, kerrnit_error *error) {
    static const char separators[] = "-::";
    static const double seconds[] = {86400, 3600, 60, 1};
    *time = (time_value){0, true};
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

kerrnit_status time_parse(const char *text, time_value *time, kerrnit_error *error) {
    char copy[128];
    if (snprintf(copy, sizeof copy, "%s", text) >= (int)sizeof copy)
        return bad_input(error, "'%.40s...' is too long to be a time", text);
    char *number = trim(copy);
    if (strchr(number, ':'))
        return parse_clock(number, time, error);
    char *unit = number + strlen(number);
    while (unit > number && (unit[-1] | 0x20) >= 'a' && (unit[-1] | 0x20) <= 'z')
        unit--;
    const double seconds = seconds_in(unit);
    if (*unit && (unit == number || (seconds == 0 && strcmp(unit, "M") != 0)))
        return bad_input(error,
                         "'%.40s' is not a time: give a finite number, bare or with one of the "
                         "units M, s, min, h, d, wk and yr",
                         text);
    *unit = '\0';
    TRY(number_parse(number, &time->value, error));
    time->in_seconds = seconds > 0;
    if (time->in_seconds)
        time->value *= seconds;
    return KERRNIT_OK;
}

kerrnit_status time_in_M(time_value time, double mass, double *value, kerrnit_error *error) {
    if (time.in_seconds && isnan(mass))
        return bad_input(error, "a time with a unit needs --mass, the primary's in solar masses");
    *value = time.in_seconds ? time.value / (mass * KERRNIT_SOLAR_MASS_SECONDS) : time.value;
    return KERRNIT_OK;
}
