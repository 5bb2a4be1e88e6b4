/* The fluxes, amplitudes, redshift and self-force of one orbit. */
#ifndef KERRNIT_SOLVER_H
#define KERRNIT_SOLVER_H

#include <kerrnit/orbits.h>

/* ---- The Teukolsky solver ----

   These take an equatorial orbit, with x = 1 or -1. Fluxes are per mass ratio squared and positive
   when carried away; the rest is per unit mass ratio. A result that misses its tolerance fails. */

/* Start from kerrnit_solver_defaults(). A NULL in its place stands for those defaults. */
typedef struct {
    double tolerance; /* relative [0: the call's own, given with each] */
    int threads; /* any number gives the same bits [1; 0: one for each core that the job may use] */

    /* Asked every few milliseconds, on the calling thread. True gives KERRNIT_INTERRUPTED. */
    bool (*should_stop)(void *context);
    void *context;
} kerrnit_solver_options;

/* The parameters to start from. */
KERRNIT_API kerrnit_solver_options kerrnit_solver_defaults(void);

/* The mean fluxes of energy and angular momentum in an orbit's waves. */
typedef struct {
    double Edot_inf, Edot_H, Ldot_inf, Ldot_H; /* to infinity, and into the horizon */
    double Edot_radial; /* the total of Edot - Omega_phi Ldot, summed without that cancellation */
    double error;       /* an estimate of what the tolerance bounds */
    size_t modes;       /* that were solved */
} kerrnit_fluxes;

/* The tolerance [1e-9] bounds each of the four fluxes. */
KERRNIT_API kerrnit_status kerrnit_fluxes_solve(kerrnit_orbit orbit,
                                                const kerrnit_solver_options *options,
                                                kerrnit_fluxes *fluxes, kerrnit_error *error);

/* The factors of (mass ratio) chi2 in the fluxes, for a secondary of aligned spin chi2. The
   tolerance [1e-4] bounds each one's error, over p^(-3/2) times the total flux of its kind. */
KERRNIT_API kerrnit_status kerrnit_spin_fluxes_solve(kerrnit_orbit orbit,
                                                     const kerrnit_solver_options *options,
                                                     kerrnit_fluxes *fluxes, kerrnit_error *error);

/* h_plus - i h_cross = (mu / D) times the sum of A_lmn Y_lm exp(-i (m Phi_phi + n Phi_r)), with
   spherical harmonics of spin weight -2. A_lmn is re + i im. */
typedef struct {
    int l, m, n,
        k; /* the degree, and the azimuthal, radial and polar indices; k = 0 on the equator */
    double re, im;
} kerrnit_amplitude;

/* Every amplitude above the tolerance [1e-9] times the largest, in the order of m, n and l. It
   gives m > 0, and n > 0 for m = 0: A_l,-m,-n = (-1)^l conj(A_lmn). Release the list with
   kerrnit_amplitudes_free. */
KERRNIT_API kerrnit_status kerrnit_amplitudes_solve(kerrnit_orbit orbit,
                                                    const kerrnit_solver_options *options,
                                                    kerrnit_amplitude **amplitudes, size_t *count,
                                                    kerrnit_error *error);
KERRNIT_API void kerrnit_amplitudes_free(kerrnit_amplitude *amplitudes);

/* Fills in re and im for the l, m and n that `amplitude` holds, of either sign of m. The tolerance
   [1e-9] is relative to that amplitude. */
KERRNIT_API kerrnit_status kerrnit_amplitude_solve(kerrnit_orbit orbit,
                                                   const kerrnit_solver_options *options,
                                                   kerrnit_amplitude *amplitude,
                                                   kerrnit_error *error);

/* The self-force's correction to an orbit's redshift, which no gauge changes. */
typedef struct {
    double U1;    /* the correction to the mean dt/dtau, at fixed frequencies */
    double error; /* an estimate of its absolute error */
} kerrnit_redshift;

/* The tolerance [1e-6] is relative to U1, or to a tenth of 1 - <dtau/dt> where U1 is smaller. */
KERRNIT_API kerrnit_status kerrnit_redshift_solve(kerrnit_orbit orbit,
                                                  const kerrnit_solver_options *options,
                                                  kerrnit_redshift *redshift, kerrnit_error *error);

/* The self-force in the outgoing radiation gauge, at q_r = 2 pi i / count. The tolerance [1e-3]
   bounds each component's error, over its largest size on the orbit, and `estimate`, unless it is
   NULL, gets an estimate of that. */
KERRNIT_API kerrnit_status kerrnit_self_force_solve(kerrnit_orbit orbit,
                                                    const kerrnit_solver_options *options,
                                                    size_t count,
                                                    kerrnit_acceleration *acceleration,
                                                    double *estimate, kerrnit_error *error);

#endif
