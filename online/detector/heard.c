#include "online/detector/heard.h"

#include "common/math/hot_kernel.h"
#include "online/waveform/waveform.h"

/* Far longer than any mission. A T in seconds, given by mistake, is above it. */
enum { LONGEST_YEARS = 100 };

/* More than the source's time is ever ahead of the detector's. */
#define LONGEST_LEAD 700.0

/* More fades than this in a slow orbit spread its power up to where the noise is far less. */
enum { FADES_IN_AN_ORBIT = 30 };

/* The part of the SNR^2 that a source's own band leaves out, and the factor to which its top is
   found. */
#define ABOVE_THE_TOP 1e-6
#define TOP_STEP 1.2

kerrnit_status heard_duration(const kerrnit_lisa *lisa, double T, double *duration,
                              kerrnit_error *error) {
    if (!(T > 0 && T <= LONGEST_YEARS))
        return bad_input(error, "T = %g is out of range: need more than 0 years, and at most %d", T,
                         LONGEST_YEARS);
    *duration = T * KERRNIT_YEAR_SECONDS;
    return constellation_check_span(&lisa->orbits, *duration, error);
}

kerrnit_status heard_check_model(const kerrnit_model *model, kerrnit_error *error) {
    if (model->source_frame)
        return bad_input(error, "LISA needs the strain in the detector's frame, not the source's");
    if (model->waveform.amplitudes == KERRNIT_QUADRUPOLE)
        return bad_input(error, "LISA's response needs relativistic or exact amplitudes: it acts "
                                "on each voice, and the quadrupole formula has none");
    return waveform_check(&model->waveform, error);
}

double heard_run_length(const kerrnit_lisa *lisa, double duration) {
    return duration + lisa->parameters.fade + LONGEST_LEAD;
}

kerrnit_status heard_source_open(const kerrnit_lisa *lisa, const kerrnit_source *source,
                                 const kerrnit_model *model, double duration,
                                 chorus_density density, heard_source *self, kerrnit_error *error) {
    kerrnit_model chosen = model ? *model : kerrnit_model_defaults();
    *self = (heard_source){.duration = duration};
    TRY(heard_check_model(&chosen, error));
    TRY(constellation_check_span(&lisa->orbits, duration, error));
    voiced_source *own = &self->source;
    TRY(kerrnit_source_apply(source, heard_run_length(lisa, duration), &chosen, &own->time_unit,
                             error));
    own->scale = chosen.waveform.scale;
    own->warning = kerrnit_source_warning(source, 0);
    TRY(kerrnit_inspiral_open(&chosen.inspiral, &own->run, error));
    TRY(trajectory_open(own->run, &own->path, error));
    TRY(chorus_open(&own->path, &chosen.waveform, density, &own->voices, error));
    self->ear = antenna_towards(lisa, source->qS, source->phiS);
    self->end = own->voices.end * own->time_unit;
    self->first = fmax(antenna_arrival_time(&self->ear, 0), 0);
    self->last = fmin(antenna_arrival_time(&self->ear, self->end), duration);
    return KERRNIT_OK;
}

void heard_source_close(heard_source *self) {
    chorus_close(&self->source.voices);
    kerrnit_inspiral_close(self->source.run);
    self->source.run = NULL;
}

heard_instant heard_during(const heard_source *self, double t, const chorus_moment *moment) {
    heard_instant now = {.pose = antenna_at(&self->ear, t)};
    now.moment =
        moment ? *moment : chorus_at(&self->source.voices, now.pose.tau / self->source.time_unit);
    const double hertz = now.pose.doppler / (2 * M_PI * self->source.time_unit);
    now.f = triple_times(hertz, now.moment.omega);
    now.fade = lisa_fade(self->ear.lisa, self->end, now.pose.tau);
    return now;
}

heard_instant heard_at(const heard_source *self, double t) {
    return heard_during(self, t, NULL);
}

static double audibility_at(const void *context, double omega) {
    const audible_band *band = context;
    return whitening_audibility(band->filter, omega * band->hertz);
}

voice_weight audible_weight(const audible_band *band) {
    return (voice_weight){audibility_at, band};
}

/* A row's frequencies are largest at its ends. */
static bool any_voice_above(const chorus *voices, double omega) {
    for (size_t node = 0; node < voices->nodes; node++) {
        const triple rates = voices->node[node].omega;
        for (harmonic_cursor row = cursor_over(&voices->spectrum[node].harmonics);
             next_row(&row);) {
            const double first = harmonic_dot(row.index, rates);
            if (fabs(first) > omega || fabs(first + row.left * rates.r) > omega)
                return true;
        }
    }
    return false;
}

HOT_KERNEL double heard_part_above(const heard_source *self, double limit) {
    const chorus *voices = &self->source.voices;
    const double hertz = 1 / (2 * M_PI * self->source.time_unit);
    if (!any_voice_above(voices, limit / hertz))
        return 0;
    double above = 0, all = 0;
    for (size_t node = 0; node < voices->nodes; node++) {
        const voice_spectrum *spectrum = &voices->spectrum[node];
        const chorus_moment *now = &voices->node[node];
        const double span = now[node + 1 < voices->nodes].t - (node ? now[-1].t : now->t);
        const triple rates = triple_times(hertz, now->omega);
        for (harmonic_cursor row = cursor_over(&spectrum->harmonics); next_row(&row);) {
            const double first = harmonic_dot(row.index, rates);
#pragma omp simd reduction(+ : above, all)
            for (int i = 0; i < row.left; i++) {
                const double f = first + i * rates.r;
                const double power = span * rough_audibility(f) *
                                     voice_power(spectrum->voices[row.number + (size_t)i]);
                all += power;
                above += fabs(f) > limit ? power : 0;
            }
        }
    }
    return all > 0 ? above / all : 0;
}

double heard_top(const heard_source *self) {
    double low = self->ear.lisa->filter.foot, high = self->ear.lisa->filter.top;
    while (high > TOP_STEP * low) {
        const double middle = sqrt(low * high);
        if (heard_part_above(self, middle) > ABOVE_THE_TOP)
            low = middle;
        else
            high = middle;
    }
    return fmin(TOP_RATIO * high, self->ear.lisa->filter.top);
}

void heard_outcome(const heard_source *self, kerrnit_source_outcome *outcome) {
    if (!outcome)
        return;
    outcome_of_run(outcome, &self->source.path, self->source.time_unit);
    outcome_warn(outcome, *self->source.voices.warning ? self->source.voices.warning : NULL);
    outcome_warn(outcome, self->source.warning);
    const chorus *voices = &self->source.voices;
    const double orbit =
        2 * M_PI * self->source.time_unit / voices->node[voices->nodes - 1].omega.phi;
    if (self->last < self->duration && FADES_IN_AN_ORBIT * self->ear.lisa->parameters.fade < orbit)
        outcome_warn(outcome,
                     "the fade is so much shorter than the source's last orbit that its end "
                     "adds false power: lengthen it");
    if (outcome->stop == KERRNIT_STOP_T_END)
        outcome->t_last = self->duration;
}
