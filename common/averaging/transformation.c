#include "common/averaging/transformation.h"

#include <complex.h>
#include <math.h>

transformation_value transformation_at(const transformation_series *series, double q_r,
                                       double conservative_scale) {
    const double complex turn = cexp(I * q_r);
    double complex wave = 1;
    transformation_value sum = {0};
    for (int n = 0; n < series->count; n++) {
        const transformation_harmonic *one = &series->harmonics[n];
        wave *= turn;
        const double c = creal(wave), s = cimag(wave);
        /* The conservative force makes the even part of Y and the odd part of X. */
        sum.Y_p += conservative_scale * one->Y_p_cos * c + one->Y_p_sin * s;
        sum.Y_e += conservative_scale * one->Y_e_cos * c + one->Y_e_sin * s;
        sum.eX += one->eX_cos * c + conservative_scale * one->eX_sin * s;
        sum.delta_t += one->delta_t_sin * s;
        sum.delta_phi += one->delta_phi_sin * s;
    }
    return sum;
}

radial_elements transform_elements(radial_elements from, transformation_value at, double eps) {
    const double along = from.e + eps * at.Y_e, across = eps * at.eX;
    return (radial_elements){from.p + eps * at.Y_p, hypot(along, across),
                             from.q_r + atan2(across, along)};
}

double transformation_solve_phase(const transformation_series *series, double omega_r,
                                  double Phi_r) {
    const double target = remainder(Phi_r, 2 * M_PI);
    double q = target, low = -M_PI, high = M_PI;
    for (int iteration = 0; iteration < 60; iteration++) {
        const double complex turn = cexp(I * q);
        double complex wave = 1;
        double miss = q - target, slope = 1;
        for (int n = 0; n < series->count; n++) {
            wave *= turn;
            miss += omega_r * series->harmonics[n].delta_t_sin * cimag(wave);
            slope += omega_r * series->harmonics[n].delta_t_sin * (n + 1) * creal(wave);
        }
        *(miss > 0 ? &high : &low) = q;
        const double step = miss / slope;
        q = q - step >= low && q - step <= high ? q - step : (low + high) / 2;
        if (fabs(step) < 1e-8)
            break;
    }
    return Phi_r - target + q;
}
