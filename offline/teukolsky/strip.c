/* Maps the orbit's phases at complex s, from which quadrature.c bounds the trapezoidal rule's
   error. */
#include <complex.h>

#include "offline/teukolsky/orbit.h"

static double complex radius_at(const source_orbit *orbit, double complex q) {
    const double nome = orbit->nome.hi[0];
    double complex C = 0, S = 0;
    double theta3 = -1, theta4 = -1;
    for (int n = 0; n < 12 && pow(nome, n * n) * exp(n * cimag(q)) > 1e-9; n++) {
        const double sign = n % 2 ? -1 : 1;
        theta3 += 2 * pow(nome, n * n);
        theta4 += 2 * sign * pow(nome, n * n);
        C += pow(nome, n * (n + 1)) * ccos((n + 0.5) * q);
        S += sign * pow(nome, n * (n + 1)) * csin((n + 0.5) * q);
    }
    C *= theta3;
    S *= theta4 * orbit->stretch.hi[0];
    return orbit->p / (1 + orbit->e * (C * C - S * S) / (C * C + S * S));
}

static double complex_log_z(const source_orbit *orbit, double complex r) {
    const double r_plus = orbit->r_plus.hi[0];
    return log(cabs(r - 1 + csqrt(r - r_plus) * csqrt(r - (2 - r_plus))));
}

static void map_point(const source_orbit *orbit, strip_level *level, int i) {
    const double complex s = M_PI * i / (STRIP_POINTS - 1) + I * level->height;
    const double complex q = s + orbit->warp * csin(s), turn = cexp(I * q), back = 1 / turn;
    double complex up = 1, down = 1;
    double delta_t = 0, delta_phi = 0;
    for (int n = 1; n < orbit->harmonics && n * orbit->decay < 36; n++) {
        up *= turn;
        down *= back;
        delta_t += orbit->delta_t[n].hi[0] * creal(down - up) / 2;
        delta_phi += orbit->delta_phi[n].hi[0] * creal(down - up) / 2;
    }
    const double omega_r = orbit->omega_r.hi[0], omega_phi = orbit->omega_phi.hi[0];
    const double r_plus = orbit->r_plus.hi[0], gap = orbit->horizon_gap.hi[0];
    const double complex r = radius_at(orbit, q);
    const double angle_plus = carg(r - r_plus), angle_minus = carg(r - r_plus + gap);
    const double r_star = cimag(r) + 2 * (r_plus * angle_plus - (r_plus - gap) * angle_minus) / gap;
    const double above_periapsis =
        complex_log_z(orbit, r) - log_z(orbit->a, orbit->p / (1 + orbit->e));
    level->orbital_m[i] = delta_phi - omega_phi * delta_t;
    level->orbital_k[i] = -orbit->omega_z.hi[0] * delta_t;
    level->orbital_n[i] = -(cimag(q) + omega_r * delta_t);
    level->radial_m[i] = omega_phi * r_star - orbit->a * (angle_plus - angle_minus) / gap;
    level->radial_k[i] = orbit->omega_z.hi[0] * r_star;
    level->radial_n[i] = omega_r * r_star;
    level->growth[i] = fmax(0, fmax(-above_periapsis, above_periapsis - orbit->log_z_ratio));
}

/* The Im s whose line reaches this Im q_r, which it does over periapsis. Newton's method. */
static double unwarped_height(double warp, double reach) {
    double height = reach / (1 + warp);
    for (int step = 0; step < 4; step++)
        height -= (height + warp * sinh(height) - reach) / (1 + warp * cosh(height));
    return height;
}

void source_orbit_map_strip(source_orbit *orbit) {
    static const double heights[STRIP_LEVELS] = {0.05, 0.1, 0.17, 0.26, 0.37, 0.5, 0.64, 0.78};
    for (int level = 0; level < STRIP_LEVELS; level++) {
        orbit->strip[level].height = unwarped_height(orbit->warp, heights[level] * orbit->decay);
        for (int i = 0; i < STRIP_POINTS; i++)
            map_point(orbit, &orbit->strip[level], i);
    }
}
