/* The gravitational-wave fluxes of a point mass on a bound Kerr geodesic, as sums
   of Teukolsky modes (Drasco and Hughes, arXiv:gr-qc/0509101; for Q, Sago et al.,
   arXiv:gr-qc/0506092). They are orbit averages, per mass ratio squared and per unit
   Boyer-Lindquist time, and positive when carried away from the orbit. */
#ifndef KERRNIT_OFFLINE_FLUXES_FLUXES_H
#define KERRNIT_OFFLINE_FLUXES_FLUXES_H

#include "common/voices/harmonic.h"
#include "offline/walk/walk.h"

#define FLUX_MIN_TOLERANCE 1e-13
#define SPIN_FLUX_MIN_TOLERANCE 1e-6

typedef struct {
    union {
        struct {
            double Edot_inf, Edot_H, Ldot_inf, Ldot_H, Qdot_inf, Qdot_H;
            /* Omega_r times the loss of radial action, at infinity plus horizon. On the equator it
             * is Edot - Omega_phi Ldot. It is O(e^2), and is summed mode by mode without that
             * cancellation. */
            double Edot_radial;
        };
        double of[FLUXES];
    };
    double error;        /* an estimate of what the tolerance bounds */
    double radial_error; /* the same of Edot_radial, if it is held */
    long modes;          /* solved; a mode and its mirror image count once */
} flux_result;

typedef struct {
    bool holds_radial; /* whether the tolerance bounds the error of Edot_radial too */
    bool holds_totals; /* whether the horizon's errors are measured against the total fluxes */
    double sigma;      /* the secondary's spin, of which only the first order is right */

    /* On a resonance, `beat` has no frequency. With the orbit's `mean` fluxes, the sum then gives
       the factors of the cosine of its phase, and measures their errors against those. */
    harmonic beat;
    const flux_result *mean;
} flux_options;

/* The tolerance bounds the relative error of each flux. A horizon flux whose modes cancel to under
   a thousandth of the total flux is held relative to that thousandth. On an inclined orbit each is
   held relative to the total of its kind, and Ldot, which can vanish there, to |Ldot| + |Qdot| / (2
   sqrt(Q)). A sum that does not reach the tolerance fails. */
kerrnit_status flux_sum(const solver_request *request, flux_options options, flux_result *result,
                        kerrnit_error *error);

/* The fluxes of one mode, without its mirror image. It is solved in double-double, and its error is
   that of rounding. */
kerrnit_status flux_of_mode(kerrnit_orbit orbit, int l, harmonic index, flux_result *result,
                            kerrnit_error *error);

/* The factors of sigma = (mass ratio) chi2 in the fluxes, at fixed labels p and e (see
   offline/spin/shifts.h). The tolerance bounds their errors over p^(-3/2) times the total Edot, the
   total Ldot and, if it is held, Edot_radial. */
kerrnit_status spin_flux_sum(const solver_request *request, flux_options options,
                             flux_result *result, kerrnit_error *error);

/* Roughly, on one core of today. */
double flux_seconds(const solver_request *request);
double spin_flux_seconds(const solver_request *request);

#endif
