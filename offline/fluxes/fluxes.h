/* The gravitational-wave fluxes of a point mass on an eccentric equatorial Kerr geodesic, as sums
   of Teukolsky modes (Glampedakis and Kennefick, arXiv:gr-qc/0203086). They are orbit averages, per
   mass ratio squared and per unit Boyer-Lindquist time, and positive when carried away from the
   orbit. The spin is signed, and L > 0. */
#ifndef KERRNIT_OFFLINE_FLUXES_FLUXES_H
#define KERRNIT_OFFLINE_FLUXES_FLUXES_H

#include "common/threads/team.h"

#define FLUX_MIN_TOLERANCE 1e-13
#define SPIN_FLUX_MIN_TOLERANCE 1e-6
#define FLUX_MAX_TOLERANCE 1e-1

typedef struct {
    double a, p, e;
    /* Bounds the relative error of each of the four fluxes. A horizon flux whose modes cancel to
       under a thousandth of the total flux is held relative to that thousandth. */
    double tolerance;
    bool holds_radial; /* whether the tolerance bounds that of Edot_radial too */
    bool holds_totals; /* whether the horizon's errors are measured against the total fluxes */
    double sigma;      /* the secondary's spin, of which only the first order is right */
    team team;         /* shares the modes */
} flux_request;

typedef struct {
    double Edot_inf, Edot_H, Ldot_inf, Ldot_H;
    /* Edot - Omega_phi Ldot, at infinity plus horizon, which is Omega_r times the flux of radial
       action. It is O(e^2), and is summed mode by mode without that cancellation. */
    double Edot_radial;
    double error;        /* an estimate of what the tolerance bounds */
    double radial_error; /* the same of Edot_radial, if it is held */
    long modes;          /* solved; a mode and its mirror image (l, -m, -n) count once */
} flux_result;

/* Gives bad input for an orbit or tolerance out of range, and fails if the sum does not reach the
   tolerance. The result is the same, bit for bit, for a team of any size. */
kerrnit_status flux_sum(const flux_request *request, flux_result *result, kerrnit_error *error);

/* The fluxes of the one mode (l, m, n), without its mirror image. It is solved in
   double-double, and its error is that of rounding. */
kerrnit_status flux_of_mode(double a, double p, double e, int l, int m, int n, flux_result *result,
                            kerrnit_error *error);

/* The factors of sigma = (mass ratio) chi2 in the fluxes, at fixed labels p and e (see
   offline/spin/shifts.h). The tolerance bounds their errors over p^(-3/2) times the total Edot, the
   total Ldot and, if it is held, Edot_radial. */
kerrnit_status spin_flux_sum(const flux_request *request, flux_result *result,
                             kerrnit_error *error);

/* Roughly, on one core of today. */
double flux_seconds(double p, double e, double tolerance);
double spin_flux_seconds(const flux_request *request);

#endif
