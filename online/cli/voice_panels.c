#include "online/cli/voice_panels.h"

#include <math.h>

#include "online/cli/time_axis.h"

enum { NAMED_VOICE_LIMIT = 6 };

/* The amplitude of the palest shade, over that of the darkest. */
static const double FAINTEST = 1e-3;

kerrnit_status voice_panels_fill(voice_panels *self, const voice_choice *choice, double mass,
                                 kerrnit_error *error) {
    double times[VOICE_TIMES];
    voice_times(choice->waveform, times);
    const time_axis axis = time_axis_for(times[VOICE_TIMES - 1], mass);
    const double M = isnan(mass) ? 1 : mass * KERRNIT_SOLAR_MASS_SECONDS / 1000; /* in ks */
    self->time_unit = axis.unit;
    self->frequency_unit = isnan(mass) ? "1/M" : "mHz";
    self->amplitude_label = choice->is_strain ? "strain amplitude" : "amplitude [mu/D]";
    for (int j = 0; j < VOICE_TIMES; j++)
        self->t[j] = times[j] * axis.per_M;
    self->count = choice->count < DRAWN_VOICE_LIMIT ? (int)choice->count : DRAWN_VOICE_LIMIT;
    for (int i = 0; i < self->count; i++) {
        kerrnit_voice_state states[VOICE_TIMES];
        self->voices[i] = choice->voices[i];
        TRY(kerrnit_waveform_follow(choice->waveform, 1, &self->voices[i], VOICE_TIMES, times,
                                    states, error));
        for (int j = 0; j < VOICE_TIMES; j++) {
            self->frequency[i][j] = voice_frequency(&states[j], M);
            self->amplitude[i][j] = voice_amplitude(&states[j]);
        }
    }
    return KERRNIT_OK;
}

static double largest_amplitude(const voice_panels *self) {
    double largest = 0;
    for (int i = 0; i < self->count; i++)
        for (int j = 0; j < VOICE_TIMES; j++)
            largest = fmax(largest, self->amplitude[i][j]);
    return largest > 0 ? largest : 1;
}

/* The weakest come first, so that the strongest are drawn on top. */
void voice_panels_write_data(const voice_panels *self, FILE *script) {
    fputs("$voices << END\n", script);
    for (int i = self->count - 1; i >= 0; i--) {
        for (int j = 0; j < VOICE_TIMES; j++)
            fprintf(script, "%.10g %.7g %.7g\n", self->t[j], self->frequency[i][j],
                    self->amplitude[i][j]);
        fputs("\n\n", script);
    }
    fputs("END\n", script);
}

void voice_panels_write_plots(const voice_panels *self, FILE *script) {
    const double top = largest_amplitude(self), bottom = FAINTEST * top;
    fprintf(script,
            "set xlabel 'time [%s]'\nset ylabel 'frequency [%s]'\n"
            "set title 'the %d strongest voices, shaded by amplitude'\n"
            "set palette defined (0 '#f2f0d8', 1 '#8fcfb8', 2 '#2c8bbf', 3 '#0a1e5a')\n"
            "set logscale cb\nset cbrange [%g:%g]\nset format cb '%%.0e'\nset rmargin 11\n"
            "plot $voices using 1:2:($3 > %g ? $3 : %g) with lines palette notitle\n",
            self->time_unit, self->frequency_unit, self->count, bottom, top, bottom, bottom);
    fprintf(script,
            "set title 'the strongest voices (m, n)'\nset ylabel '%s'\nset rmargin 14\n"
            "set key outside top right samplen 1\nset yrange [0:*]\nplot ",
            self->amplitude_label);
    for (int i = 0; i < self->count && i < NAMED_VOICE_LIMIT; i++)
        fprintf(script, "%s$voices index %d using 1:3 with lines linewidth 1.5 title '(%d, %d)'",
                i ? ", " : "", self->count - 1 - i, self->voices[i].m, self->voices[i].n);
    fputc('\n', script);
}
