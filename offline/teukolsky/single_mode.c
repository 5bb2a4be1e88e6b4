#include "offline/teukolsky/single_mode.h"

enum { L_LIMIT = 200, SINGLE_N_LIMIT = 20000 };

kerrnit_status single_mode_open(double a, double p, double e, int l, int m, int n,
                                single_mode *mode, kerrnit_error *error) {
    if (l < 2 || l > L_LIMIT || m < -l || m > l || n < -SINGLE_N_LIMIT || n > SINGLE_N_LIMIT)
        return bad_input(
            error,
            "(l, m, n) = (%d, %d, %d) is out of range: need 2 <= l <= %d, |m| <= l and |n| <= %d",
            l, m, n, L_LIMIT, SINGLE_N_LIMIT);
    *mode = (single_mode){.m = abs(m), .n = m < 0 ? -n : n};
    TRY(source_orbit_create(a, p, e, EXTENDED_EPSILON, &mode->orbit, error));
    mode->solver = wave_kernel_extended.create(mode->orbit);
    if (mode->solver)
        return KERRNIT_OK;
    source_orbit_destroy(mode->orbit);
    return out_of_memory(error);
}

void single_mode_close(single_mode *mode) {
    wave_kernel_extended.destroy(mode->solver);
    source_orbit_destroy(mode->orbit);
}

kerrnit_status single_mode_solve(single_mode *mode, int j, mode_waves *waves,
                                 kerrnit_error *error) {
    mode_batch batch = {j, mode->m, .epsilon = EXTENDED_EPSILON};
    for (int lane = 0; lane < LANES; lane++)
        batch.n[lane] = mode->n;
    if (wave_kernel_extended.solve(mode->solver, &batch, waves))
        return KERRNIT_OK;
    return failure(error, "the mode (%d, %d, %d) of this orbit is past the solver's limits", j,
                   mode->m, mode->n);
}
