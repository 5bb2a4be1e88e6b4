#include "common/geodesic/chi_sweep.h"

void sweep_grid_init(sweep_grid *grid, int steps) {
    grid->steps = steps;
    for (int i = 0; i <= steps; i++) {
        grid->cos_chi[i] = cos(M_PI_2 * i / steps);
        grid->cos_chi[2 * steps - i] = -grid->cos_chi[i];
    }
}

HOT_KERNEL void chi_sweep_find(const equatorial_orbit *orbit, const sweep_grid *grid,
                               chi_sweep *sweep) {
    const double a = orbit->a, p = orbit->p.v, e = orbit->e.v, E = orbit->E.v,
                 L_less_aE = orbit->L_less_aE.v;
    const double A = orbit->A.v, B = orbit->B.v;
    const int steps = grid->steps;
    double t_rate[2 * SWEEP_STEPS_LIMIT + 1], phi_rate[2 * SWEEP_STEPS_LIMIT + 1];
#pragma omp simd
    for (int i = 0; i <= 2 * steps; i++) {
        const double r = p / (1 + e * grid->cos_chi[i]);
        const double P_over_Delta = (E * r * r - a * L_less_aE) / (r * (r - 2) + a * a);
        const double lambda_rate = 1 / sqrt(A - B * grid->cos_chi[i]);
        t_rate[i] = ((r * r + a * a) * P_over_Delta + a * L_less_aE) * lambda_rate;
        phi_rate[i] = (a * P_over_Delta + L_less_aE) * lambda_rate;
    }
    const double weight = M_PI / steps / 6;
    double t = 0, phi = 0;
    sweep->Phi_r[0] = sweep->lead[0] = 0;
    for (int i = 1; i <= steps; i++) {
        t += weight * (t_rate[2 * i - 2] + 4 * t_rate[2 * i - 1] + t_rate[2 * i]);
        phi += weight * (phi_rate[2 * i - 2] + 4 * phi_rate[2 * i - 1] + phi_rate[2 * i]);
        sweep->Phi_r[i] = t;
        sweep->lead[i] = phi;
    }
    const double Omega_r = M_PI / t, Omega_phi = phi / t;
    sweep->Omega_r = Omega_r;
    sweep->Omega_phi = Omega_phi;
#pragma omp simd
    for (int i = 0; i <= steps; i++) {
        sweep->lead[i] -= Omega_phi * sweep->Phi_r[i];
        sweep->Phi_r[i] *= Omega_r;
        sweep->lead_rate[i] = phi_rate[2 * i] - Omega_phi * t_rate[2 * i];
        sweep->Phi_r_rate[i] = Omega_r * t_rate[2 * i];
    }
}
