#include "online/products/template.h"

#include "common/math/hot_kernel.h"

/* A piece of the handover lasts at least this many radians of Phi_r. Were it shorter, the beats
   between neighbouring voices would not average out. */
#define PIECE_RADIANS 2.0

/* The rates of the frequencies are differences over this part of the time to the next node. */
#define RATE_STEP 0.1

HOT_KERNEL static node_loudness loudness_of(const signal_template *self, size_t node) {
    const chorus *voices = &self->heard.source.voices;
    const double unit = self->heard.source.time_unit, hertz = 1 / (2 * M_PI * unit);
    const chorus_moment now = voices->node[node];
    const double step = RATE_STEP * (voices->node[node ? node - 1 : 1].t - now.t);
    const chorus_moment beside = chorus_at(voices, now.t + step);
    const triple rates =
        triple_times(1 / (step * unit * unit), triple_minus(beside.omega, now.omega));
    const voice_spectrum *spectrum = &voices->spectrum[node];
    node_loudness sums = {.t = antenna_arrival_time(&self->heard.ear, now.t * unit)};
    for (harmonic_cursor at = cursor_over(&spectrum->harmonics); next_harmonic(&at);) {
        const double f = hertz * harmonic_dot(at.index, now.omega);
        const double power = voice_power(spectrum->voices[at.number]);
        const double rough = power * observation_roughness(self->seen, f);
        const double rate = harmonic_dot(at.index, rates), square = rate * rate;
        sums.power += power * whitening_audibility(self->seen->filter, f);
        sums.roughness += rough;
        sums.chirp_2 += rough * square;
        sums.chirp_4 += rough * square * square;
    }
    return sums;
}

/* The integral of the window's square from `start` to `stop`, roughly. */
static double windowed_time(const observation *seen, double start, double stop) {
    enum { POINTS = 4 };
    const double step = (fmin(stop, seen->duration) - start) / POINTS;
    double sum = 0;
    for (int i = 0; step > 0 && i < POINTS; i++) {
        const double window = observation_window(seen, start + (i + 0.5) * step);
        sum += window * window * step;
    }
    return sum;
}

static void measure_loudness(signal_template *self) {
    const size_t nodes = self->heard.source.voices.nodes;
    node_loudness *node = self->node;
    for (size_t i = 0; i < nodes; i++) {
        node[i] = loudness_of(self, i);
        if (i > 0)
            self->power += (node[i - 1].power + node[i].power) / 2 *
                           windowed_time(self->seen, node[i - 1].t, node[i].t);
    }
    for (size_t i = 0; self->power > 0 && i < nodes; i++) {
        node[i].power /= self->power;
        node[i].roughness /= self->power;
        node[i].chirp_2 /= self->power;
        node[i].chirp_4 /= self->power;
    }
    self->norm = self->heard.source.scale * self->seen->filter->unit * sqrt(self->power);
}

/* The time until which the filter can be taken as a factor. */
static double end_of_factor(const signal_template *self) {
    const observation *seen = self->seen;
    const size_t nodes = self->heard.source.voices.nodes;
    const node_loudness *node = self->node;
    const double rise = observation_rise(seen);
    if (rise < (double)(4 * level_samples(0)) * seen->spacing)
        return 0;
    const double fade_start =
        antenna_arrival_time(&self->heard.ear, self->heard.end - seen->lisa->parameters.fade);
    const bool fades = fade_start < seen->duration;
    const double latest = fades ? fade_start - seen->ringing / 2 : INFINITY;
    double left =
        self->precision.filter * self->precision.filter -
        rise_curvature(rise) * (node[0].roughness + (fades ? 0 : node[nodes - 1].roughness));
    for (size_t i = 0; left > 0 && i + 1 < nodes; i++) {
        const double rate = (node[i].chirp_2 + node[i + 1].chirp_2) / 8;
        const double cost = rate * windowed_time(seen, node[i].t, node[i + 1].t);
        if (cost >= left)
            return fmin(node[i].t + left / rate, latest);
        left -= cost;
    }
    return left > 0 ? latest : 0;
}

void template_end_by(signal_template *self, double t) {
    const double spacing = self->seen->spacing;
    const double omega_r = heard_moment(&self->heard, t).omega.r / self->heard.source.time_unit;
    const int level = level_within(2 * PIECE_RADIANS / (omega_r * spacing));
    const size_t piece = level_samples(level), pieces = (size_t)(fmax(t, 0) / spacing) / piece;
    self->has_ending = true;
    self->ending = pieces > HANDOVER_PIECES
                       ? (handover){(pieces - HANDOVER_PIECES) * piece, pieces * piece, level}
                       : (handover){0};
}

double template_ending_part(const signal_template *self, double sample) {
    const handover ending = self->ending;
    if (sample >= (double)ending.stop || sample <= (double)ending.start)
        return self->has_ending && sample >= (double)ending.stop;
    const double x = (sample - (double)ending.start) / (double)level_samples(ending.level);
    const double before = smooth_rise(floor(x), HANDOVER_PIECES);
    return before + (x - floor(x)) * (smooth_rise(floor(x) + 1, HANDOVER_PIECES) - before);
}

kerrnit_status template_open(const observation *seen, const kerrnit_source *source,
                             const kerrnit_model *model, signal_template *self,
                             kerrnit_error *error) {
    *self = (signal_template){.seen = seen,
                              .model = model ? *model : kerrnit_model_defaults(),
                              .ending = {.start = seen->count, .stop = seen->count}};
    const kerrnit_accuracy accuracy = self->model.waveform.accuracy;
    self->precision = accuracy_of(accuracy)->products;
    self->stop =
        (stop_poll){self->model.inspiral.should_stop, .context = self->model.inspiral.context};
    TRY(heard_source_open(seen->lisa, source, &self->model, seen->duration,
                          accuracy_of(accuracy)->density, &self->heard, error));
    self->node = malloc(self->heard.source.voices.nodes * sizeof *self->node);
    if (!self->node)
        return out_of_memory(error);
    if (self->heard.last > self->heard.first)
        measure_loudness(self);
    const double end = self->power > 0 ? end_of_factor(self) : INFINITY;
    if (end < seen->duration)
        template_end_by(self, end);
    return KERRNIT_OK;
}

void template_close(signal_template *self) {
    heard_source_close(&self->heard);
    free(self->node);
}
