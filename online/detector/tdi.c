/* The channels of a source in time. One sum of the voices gives A + iE, and a second gives T. X, Y
   and Z are made of those, so that the small T is not lost in their errors. */
#include <stdlib.h>

#include "online/detector/listener.h"

/* X, Y and Z are mixed in stretches of this many samples. */
enum { STRETCH = 1 << 19 };

/* In Hz. A slower orbit is at the foot of the band. */
#define SLOW_ORBIT 3e-4

/* Parts of the SNR^2 above the Nyquist frequency. */
#define ALIASED_TO_WARN 1e-4
#define ALIASED_TO_REFUSE 0.05

typedef struct {
    heard_source heard;
    channel_sum A_E, T; /* all zeros if it is not needed */
    double *spare;      /* a stretch for each of A, E and T that is needed and was not asked for */
    stop_poll stop;
} tdi_work;

static void mix(const kerrnit_series *series, size_t first, size_t count, double *const AET[3]) {
    for (kerrnit_channel channel = KERRNIT_CHANNEL_X; channel <= KERRNIT_CHANNEL_Z; channel++) {
        const double A = channel_part(channel, KERRNIT_CHANNEL_A),
                     E = channel_part(channel, KERRNIT_CHANNEL_E),
                     T = channel_part(channel, KERRNIT_CHANNEL_T);
        if (series->channel[channel])
            for (size_t i = 0; i < count; i++)
                series->channel[channel][first + i] = A * AET[0][i] + E * AET[1][i] + T * AET[2][i];
    }
}

static kerrnit_status write_stretch(tdi_work *self, const kerrnit_series *series, size_t first,
                                    size_t count, kerrnit_error *error) {
    double *AET[3];
    for (size_t part = 0; part < 3; part++)
        AET[part] = series->channel[part] ? series->channel[part] + first
                    : self->spare         ? self->spare + part * STRETCH
                                          : NULL;
    if (self->A_E.sum)
        TRY(channel_sum_write(&self->A_E, first, count, AET[0], AET[1], 1, &self->stop, error));
    if (self->T.sum)
        TRY(channel_sum_write(&self->T, first, count, AET[2], NULL, 1, &self->stop, error));
    if (self->spare)
        mix(series, first, count, AET);
    return KERRNIT_OK;
}

static kerrnit_status write_channels(tdi_work *self, const kerrnit_model *model, double dt,
                                     size_t samples, const kerrnit_series *series,
                                     kerrnit_error *error) {
    const chorus *voices = &self->heard.source.voices;
    const bool is_slow =
        fmax(voices->node[0].omega.phi, voices->node[voices->nodes - 1].omega.phi) <
        2 * M_PI * SLOW_ORBIT * self->heard.source.time_unit;
    const accuracy_row *accuracy = accuracy_of(model->waveform.accuracy);
    const synthesis_precision precision = is_slow ? accuracy->slow_samples : accuracy->samples;
    for (int is_T = 0; is_T < 2; is_T++)
        if (series_needs(series, is_T))
            TRY(channel_sum_open(&self->heard, is_T, dt, precision, model->waveform.threads,
                                 is_T ? &self->T : &self->A_E, error));
    double *const *wanted = series->channel;
    const bool mixes =
        wanted[KERRNIT_CHANNEL_X] || wanted[KERRNIT_CHANNEL_Y] || wanted[KERRNIT_CHANNEL_Z];
    if (!mixes && (wanted[KERRNIT_CHANNEL_A] || !wanted[KERRNIT_CHANNEL_E]))
        return write_stretch(self, series, 0, samples, error);
    self->spare = calloc(STRETCH, 3 * sizeof *self->spare);
    if (!self->spare)
        return out_of_memory(error);
    for (size_t first = 0; first < samples; first += STRETCH)
        TRY(write_stretch(self, series, first,
                          samples - first < STRETCH ? samples - first : STRETCH, error));
    return KERRNIT_OK;
}

/* The longest of ..., 0.5, 1, 2, 5, ... seconds that gives no warning. */
static double fine_spacing(const heard_source *heard, double dt) {
    static const double digits[] = {5, 2, 1};
    for (int power = (int)floor(log10(dt));; power--)
        for (int i = 0; i < 3; i++) {
            const double finer = digits[i] * pow(10, power);
            if (finer < dt && heard_part_above(heard, 0.5 / finer) <= ALIASED_TO_WARN)
                return finer;
        }
}

/* Refuses a spacing that leaves out much of the source, and warns if it leaves out a little. */
static kerrnit_status check_spacing(const heard_source *heard, double dt,
                                    kerrnit_source_outcome *outcome, kerrnit_error *error) {
    heard_outcome(heard, outcome);
    if (outcome && heard->last >= heard->first)
        outcome->samples = (size_t)(heard->last / dt + 1e-9) + 1;
    const double aliased = heard_part_above(heard, 0.5 / dt);
    if (!(aliased > ALIASED_TO_WARN))
        return KERRNIT_OK;
    kerrnit_error text;
    error_write(&text,
                "dt = %g s is %s for this source: %.3g%% of its SNR^2 is above the Nyquist "
                "frequency. Use dt = %g s",
                dt, aliased > ALIASED_TO_REFUSE ? "too coarse" : "coarse", 100 * aliased,
                fine_spacing(heard, dt));
    if (outcome)
        outcome_warn(outcome, text.message);
    return aliased > ALIASED_TO_REFUSE ? bad_input(error, "%s", text.message) : KERRNIT_OK;
}

kerrnit_status kerrnit_lisa_tdi(const kerrnit_lisa *lisa, const kerrnit_source *source,
                                const kerrnit_model *model, double T, double dt,
                                const kerrnit_series *series, kerrnit_source_outcome *outcome,
                                kerrnit_error *error) {
    const kerrnit_model chosen = model ? *model : kerrnit_model_defaults();
    size_t samples;
    TRY(kerrnit_source_samples(T, dt, &samples, error));
    TRY(check_series(series, samples, error));
    tdi_work self = {.stop = {chosen.inspiral.should_stop, chosen.inspiral.context}};
    kerrnit_status status =
        heard_source_open(lisa, source, &chosen, (double)(samples - 1) * dt,
                          accuracy_of(chosen.waveform.accuracy)->density, &self.heard, error);
    if (status == KERRNIT_OK)
        status = check_spacing(&self.heard, dt, outcome, error);
    if (status == KERRNIT_OK)
        status = write_channels(&self, &chosen, dt, samples, series, error);
    free(self.spare);
    channel_sum_close(&self.T);
    channel_sum_close(&self.A_E);
    heard_source_close(&self.heard);
    return status;
}
