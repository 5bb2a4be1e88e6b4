#include "offline/teukolsky/amplitudes.h"

#include "offline/teukolsky/modes.h"

typedef struct {
    double complex C;
    double square, square_doubt;
} amplitude;

/* For the solution that is normalised on its boundary, and times `factor`. */
static amplitude lane_of(const mode_solver *self, int side, int lane, double factor) {
    const int exponent = (int)-self->exponent[side][lane];
    /* In two halves, since the whole power of two may be out of range. */
    const double first = ldexp(factor, exponent / 2), second = ldexp(1, exponent - exponent / 2);
    const double re = r_high(self->C[side].re)[lane] * first * second;
    const double im = r_high(self->C[side].im)[lane] * first * second;
    const double doubt = self->doubt[side][lane] * first * second, square = re * re + im * im;
    return (amplitude){re + I * im, square, doubt * (2 * sqrt(square) + doubt)};
}

static bool solve_amplitudes(void *solver, mode_batch batch, mode_amplitudes *modes) {
    mode_solver *self = solver;
    self->equation.skips_horizon = batch.skips_horizon;
    const double epsilon = self->equation.epsilon = batch.epsilon;
    /* Most points lie well inside a step, and its error is smooth, so it cancels with the
       integrand. The later lanes hold the weaker modes. */
    const double leeway =
        epsilon > PRECISE(amplitude_kernel).epsilon ? fmin(300 * epsilon, 1e-4) : 0;
    self->equation.step_epsilon =
        leeway * (1 + lanes_counting_from(0) * lanes_counting_from(0) / 2);
    if (!mode_solver_solve(self, batch.first_j, batch.m, batch.n))
        return false;
    const double omega = r_high(self->equation.omega)[0], r_plus = r_high(self->equation.r_plus)[0];
    const double K = r_high(self->equation.K_horizon)[0], k = K / (2 * r_plus);
    const double kappa = (r_plus - 1) / (4 * r_plus);
    for (int lane = 0; lane < LANES; lane++) {
        const amplitude inner = lane_of(self, INNER, lane, 1);
        const amplitude outer =
            fabs(omega) > 1e-40 ? lane_of(self, OUTER, lane, omega * omega) : (amplitude){0};
        const double D = r_high(self->harmonics.starobinsky)[lane];
        const double absorbed =
            (D * D + 144 * omega * omega) * k / (512 * M_PI * r_plus * (k * k + 4 * kappa * kappa));
        modes[lane] = (mode_amplitudes){.omega = omega,
                                        .Lambda = r_high(self->harmonics.Lambda)[lane],
                                        .C_infinity = outer.C == 0 ? 0 : outer.C / (omega * omega),
                                        .C_horizon = K * inner.C,
                                        .action_infinity = omega / M_PI * outer.square,
                                        .action_horizon = absorbed * inner.square,
                                        .doubt_infinity = fabs(omega) / M_PI * outer.square_doubt,
                                        .doubt_horizon = fabs(absorbed) * inner.square_doubt};
    }
    return true;
}

static void *create(source_orbit *orbit) {
    mode_solver *self = mode_solver_create(orbit, PRECISE(amplitude_kernel).epsilon);
    if (self)
        self->grid_unit = orbit->e == 0 ? 2 : 8;
    return self;
}

static void destroy(void *solver) {
    mode_solver_destroy(solver);
}

const amplitude_kernel PRECISE(amplitude_kernel) = {create, solve_amplitudes, destroy,
                                                    EXTENDED ? 1e-31 : 2e-16};
