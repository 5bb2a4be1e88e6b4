/* Streams a waveform, a block of samples at a time. */
#include <stdio.h>

#include "common/defaults.h"
#include "common/geodesic/equatorial.h"
#include "online/inspiral/run.h"
#include "online/waveform/span.h"

/* Each of the solver's steps is cut into spans, within which the elements change by about 1%. */
enum { BLOCK = 512, SPANS_PER_STEP = 16 };

struct kerrnit_waveform {
    orbit_span span;
    observer view;
    kerrnit_inspiral *run;
    double step; /* signed */
    size_t samples_given;
    bool ended;
    double fastest; /* the highest angular frequency so far that carries power */
    char warning[256];

    /* An averaged run is read from a copy that keeps its steps. */
    kerrnit_inspiral *copy;
    double step_start, step_end;
    int spans_used;

    double t[BLOCK + LANES], h_plus[BLOCK + LANES], h_cross[BLOCK + LANES];
    kerrnit_point points[BLOCK];
};

kerrnit_waveform_parameters kerrnit_waveform_defaults(void) {
    return (kerrnit_waveform_parameters){
        .theta = DEFAULT_ANGLE, .phi = DEFAULT_ANGLE, .psi = DEFAULT_ANGLE, .scale = 1};
}

kerrnit_sampling kerrnit_sampling_defaults(void) {
    return (kerrnit_sampling){.dt = DEFAULT_DT, .force_samples = DEFAULT_FORCE_SAMPLES};
}

/* h_plus - i h_cross is the sum of h_lm times the harmonics of spin weight -2. Along the axis only
   the (2,2) one is left, with the value sqrt(5 / (4 pi)). */
static observer observer_of(double a, const kerrnit_waveform_parameters *given) {
    if (given->mode_22)
        return (observer){a, 1, 0, 0, given->scale * sqrt(4 * M_PI / 5), 0, -1};
    return (observer){a,
                      cos(given->theta),
                      sin(given->theta),
                      given->phi,
                      given->scale * cos(2 * given->psi),
                      -given->scale * sin(2 * given->psi),
                      1};
}

/* The waves peak at twice the angular velocity at periapsis. */
static void note_frequency(kerrnit_waveform *self, double p, double e) {
    equatorial_orbit orbit;
    kerrnit_point periapsis = {0};
    if (equatorial_orbit_init(&orbit, self->view.a, p, e) &&
        equatorial_point(self->view.a, (radial_elements){p, e, 0}, &periapsis))
        self->fastest = fmax(self->fastest, 2 * fabs(periapsis.dphi_dt));
    if (self->fastest * fabs(self->step) > M_PI)
        snprintf(self->warning, sizeof self->warning,
                 "dt = %.4g M aliases the waves: need dt <= %.3g M", fabs(self->step),
                 0.995 * M_PI / self->fastest);
}

const char *kerrnit_waveform_warning(const kerrnit_waveform *waveform, size_t index) {
    return index == 0 && *waveform->warning ? waveform->warning : NULL;
}

static kerrnit_status next_span(kerrnit_waveform *self, kerrnit_error *error) {
    if (self->spans_used == SPANS_PER_STEP) {
        kerrnit_state state;
        size_t count;
        TRY(kerrnit_inspiral_read(self->copy, KERRNIT_TIME, 0, 1, &state, NULL, &count, error));
        self->ended = count == 0;
        if (self->ended)
            return KERRNIT_OK;
        note_frequency(self, state.p, state.e);
        self->step_start = self->step_end;
        self->step_end = state.t;
        self->spans_used = 0;
    }
    const double start = self->span.end, fraction = (double)++self->spans_used / SPANS_PER_STEP;
    self->span.end = fraction == 1
                         ? self->step_end
                         : self->step_start + fraction * (self->step_end - self->step_start);
    if (fabs(self->span.end) < fabs(self->t[0]))
        return KERRNIT_OK; /* it holds no sample */
    return span_prepare(&self->span, self->copy, start, self->span.end, error);
}

/* Each of these computes the first `*count` samples of self->t, or fewer. */

