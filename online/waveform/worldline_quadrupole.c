/* The quadrupole waveform of a run's true positions and velocities. */
#include "online/waveform/quadrupole.h"
#include "online/waveform/waves.h"

typedef struct {
    waves base;
    const trajectory *path;
    observer view;
    kerrnit_point points[WAVE_BLOCK];
} worldline_quadrupole;

HOT_KERNEL static void strain_of_points(const worldline_quadrupole *self, wave_block *block) {
    const size_t count = block->count;
    for (size_t first = 0; first < count; first += LANES) {
        source_lanes body = {0};
        for (size_t lane = 0; lane < LANES; lane++) {
            const kerrnit_point *at = &self->points[first + lane < count ? first + lane : first];
            body.r[lane] = at->r;
            body.r_rate[lane] = at->dr_dt;
            body.z[lane] = at->z;
            body.sin_theta[lane] = at->sin_theta;
            body.theta_rate[lane] = at->dtheta_dt;
            body.phi[lane] = at->phi / (2 * M_PI);
            body.E[lane] = at->E;
            body.L[lane] = at->L;
            body.Q[lane] = at->Q;
        }
        const lanes t_rate = time_rate(self->view.a, body.r, body.sin_theta, body.E, body.L);
        body.r_rate *= t_rate;
        body.theta_rate *= t_rate;
        const complex_lanes h = quadrupole_strain(&self->view, &body);
        lanes_store(block->h_plus + first, h.re);
        lanes_store(block->h_cross + first, h.im);
    }
}

static void note_frequency(worldline_quadrupole *self) {
    self->base.highest_frequency =
        fmax(self->base.highest_frequency,
             quadrupole_highest_frequency(trajectory_latest_orbit(self->path)));
}

static kerrnit_status compute(waves *base, wave_block *block, kerrnit_error *error) {
    worldline_quadrupole *self = (worldline_quadrupole *)base;
    TRY(trajectory_next(self->path, &block->count, block->t, NULL, self->points, error));
    note_frequency(self);
    strain_of_points(self, block);
    return KERRNIT_OK;
}

static void release(waves *self) {
    free(self);
}

kerrnit_status worldline_quadrupole_open(const trajectory *path,
                                         const kerrnit_waveform_parameters *parameters, double step,
                                         waves **opened, kerrnit_error *error) {
    (void)step;
    static const wave_methods methods = {.compute = compute, .close = release};
    worldline_quadrupole *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    self->base.methods = &methods;
    self->path = path;
    self->view = observer_of(path->a, parameters);
    note_frequency(self);
    *opened = &self->base;
    return KERRNIT_OK;
}
