#include "offline/teukolsky/amplitudes.h"

#include "offline/teukolsky/modes.h"

/* The amplitude for the solution that is normalised on its boundary. */
static double complex lane_of(const mode_solver *self, int side, int lane) {
    const int exponent = (int)-self->exponent[side][lane];
    return ldexp(r_high(self->C[side].re)[lane], exponent) +
           I * ldexp(r_high(self->C[side].im)[lane], exponent);
}

static double squared(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static bool solve_amplitudes(void *solver, int first_j, int m, int n, mode_amplitudes *modes) {
    mode_solver *self = solver;
    if (!mode_solver_solve(self, first_j, m, n))
        return false;
    const double omega = r_high(self->equation.omega)[0], r_plus = r_high(self->equation.r_plus)[0];
    const double K = r_high(self->equation.K_horizon)[0], k = K / (2 * r_plus);
    const double kappa = (r_plus - 1) / (4 * r_plus);
    for (int lane = 0; lane < LANES; lane++) {
        const double complex C[SIDES] = {lane_of(self, INNER, lane), lane_of(self, OUTER, lane)};
        const double D = r_high(self->harmonics.starobinsky)[lane];
        const double complex outer = fabs(omega) > 1e-40 ? C[OUTER] : 0;
        modes[lane] = (mode_amplitudes){
            .omega = omega,
            .Lambda = r_high(self->harmonics.Lambda)[lane],
            .C_infinity = outer,
            .C_horizon = K * C[INNER],
            .action_infinity = omega * squared(omega * omega * outer) / M_PI,
            .action_horizon = (D * D + 144 * omega * omega) * squared(C[INNER]) * k /
                              (512 * M_PI * r_plus * (k * k + 4 * kappa * kappa)),
            .noise_infinity = fmin(1, 2 * self->noise[OUTER][lane]),
            .noise_horizon = fmin(1, 2 * self->noise[INNER][lane])};
    }
    return true;
}

static void *create(source_orbit *orbit, double epsilon) {
    mode_solver *self = mode_solver_create(orbit, epsilon);
    if (self)
        self->grid_unit = orbit->e == 0 ? 2 : 8;
    return self;
}

static void destroy(void *solver) {
    mode_solver_destroy(solver);
}

const amplitude_kernel PRECISE(amplitude_kernel) = {create, solve_amplitudes, destroy,
                                                    EXTENDED ? 1e-31 : 2e-16};