static kerrnit_status compute_averaged(kerrnit_waveform *self, size_t *count,
                                       kerrnit_error *error) {
    while (!self->ended && (self->span.harmonics == 0 || fabs(self->span.end) < fabs(self->t[0])))
        TRY(next_span(self, error));
    while (*count > 0 && fabs(self->t[*count - 1]) > fabs(self->span.end))
        --*count;
    span_strain(&self->span, &self->view, *count, self->t, self->h_plus, self->h_cross);
    return KERRNIT_OK;
}

HOT_KERNEL static void strain_of_points(kerrnit_waveform *self, size_t count) {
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

static kerrnit_status compute_osculating(kerrnit_waveform *self, size_t *count,
                                         kerrnit_error *error) {
    const size_t wanted = *count;
    TRY(kerrnit_inspiral_evaluate(self->run, KERRNIT_TIME, wanted, self->t, NULL, self->points,
                                  count, error));
    self->ended = *count < wanted;
    if (*count > 0)
        note_frequency(self, self->points[*count - 1].p, self->points[*count - 1].e);
    strain_of_points(self, *count);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_waveform_read(kerrnit_waveform *waveform, size_t capacity, double *t,
                                     double *h_plus, double *h_cross, size_t *count,
                                     kerrnit_error *error) {
    const double t_end = waveform->run->parameters.t_end;
    for (*count = 0; *count < capacity && !waveform->ended;) {
        TRY(check_stop(&waveform->run->interruption, "the waveform", error));
        size_t part = capacity - *count < BLOCK ? capacity - *count : BLOCK;
        for (size_t i = 0; i < part; i++) {
            const double time = (double)(long long)(waveform->samples_given + i) * waveform->step;
            /* A sample that only rounding puts past t_end still belongs to the run. */
            waveform->t[i] = fabs(time - t_end) <= 4e-16 * fabs(time) ? t_end : time;
        }
        TRY((waveform->copy ? compute_averaged : compute_osculating)(waveform, &part, error));
        memcpy(t + *count, waveform->t, part * sizeof *t);
        memcpy(h_plus + *count, waveform->h_plus, part * sizeof *t);
        memcpy(h_cross + *count, waveform->h_cross, part * sizeof *t);
        *count += part;
        waveform->samples_given += part;
    }
    return KERRNIT_OK;
}

static kerrnit_status copy_run(kerrnit_waveform *self, kerrnit_error *error) {
    kerrnit_inspiral_parameters again = self->run->parameters;
    again.duration = again.omega_r0 = again.omega_phi0 = NAN;
    again.keep_steps = true;
    self->spans_used = SPANS_PER_STEP;
    TRY(kerrnit_inspiral_open(&again, &self->copy, error));
    return kerrnit_inspiral_finish(self->run, NULL, error);
}

kerrnit_status kerrnit_waveform_open(kerrnit_inspiral *run,
                                     const kerrnit_waveform_parameters *parameters, double dt,
                                     kerrnit_waveform **waveform, kerrnit_error *error) {
    *waveform = NULL;
    if (!(dt > 0 && isfinite(dt)))
        return bad_input(error, "dt = %g is out of range: need a finite step above 0", dt);
    if (!isfinite(parameters->theta + parameters->phi + parameters->psi + parameters->scale))
        return bad_input(error, "theta = %g, phi = %g, psi = %g and scale = %g must be finite",
                         parameters->theta, parameters->phi, parameters->psi, parameters->scale);
    kerrnit_waveform *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    self->view = observer_of(run->info.a, parameters);
    self->run = run;
    self->step = run->direction * dt;
    const kerrnit_status status =
        run->info.method == KERRNIT_OSCULATING ? KERRNIT_OK : copy_run(self, error);
    if (status == KERRNIT_OK)
        *waveform = self;
    else
        kerrnit_waveform_close(self);
    return status;
}

void kerrnit_waveform_close(kerrnit_waveform *waveform) {
    if (waveform)
        kerrnit_inspiral_close(waveform->copy);
    free(waveform);
}
