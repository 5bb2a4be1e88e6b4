/* The fluxes of one m: the sum over n and j, with an estimate of what it leaves out. */
#ifndef KERRNIT_OFFLINE_FLUXES_SPECTRUM_H
#define KERRNIT_OFFLINE_FLUXES_SPECTRUM_H

#include "offline/teukolsky/amplitudes.h"

enum { EDOT_INF, EDOT_H, LDOT_INF, LDOT_H, EDOT_RADIAL, FLUXES };

/* All doubles, so that a team can sum it. Mirror images are included. */
typedef struct {
    double flux[FLUXES], size[FLUXES]; /* size sums the modes' moduli */
    double omitted, rounding_squared;  /* relative to the scales */
    double modes, failures;
} spectrum_sum;

typedef struct {
    source_orbit *orbit;
    void *solver;                 /* of amplitude_kernel_double */
    double inverse_scale[FLUXES]; /* 0 for a flux that need not converge */
    double allowance;             /* for each end of the sum over n, relative to the scales */
    bool skips_horizon;
} spectrum_request;

spectrum_sum spectrum_of_m(spectrum_request request, int m);

/* One mode's part of each flux. */
void fluxes_of_mode(const source_orbit *orbit, const mode_amplitudes *mode, int m, int n,
                    double flux[FLUXES]);

/* Most is radiated at periapsis, at m times the angular velocity there. This is that n over m. */
static inline double whirl_of(const source_orbit *orbit) {
    return (orbit->periapsis_omega - orbit->omega_phi.hi[0]) / orbit->omega_r.hi[0];
}

/* What follows in a series whose last two groups of terms summed to `before` and `last`. */
static inline double geometric_tail(double before, double last) {
    const double ratio = last / before;
    return last == 0 ? 0 : ratio < 0.995 ? last * ratio / (1 - ratio) : INFINITY;
}

#endif
