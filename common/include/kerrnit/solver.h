/* The fluxes, amplitudes, redshift and self-force of one orbit. */
#ifndef KERRNIT_SOLVER_H
#define KERRNIT_SOLVER_H

#include <kerrnit/orbits.h>

/* ---- The Teukolsky solver ----

   The fluxes, resonances and amplitudes take any x, and the rest only x = 1 or -1. Fluxes are per
   mass ratio squared and positive when carried away; the rest is per unit mass ratio. A result that
   misses its tolerance fails. */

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

/* The mean fluxes of energy, angular momentum and Carter's constant in an orbit's waves. */
typedef struct {
    double Edot_inf, Edot_H, Ldot_inf, Ldot_H; /* to infinity, and into the horizon */
    double Edot_radial; /* Omega_r times the loss of J_r; on the equator, Edot - Omega_phi Ldot */
    double error;       /* an estimate of what the tolerance bounds */
    size_t modes;       /* that were solved */
    double Qdot_inf, Qdot_H; /* 0 on the equator */
} kerrnit_fluxes;

/* The tolerance [1e-9] bounds the relative error of each flux. On an inclined orbit it is relative
 * to the total of its kind, which for Ldot is |Ldot| + |Qdot| / (2 sqrt(Q)). */
KERRNIT_API kerrnit_status kerrnit_fluxes_solve(kerrnit_orbit orbit,
                                                const kerrnit_solver_options *options,
                                                kerrnit_fluxes *fluxes, kerrnit_error *error);

/* The factors of (mass ratio) chi2 in the fluxes, for a secondary of aligned spin chi2. The
   tolerance [1e-4] bounds each one's error, over p^(-3/2) times the total flux of its kind. */
KERRNIT_API kerrnit_status kerrnit_spin_fluxes_solve(kerrnit_orbit orbit,
                                                     const kerrnit_solver_options *options,
                                                     kerrnit_fluxes *fluxes, kerrnit_error *error);

/* The losses where Omega_z : Omega_r = n : k, with k even and least. Each is its mean, plus its
   cos1 term times cos(k Phi_z - n Phi_r). Both phases are 0 when the body is at periapsis and at
   its largest z. */
typedef struct {
    double p;                               /* of the resonant orbit */
    double Edot, Ldot, Qdot;                /* the means, at infinity plus the horizon */
    double Edot_cos1, Ldot_cos1, Qdot_cos1; /* the factors of the cosine */
    double error;                           /* an estimate of what the tolerance bounds */
} kerrnit_resonance;

/* `ratio` is as in "3:2". The tolerance [1e-9] bounds each term's error, over the mean of its kind.
 */
KERRNIT_API kerrnit_status kerrnit_resonance_solve(double a, double e, double x, const char *ratio,
                                                   const kerrnit_solver_options *options,
                                                   kerrnit_resonance *resonance,
                                                   kerrnit_error *error);

/* h_plus - i h_cross = (mu / D) times the sum of A_lmkn Y_lm exp(-i (m Phi_phi + k Phi_z + n
   Phi_r)), with spherical harmonics of spin weight -2. A_lmkn is re + i im. */
typedef struct {
    int l, m, n,
        k; /* the degree, and the azimuthal, radial and polar indices; k = 0 on the equator */
    double re, im;
} kerrnit_amplitude;

/* Every amplitude above the tolerance [1e-9] times the largest, in the order of m, k, n and l. It
   gives those whose first index of m, k and n that is not 0 is positive: A_l,-m,-k,-n = (-1)^(l +
   k) conj(A_lmkn). Release the list with kerrnit_amplitudes_free. */
KERRNIT_API kerrnit_status kerrnit_amplitudes_solve(kerrnit_orbit orbit,
                                                    const kerrnit_solver_options *options,
                                                    kerrnit_amplitude **amplitudes, size_t *count,
                                                    kerrnit_error *error);
KERRNIT_API void kerrnit_amplitudes_free(kerrnit_amplitude *amplitudes);

/* Fills in re and im for the l, m, n and k that `amplitude` holds, of either sign of m. The
   tolerance [1e-9] is relative to that amplitude. */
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
