#include "common/text/units.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "kerrnit.h"

static const struct {
    quantity_kind kind;
    unit_scale value;
    const char *names[8];
} units[] = {{QUANTITY_NUMBER, {1, false}, {"1", "-", "none", "dimensionless", "unitless"}},
             {QUANTITY_LENGTH, {1, false}, {"M", "GM/c^2", "GM/c2", "r_g", "rg"}},
             {QUANTITY_TIME, {1, false}, {"M", "GM/c^3", "GM/c3"}},
             {QUANTITY_TIME, {1, true}, {"s", "sec", "secs", "second", "seconds"}},
             {QUANTITY_TIME, {60, true}, {"min", "mins", "minute", "minutes"}},
             {QUANTITY_TIME, {3600, true}, {"h", "hr", "hrs", "hour", "hours"}},
             {QUANTITY_TIME, {86400, true}, {"d", "day", "days"}},
             {QUANTITY_TIME, {604800, true}, {"wk", "week", "weeks"}},
             {QUANTITY_TIME, {KERRNIT_YEAR_SECONDS, true}, {"yr", "yrs", "y", "year", "years"}},
             {QUANTITY_ANGLE, {1, false}, {"rad", "rads", "radian", "radians"}},
             {QUANTITY_ANGLE, {M_PI / 180, false}, {"deg", "degree", "degrees", "\xC2\xB0"}},
             {QUANTITY_MASS, {1, false}, {"Msun", "M_sun", "Msol", "solMass", "solar masses"}},
             {QUANTITY_STRAIN, {1, false}, {"strain", "mu/D", "1", "-", "none", "dimensionless"}}};

bool unit_find(const char *name, quantity_kind kind, unit_scale *found) {
    if (strcmp(name, "m") == 0) /* metres, or minutes */
        return false;
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        for (const char *const *one = units[i].names; units[i].kind == kind && *one; one++)
            if (strcasecmp(name, *one) == 0) {
                *found = units[i].value;
                return true;
            }
    return false;
}

const char *unit_choices(quantity_kind kind) {
    static const char *const choices[] = {[QUANTITY_NUMBER] = "no unit",
                                          [QUANTITY_LENGTH] = "M",
                                          [QUANTITY_TIME] = "M, s, min, h, d, wk or yr",
                                          [QUANTITY_ANGLE] = "rad or deg",
                                          [QUANTITY_MASS] = "Msun",
                                          [QUANTITY_STRAIN] = "strain or mu/D"};
    return choices[kind];
}
