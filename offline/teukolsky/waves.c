/* What modes carry to the two boundaries (Teukolsky and Press, Astrophys. J. 193, 443).
   docs/teukolsky.md has the normalisation and the formulas. */
#include "offline/teukolsky/line.h"

typedef struct {
    complex_lanes C;
    lanes doubt, square, square_doubt;
} scaled_factor;

static lanes power_of_two(lane_mask exponent) {
    const lane_mask biased = exponent + 1023;
    return (lanes)((biased & (biased > 0) & (biased < 2047)) << 52);
}

/* `factor` times the C of the solution that is normalised on its boundary. */
static scaled_factor on_boundary(const line_solver *self, int side, lanes factor) {
    /* In two halves, since the whole power of two may be out of range. */
    const lane_mask exponent = -self->exponent[side], half = exponent / 2;
    const lanes first = factor * power_of_two(half), second = power_of_two(exponent - half);
    const complex_lanes C = {r_high(self->C[side].re) * first * second,
                             r_high(self->C[side].im) * first * second};
    const lanes doubt = self->doubt[side] * first * second, square = C.re * C.re + C.im * C.im;
    return (scaled_factor){C, doubt, square, doubt * (2 * lanes_sqrt(square) + doubt)};
}

HOT_KERNEL static bool solve(void *solver, const mode_batch *batch, mode_waves *waves) {
    line_solver *self = solver;
    if (!line_solver_solve(self, batch))
        return false;
    const lanes omega = r_high(self->equation.omega), r_plus = r_high(self->equation.r_plus);
    const lanes relative = r_high(self->equation.K_horizon) / (2 * r_plus); /* to the horizon */
    const lanes kappa = (r_plus - 1) / (4 * r_plus), D = r_high(self->harmonics.starobinsky);
    const lanes absorbed = (D * D + 144 * omega * omega) * relative /
                           (512 * M_PI * r_plus * (relative * relative + 4 * kappa * kappa));
    const lanes emitted = omega / (16 * M_PI);
    const scaled_factor inner = on_boundary(self, INNER, lanes_of(1)),
                        outer = on_boundary(self, OUTER, 4 * omega * omega);
    *waves = (mode_waves){.omega = omega,
                          .action = {absorbed * inner.square, emitted * outer.square},
                          .action_doubt = {lanes_abs(absorbed) * inner.square_doubt,
                                           lanes_abs(emitted) * outer.square_doubt},
                          .wave = {inner.C, outer.C},
                          .wave_doubt = {inner.doubt, outer.doubt},
                          .weight = {absorbed, emitted},
                          .first_l = self->basis.first_l,
                          .l_count = self->harmonics.size,
                          .mixing = (const lanes *)self->harmonics.b,
                          .mixing_stride = EXTENDED ? 2 : 1};
    return true;
}

/* The leeway was calibrated by the validation of the fluxes' error estimate. */
static void *create(source_orbit *orbit) {
    return line_solver_create(orbit, 0, 100);
}

static void destroy(void *solver) {
    line_solver_destroy(solver);
}

const wave_kernel PRECISE(wave_kernel) = {create, solve, destroy};
