/* The frames and units of FastEMRIWaveforms' GenerateEMRIWaveform: Katz, Chua, Speri, Warburton and
   Hughes, arXiv:2104.04582, and Chapman-Bird and others, arXiv:2506.09470. */
#include "online/source/source.h"

#include <math.h>
#include <stdio.h>

#include "common/geodesic/orbit.h"
#include "online/waveform/waveform.h"

kerrnit_model kerrnit_model_defaults(void) {
    return (kerrnit_model){.inspiral = kerrnit_inspiral_defaults(),
                           .waveform = kerrnit_waveform_defaults()};
}

/* In Gpc. It is a redshift of about 40. */
#define FURTHEST_LIKELY 500.0

static kerrnit_status check_numbers(const kerrnit_source *self, kerrnit_error *error) {
    const struct {
        const char *name;
        double value;
        double least, largest_angle; /* the first is excluded, and the second is 0 if unlimited */
    } fields[] = {
#define FIELD(name, least, largest_angle) {#name, self->name, least, largest_angle}
#define ANY(name) FIELD(name, -INFINITY, 0)
        ANY(a),
        FIELD(p0, 0, 0),
        ANY(e0),
        ANY(x0),
        FIELD(dist, 0, 0),
        FIELD(qS, -INFINITY, LARGEST_COLATITUDE),
        FIELD(phiS, -INFINITY, LARGEST_LONGITUDE),
        FIELD(qK, -INFINITY, LARGEST_COLATITUDE),
        FIELD(phiK, -INFINITY, LARGEST_LONGITUDE),
        ANY(Phi_phi0),
        ANY(Phi_theta0),
        ANY(Phi_r0),
        ANY(chi2)};
#undef ANY
#undef FIELD
    TRY(kerrnit_mass_check("m1", self->m1, error));
    TRY(kerrnit_mass_check("m2", self->m2, error));
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        const double value = fields[i].value;
        if (!(isfinite(value) && value > fields[i].least))
            return bad_input(error, "%s = %g is out of range: need a finite number%s",
                             fields[i].name, value, fields[i].least == 0 ? " above 0" : "");
        if (fields[i].largest_angle > 0 && fabs(value) > fields[i].largest_angle)
            return bad_input(error, "%s = %g is out of range: need radians, not degrees",
                             fields[i].name, value);
    }
    if (fabs(self->x0) > 1)
        return bad_input(error, "x0 = %.15g is out of range: need the inclination's cosine",
                         self->x0);
    return KERRNIT_OK;
}

const char *kerrnit_source_warning(const kerrnit_source *source, size_t index) {
    return index == 0 && source->dist >= FURTHEST_LIKELY
               ? "dist is further than the first stars: it is in Gpc, not Mpc"
               : NULL;
}

static kerrnit_status check_source(const kerrnit_source *self, kerrnit_error *error) {
    TRY(check_numbers(self, error));
    if (fabs(self->x0) != 1)
        return bad_input(
            error,
            "x0 = %.15g is an inclined orbit, and the model is equatorial: need x0 = 1 "
            "or -1",
            self->x0);
    if (self->m2 > 0.1 * self->m1)
        return bad_input(
            error,
            "m2 = %g is too heavy for m1 = %g: the model expands in m2 / m1, and needs "
            "at most 0.1",
            self->m2, self->m1);
    return KERRNIT_OK;
}

/* The same source, described with x0 = 1: its orbit is mirrored, and so is the spin's axis. */
static kerrnit_source turned_prograde(kerrnit_source self) {
    kerrnit_orbit orbit = {.a = self.a, .x = self.x0};
    if (orbit_mirror(&orbit) < 0) {
        self.qK = M_PI - self.qK;
        self.phiK += M_PI;
        self.Phi_phi0 += M_PI;
    }
    self.a = orbit.a;
    self.x0 = orbit.x;
    return self;
}

static void set_view(const kerrnit_source *self, kerrnit_model *model) {
    const double apart = self->phiS - self->phiK;
    const double along = cos(self->qS) * cos(self->qK) + sin(self->qS) * sin(self->qK) * cos(apart);
    const double north = cos(self->qS) * sin(self->qK) * cos(apart) - cos(self->qK) * sin(self->qS);
    const double east = sin(self->qK) * sin(apart);
    kerrnit_waveform_parameters *view = &model->waveform;
    view->theta = atan2(hypot(north, east), -along);
    view->phi = -M_PI_2;
    /* Seen along the spin, psi is undefined, and this is FastEMRIWaveforms' choice. */
    view->psi = model->source_frame ? 0 : fabs(east) <= 1e-10 ? M_PI_2 : atan2(north, east);
    const double mu = self->m1 * self->m2 / (self->m1 + self->m2);
    view->scale = model->source_frame ? 1 : kerrnit_strain_scale(mu, self->dist);
}

kerrnit_status kerrnit_source_apply(const kerrnit_source *source, double duration,
                                    kerrnit_model *model, double *time_unit, kerrnit_error *error) {
    TRY(check_source(source, error));
    if (!(duration >= 0))
        return bad_input(error, "the duration, %g s, must not be negative", duration);
    const kerrnit_source self = turned_prograde(*source);
    kerrnit_inspiral_parameters *run = &model->inspiral;
    const bool adiabatic = run->method == KERRNIT_ADIABATIC;
    const double mass = adiabatic ? self.m1 + self.m2 : self.m1;
    *time_unit = model->waveform.time_unit = mass * KERRNIT_SOLAR_MASS_SECONDS;
    model->waveform.seconds = true;
    run->mass_ratio = adiabatic ? self.m1 * self.m2 / (mass * mass) : self.m2 / self.m1;
    run->a = self.a;
    run->chi2 = self.chi2;
    run->p0 = self.p0;
    run->e0 = self.e0;
    run->x0 = self.x0;
    run->Phi_r0 = self.Phi_r0;
    run->Phi_phi0 = self.Phi_phi0;
    run->qr0 = run->phi0 = 0;
    run->duration = run->e_final = run->omega_r0 = run->omega_phi0 = NAN;
    run->t_end = duration / *time_unit;
    set_view(&self, model);
    return KERRNIT_OK;
}

void outcome_warn(kerrnit_source_outcome *self, const char *warning) {
    if (warning && self->warning_count < KERRNIT_WARNING_LIMIT)
        snprintf(self->warnings[self->warning_count++], sizeof *self->warnings, "%s", warning);
}

void outcome_of_run(kerrnit_source_outcome *self, const trajectory *path, double time_unit) {
    self->samples = self->warning_count = 0;
    self->stop = kerrnit_inspiral_describe(path->run).stop;
    self->t_last = path->steps > 0 ? trajectory_time_after(path, path->steps) * time_unit : NAN;
    for (size_t i = 0; i < KERRNIT_WARNING_LIMIT; i++)
        outcome_warn(self, kerrnit_inspiral_warning(path->run, i));
}
