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

kerrnit_status kerrnit_mass_check(const char *name, double mass, kerrnit_error *error) {
    const double least = 1e-10, most = 1e15; /* above any black hole, and below any in kilograms */
    if (mass >= least && mass <= most)
        return KERRNIT_OK;
    return bad_input(error, "%s = %g is out of range: need %g to %g solar masses%s", name, mass,
                     least, most, mass > most ? ", not kilograms" : "");
}

double kerrnit_strain_scale(double mass, double distance) {
    const double speed_of_light = 299792458;
    return mass * KERRNIT_SOLAR_MASS_SECONDS * speed_of_light /
           (distance * KERRNIT_GIGAPARSEC_METRES);
}
