#include "offline/teukolsky/wave_solver.h"

enum { L_LIMIT = 200, SINGLE_K_LIMIT = 500, SINGLE_N_LIMIT = 20000 };

bool wave_solver_solve(wave_solver *self, const mode_batch *batch, mode_waves *waves) {
    const bool extended = batch->epsilon < DOUBLE_EPSILON;
    const wave_kernel *kernel = extended ? &wave_kernel_extended : &wave_kernel_double;
    if (!self->kernels[extended])
        self->kernels[extended] = kernel->create(self->orbit);
    return self->kernels[extended] && kernel->solve(self->kernels[extended], batch, waves);
}

void wave_solver_close(wave_solver *self) {
    wave_kernel_double.destroy(self->kernels[0]);
    wave_kernel_extended.destroy(self->kernels[1]);
    source_orbit_destroy(self->orbit);
}

kerrnit_status single_mode_open(wave_solver *self, kerrnit_orbit orbit, int l, harmonic index,
                                kerrnit_error *error) {
    if (l < 2 || l > L_LIMIT || llabs(index.m) > l || llabs(index.k) > SINGLE_K_LIMIT ||
        llabs(index.n) > SINGLE_N_LIMIT)
        return bad_input(error,
                         "(l, m, k, n) = (%d, %d, %d, %d) is out of range: need 2 <= l <= %d, |m| "
                         "<= l, |k| <= %d and |n| <= %d",
                         l, index.m, index.k, index.n, L_LIMIT, SINGLE_K_LIMIT, SINGLE_N_LIMIT);
    return source_orbit_open(&(source_request){orbit, .epsilon = EXTENDED_EPSILON}, &self->orbit,
                             error);
}

kerrnit_status single_mode_solve(wave_solver *self, int j, harmonic index, mode_waves *waves,
                                 kerrnit_error *error) {
    mode_batch batch = {{j, index.m, index.k}, .epsilon = EXTENDED_EPSILON};
    for (int lane = 0; lane < LANES; lane++)
        batch.n[lane] = index.n;
    if (wave_solver_solve(self, &batch, waves))
        return KERRNIT_OK;
    return failure(error, "the mode (%d, %d, %d, %d) of this orbit is past the solver's limits", j,
                   index.m, index.k, index.n);
}
