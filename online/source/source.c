/* The frames and units of FastEMRIWaveforms' GenerateEMRIWaveform: Katz, Chua, Speri, Warburton and
   Hughes, arXiv:2104.04582, and Chapman-Bird and others, arXiv:2506.09470. */
#include "online/source/source.h"

#include <math.h>
#include <stdio.h>

#include "common/geodesic/orbit.h"

kerrnit_model kerrnit_model_defaults(void) {
    return (kerrnit_model){.inspiral = kerrnit_inspiral_defaults(),
                           .waveform = kerrnit_waveform_defaults()};
}

/* Angles may stray past their usual range, as a sampler's do. Far past it they are in degrees. */
#define LARGEST_COLATITUDE (2 * M_PI)
#define LARGEST_LONGITUDE (4 * M_PI)

/* In solar masses: above any black hole, and below any in kilograms. */
#define LARGEST_MASS 1e15

/* In Gpc. It is a redshift of about 40. */
#define FURTHEST_LIKELY 500.0

static kerrnit_status check_numbers(const kerrnit_source *self, kerrnit_error *error) {
    static const char *const kilograms = "solar masses, not kilograms";
    static const char *const degrees = "radians, not degrees";
    const struct {
        const char *name;
        double value;
        bool positive;
        double largest; /* beyond which it must be in the wrong unit */
        const char *unit;
    } fields[] = {
#define FIELD(field, ...) {#field, self->field, __VA_ARGS__}
        FIELD(m1, true, LARGEST_MASS, kilograms),
        FIELD(m2, true, LARGEST_MASS, kilograms),
        FIELD(a, .positive = false),
        FIELD(p0, .positive = true),
        FIELD(e0, .positive = false),
        FIELD(x0, false, 1, "the cosine of the inclination, not an angle"),
        FIELD(dist, .positive = true),
        FIELD(qS, false, LARGEST_COLATITUDE, degrees),
        FIELD(phiS, false, LARGEST_LONGITUDE, degrees),
        FIELD(qK, false, LARGEST_COLATITUDE, degrees),
        FIELD(phiK, false, LARGEST_LONGITUDE, degrees),
        FIELD(Phi_phi0, .positive = false),
        FIELD(Phi_theta0, .positive = false),
        FIELD(Phi_r0, .positive = false),
        FIELD(chi2, .positive = false)};
#undef FIELD
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        if (!isfinite(fields[i].value) || (fields[i].positive && !(fields[i].value > 0)))
            return bad_input(error, "%s = %g is out of range: need a finite number%s",
                             fields[i].name, fields[i].value, fields[i].positive ? " above 0" : "");
        if (fields[i].unit && fabs(fields[i].value) > fields[i].largest)
            return bad_input(error, "%s = %.15g is out of range: need %s", fields[i].name,
                             fields[i].value, fields[i].unit);
    }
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

kerrnit_status voiced_source_open(const kerrnit_source *source, const kerrnit_model *model,
                                  double duration, chorus_density density, voiced_source *self,
                                  kerrnit_error *error) {
    *self = (voiced_source){0};
    kerrnit_model own = model ? *model : kerrnit_model_defaults();
    TRY(kerrnit_source_apply(source, duration, &own, &self->time_unit, error));
    self->scale = own.waveform.scale;
    self->warning = kerrnit_source_warning(source, 0);
    TRY(kerrnit_inspiral_open(&own.inspiral, &self->run, error));
    TRY(trajectory_open(self->run, &self->path, error));
    return chorus_open(&self->path, &own.waveform, density, &self->voices, error);
}

void voiced_source_close(voiced_source *self) {
    chorus_close(&self->voices);
    kerrnit_inspiral_close(self->run);
    self->run = NULL;
}
