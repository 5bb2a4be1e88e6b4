#include "common/geodesic/elliptic.h"

#include <gsl/gsl_sf_ellint.h>
#include <gsl/gsl_sf_elljac.h>
#include <math.h>

/* fmax and fmin also turn NaN into a number. */
static double within(double x, double low, double high) {
    return fmin(fmax(x, low), high);
}

elliptic elliptic_of(double m) {
    m = within(m, 0, 1 - 1e-15);
    return (elliptic){m, gsl_sf_ellint_RF(0, 1 - m, 1, GSL_PREC_DOUBLE)};
}

jacobi jacobi_at(elliptic self, double v) {
    const double reduced = remainder(v, M_PI);
    jacobi at = {.fraction = reduced / M_PI_2, .turns = v - reduced};
    gsl_sf_elljac_e(self.K * at.fraction, self.m, &at.s, &at.c, &at.d);
    return at;
}

double elliptic_J(jacobi at, double one_less_n) {
    const double c2 = within(at.c * at.c, 0, 1), d2 = within(at.d * at.d, 1e-90, 1);
    const double pole = within(c2 + one_less_n * at.s * at.s, 1e-90, 1e90);
    return at.s * at.s * at.s * gsl_sf_ellint_RJ(c2, d2, 1, pole, GSL_PREC_DOUBLE) / 3;
}

double elliptic_J_complete(elliptic self, double one_less_n) {
    return elliptic_J((jacobi){.s = 1, .d = sqrt(1 - self.m)}, one_less_n);
}

jacobi_angle jacobi_angle_at(elliptic self, double kappa, double v) {
    const jacobi at = jacobi_at(self, v);
    const double by_amplitude = kappa / (at.c * at.c + kappa * kappa * at.s * at.s);
    const double wobble = elliptic_J(at, 1) - at.fraction * elliptic_J_complete(self, 1);
    const double amplitude_by_m = (at.d * wobble + at.s * at.c) / (2 * (1 - self.m));
    return (jacobi_angle){at.turns + atan2(kappa * at.s, at.c), by_amplitude * at.s * at.c,
                          by_amplitude * amplitude_by_m};
}

double jacobi_angle_inverse(elliptic self, double kappa, double angle) {
    const double reduced = remainder(angle, M_PI);
    const double norm = hypot(sin(reduced), kappa * cos(reduced));
    const double s = sin(reduced) / norm, c = kappa * cos(reduced) / norm;
    const double xi =
        s * gsl_sf_ellint_RF(within(c * c, 0, 1), within(1 - self.m * s * s, 1e-90, 1), 1,
                             GSL_PREC_DOUBLE);
    return angle - reduced + M_PI_2 * xi / self.K;
}
