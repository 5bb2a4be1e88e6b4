/* Physical units. */
#include <math.h>

#include "common/text/time_value.h"

kerrnit_status kerrnit_time_parse(const char *text, double mass, double *time,
                                  kerrnit_error *error) {
    time_value parsed;
    TRY(time_parse(text, &parsed, error));
    if (parsed.in_seconds && !(mass > 0 && isfinite(mass)))
        return bad_input(error, "a time with a unit needs mass, the primary's in solar masses");
    return time_in_M(parsed, mass, time, error);
}

kerrnit_status kerrnit_time_require_unit(const char *text, kerrnit_error *error) {
    time_value parsed;
    TRY(time_parse(text, &parsed, error));
    return time_require_unit(parsed, error);
}

double kerrnit_strain_scale(double mass, double distance) {
    const double speed_of_light = 299792458;
    return mass * KERRNIT_SOLAR_MASS_SECONDS * speed_of_light /
           (distance * KERRNIT_GIGAPARSEC_METRES);
}
