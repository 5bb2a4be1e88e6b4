/* The quadrupole waveform: of an averaged run, a stretch at a time, and of an osculating one, from
   its true positions and velocities. */
#include "online/waveform/stretch.h"
#include "online/waveform/waves.h"

/* Each of the solver's steps is cut into stretches, within which the elements change by about 1%.
 */
enum { STRETCHES_PER_STEP = 16, BLOCK = 512 };

typedef struct {
    waves base;
    observer view;
    double t[BLOCK + LANES], h_plus[BLOCK + LANES], h_cross[BLOCK + LANES];
    kerrnit_point points[BLOCK];
    size_t stretches_passed;
    orbit_stretch stretch; /* it has no harmonics until the first is prepared */
} quadrupole_waves;

static double time_after(const trajectory *path, size_t stretches) {
    const size_t steps = stretches / STRETCHES_PER_STEP, part = stretches % STRETCHES_PER_STEP;
    const double start = trajectory_time_after(path, steps);
    if (part == 0)
        return start;
    return start +
           (double)part / STRETCHES_PER_STEP * (trajectory_time_after(path, steps + 1) - start);
}

/* Prepares the stretch that holds `t`, or the last if none does. */
static kerrnit_status advance_to(quadrupole_waves *self, double t, kerrnit_error *error) {
    const size_t last = self->base.path->steps * STRETCHES_PER_STEP - 1;
    if (fabs(t) < fabs(self->stretch.start))
        self->stretches_passed = 0;
    while (self->stretches_passed < last &&
           fabs(time_after(self->base.path, self->stretches_passed + 1)) < fabs(t))
        self->stretches_passed++;
    return stretch_prepare(&self->stretch, self->base.path,
                           time_after(self->base.path, self->stretches_passed),
                           time_after(self->base.path, self->stretches_passed + 1), error);
}

static bool is_within(const orbit_stretch *stretch, double t) {
    return stretch->harmonics > 0 && fabs(t) >= fabs(stretch->start) &&
           fabs(t) <= fabs(stretch->end);
}

HOT_KERNEL static void strain_of_points(quadrupole_waves *self, size_t count) {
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
        lanes_store(self->h_plus + first, h.re);
        lanes_store(self->h_cross + first, h.im);
    }
}

static void note_frequency(waves *self, kerrnit_orbit orbit) {
    self->highest_frequency = fmax(self->highest_frequency, quadrupole_highest_frequency(orbit));
}

/* Finds h at the block's first times, and lowers *count to those. 0 means that the run has ended.
 */
static kerrnit_status compute(quadrupole_waves *self, size_t *count, kerrnit_error *error) {
    const trajectory *path = self->base.path;
    if (path->steps == 0) {
        TRY(trajectory_next(path, count, self->t, NULL, self->points, error));
        note_frequency(&self->base, trajectory_latest_orbit(path));
        strain_of_points(self, *count);
        return KERRNIT_OK;
    }
    if (!is_within(&self->stretch, self->t[0]))
        TRY(advance_to(self, self->t[0], error));
    size_t within = 1;
    while (within < *count && is_within(&self->stretch, self->t[within]))
        within++;
    *count = within;
    stretch_strain(&self->stretch, &self->view, within, self->t, self->h_plus, self->h_cross);
    return KERRNIT_OK;
}

static kerrnit_status give(waves *base, sample_range range, size_t *done, kerrnit_error *error) {
    quadrupole_waves *self = (quadrupole_waves *)base;

    for (size_t count = 1; count > 0 && *done < range.count; *done += count) {
        TRY(check_stop(&base->stop, "the waveform", error));
        count = next_times(base, range, *done, BLOCK, self->t);
        TRY(compute(self, &count, error));
        const sample_sink rest = sink_after(range.sink, *done);
        for (size_t i = 0; i < count; i++)
            sink_put(&rest, i, self->h_plus[i], -self->h_cross[i]);
    }
    return KERRNIT_OK;
}

static kerrnit_status start(waves *base, kerrnit_error *error) {
    const trajectory *path = base->path;
    ((quadrupole_waves *)base)->view = observer_of(path->a, base->view);
    note_frequency(base, trajectory_latest_orbit(path));
    /* It changes slowly, so a few states show it. */
    for (size_t part = 0, parts = 6; path->steps > 0 && part < parts; part++) {
        const double t = trajectory_time_after(path, path->steps * part / parts);
        kerrnit_state at;
        TRY(trajectory_states(path, 1, &t, &at, error));
        note_frequency(base, (kerrnit_orbit){path->a, at.p, at.e, at.x});
    }
    return KERRNIT_OK;
}

const wave_methods quadrupole_wave_methods = {sizeof(quadrupole_waves), start, give, NULL};
