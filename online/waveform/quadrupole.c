#include "online/waveform/quadrupole.h"

#include "common/geodesic/generic.h"

/* h_plus - i h_cross is the sum of h_lm times the harmonics of spin weight -2. Along the axis only
   the (2,2) one is left, with the value sqrt(5 / (4 pi)). */
observer observer_of(double a, const kerrnit_waveform_parameters *given) {
    if (given->mode_22)
        return (observer){a, 1, 0, 0, sqrt(4 * M_PI / 5), 0, -1};
    return (observer){a,          cos(given->theta),   sin(given->theta),
                      given->phi, cos(2 * given->psi), -sin(2 * given->psi),
                      1};
}

/* The spectrum peaks near twice the angular speed at periapsis. Its tail needs some eccentricity,
   and shortens next to the separatrix, where the body lingers at periapsis. The numbers bound the
   spectra of geodesics with |a| <= 0.99 and e <= 0.9, which tests/e2e/test_waveforms.py samples. */
double quadrupole_highest_frequency(kerrnit_orbit orbit) {
    generic_orbit geodesic;
    if (generic_orbit_check(orbit, &geodesic, NULL) != KERRNIT_OK)
        return 0;
    const double a = orbit.a, r = geodesic.r2, E = geodesic.E, L = geodesic.L;
    const double varpi2 = r * r + a * a, P_over_Delta = (E * varpi2 - a * L) / (varpi2 - 2 * r);
    const double phi_rate = a * P_over_Delta + L - a * E,
                 t_rate = varpi2 * P_over_Delta + a * (L - a * E);
    const double tail = sqrt(fmin(orbit.e / 0.03, 1)) * (1.75 - geodesic.r3 / r);
    return (2 + tail) * sqrt(phi_rate * phi_rate + fabs(geodesic.Q)) / t_rate;
}
