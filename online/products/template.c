#include "online/products/template.h"

#include "common/math/hot_kernel.h"
#include "online/products/panel.h"

/* Between these norms, the squares of h and of its unit are finite. */
#define LEAST_NORM 1e-100
#define MOST_NORM 1e100

/* An orbit is under 0.7 mHz if m1 p0^(3/2) is above the first. LISA then hears mostly its weak,
   high voices, which need nodes that are closer by the second. */
#define SLOW_ORBIT 4.6e7
#define SLOW_STEP 0.6

/* A handover is this many times as long as beats at the orbit's frequency need to average out, and
   lasts for at least the second, in seconds. */
#define HANDOVER_FACTOR 4.0
#define LEAST_HANDOVER 1000.0

/* The roughness, in s^4, that stands for what a ramp of the second length, in seconds, leaks
   to the band's foot. A shorter one leaks far more. */
#define LEAKED_ROUGHNESS 5e9
#define LEAKING_RAMP 1000.0

/* The filter's reach is at most this many of its ringing times. */
#define MOST_REACH 20.0

/* The rates of the frequencies are differences over this part of the time to the next node. */
#define RATE_STEP 0.1

HOT_KERNEL static node_loudness loudness_of(const signal_template *self, size_t node) {
    const chorus *voices = &self->heard.source.voices;
    const double unit = self->heard.source.time_unit, hertz = 1 / (2 * M_PI * unit);
    const chorus_moment now = voices->node[node];
    const size_t other = chorus_interval(voices, now.place) == node ? node + 1 : node - 1;
    const double step = RATE_STEP * (voices->node[other].t - now.t);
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

static kerrnit_status measure_loudness(signal_template *self, kerrnit_error *error) {
    const size_t nodes = self->heard.source.voices.nodes;
    node_loudness *node = self->node = calloc(nodes, sizeof *node);
    if (!node)
        return out_of_memory(error);
    for (size_t i = 0; self->heard.last > self->heard.first && i < nodes; i++) {
        node[i] = loudness_of(self, i);
        if (i > 0)
            self->power += (node[i - 1].power + node[i].power) / 2 *
                           window_power(&self->seen->window, node[i - 1].t, node[i].t);
    }
    for (size_t i = 0; self->power > 0 && i < nodes; i++) {
        node[i].power /= self->power;
        node[i].roughness /= self->power;
        node[i].chirp_2 /= self->power;
        node[i].chirp_4 /= self->power;
    }
    self->norm = self->heard.source.scale * self->seen->filter->unit * sqrt(self->power);
    if (self->power > 0 && !(self->norm < MOST_NORM))
        return bad_input(error, "dist = %g is out of range: the SNR would be above %g",
                         self->source.dist, MOST_NORM);
    if (!(self->norm > LEAST_NORM))
        self->power = self->norm = 0;
    return KERRNIT_OK;
}

/* The mean of the two nodes around t. */
static node_loudness loudness_at(const signal_template *self, double t) {
    const heard_source *run = &self->heard;
    const node_loudness *ends =
        self->node + chorus_interval(&run->source.voices, heard_moment(run, t).place);
    return (node_loudness){t, (ends[0].power + ends[1].power) / 2,
                           .roughness = (ends[0].roughness + ends[1].roughness) / 2};
}

/* The part of the filter's answer that lasts beyond a time goes as the roughness over its cube. */
static double reach_at(const signal_template *self, double t) {
    const node_loudness now = loudness_at(self, t);
    const double leak =
        LEAKED_ROUGHNESS * pow(fmax(LEAKING_RAMP / self->seen->lisa->parameters.ramp, 1), 4);
    const double reach = cbrt((now.roughness + leak * now.power) /
                              (self->precision.filter * self->precision.filter));
    return fmin(fmax(reach, LEAST_REACH * self->seen->ringing), MOST_REACH * self->seen->ringing);
}

static double handover_at(const signal_template *self, double t) {
    const double omega = heard_moment(&self->heard, t).omega.phi / self->heard.source.time_unit;
    return fmax(HANDOVER_FACTOR * M_PI / sqrt(template_missed(self) * pow(fabs(omega), 3)),
                LEAST_HANDOVER);
}

/* Gives the samples the time from `from` to `to`, and the filter's reach around it. Call it in
   order of time. */
static void sample_around(signal_template *self, double from, double to) {
    const double reach = reach_at(self, from), handover = handover_at(self, from);
    sampled_stretch added = {from - reach, to + reach, handover, reach};
    while (self->stretches > 0) {
        const sampled_stretch last = self->stretch[self->stretches - 1];
        if (last.stop + last.handover < added.start - added.handover)
            break;
        added =
            (sampled_stretch){fmin(last.start, added.start), fmax(last.stop, added.stop),
                              fmax(last.handover, added.handover), fmax(last.reach, added.reach)};
        self->stretches--;
    }
    live_interval *before = &self->blocks.live[self->stretches];
    before->stop = added.start;
    before->fall = added.handover;
    before[1] = (live_interval){added.stop, INFINITY, added.handover, 0};
    self->stretch[self->stretches++] = added;
    self->blocks.count = self->stretches + 1;
}

void template_sample_from(signal_template *self, double t) {
    sample_around(self, t, INFINITY);
}

/* Taking a ramp as a factor misses F' dw/dt, and the square of F' is about a tenth of the
   rms of F F''. */
static void sample_ramp(signal_template *self, double start, double ramp) {
    const node_loudness now = loudness_at(self, fmin(start, self->heard.last));
    const double missed = M_PI * M_PI / 8 * 0.1 * sqrt(now.power * now.roughness);
    if (start <= self->heard.last &&
        missed >= ramp * self->precision.filter * self->precision.filter)
        sample_around(self, start, start + ramp);
}

/* The time until which the voices chirp slowly enough for the filter to be a factor. */
static double end_of_factor(const signal_template *self) {
    const node_loudness *node = self->node;
    double left = self->precision.filter * self->precision.filter;
    for (size_t i = 0; i + 1 < self->heard.source.voices.nodes; i++) {
        const double rate = (node[i].chirp_2 + node[i + 1].chirp_2) / 8;
        const double cost = rate * window_power(&self->seen->window, node[i].t, node[i + 1].t);
        if (cost >= left)
            return node[i].t + (left > 0 ? left / rate : 0);
        left -= cost;
    }
    return INFINITY;
}

static kerrnit_status choose_stretches(signal_template *self, kerrnit_error *error) {
    const heard_source *run = &self->heard;
    const window *w = &self->seen->window;
    const size_t most = 2 * w->count + run->source.path.breaks + 2;
    self->stretch = calloc(most, sizeof *self->stretch);
    self->blocks.live = calloc(most + 1, sizeof *self->blocks.live);
    if (!self->stretch || !self->blocks.live)
        return out_of_memory(error);
    self->blocks.live[self->blocks.count++] = (live_interval){-INFINITY, INFINITY, 0, 0};
    const double ramp = self->seen->lisa->parameters.ramp;
    for (time_span live = window_unbroken(w, 0); live.start < run->last;
         live = window_unbroken(w, live.stop)) {
        sample_ramp(self, live.start, ramp);
        for (double t = live.start; (t = run_next_break(run, t)) < fmin(live.stop, run->last);)
            sample_around(self, t, t);
        sample_ramp(self, live.stop - ramp, ramp);
    }
    const double end = fmin(end_of_factor(self), fade_start(run));
    if (end < self->seen->duration)
        template_sample_from(self, end);
    return KERRNIT_OK;
}

kerrnit_status template_follow(const kerrnit_lisa *lisa, double duration,
                               const kerrnit_source *source, const kerrnit_model *model,
                               signal_template *self, kerrnit_error *error) {
    *self =
        (signal_template){.source = *source, .model = model ? *model : kerrnit_model_defaults()};
    const accuracy_row *row = accuracy_of(self->model.waveform.accuracy);
    self->precision = row->products;
    self->stop =
        (stop_poll){self->model.inspiral.should_stop, .context = self->model.inspiral.context};
    chorus_density density = row->density;
    if (source->m1 * pow(source->p0, 1.5) > SLOW_ORBIT)
        density.step *= SLOW_STEP;
    return heard_source_open(lisa, source, &self->model, duration, density, &self->heard, error);
}

kerrnit_status template_fit(signal_template *self, const observation *seen, kerrnit_error *error) {
    self->seen = seen;
    TRY(measure_loudness(self, error));
    return self->power > 0 ? choose_stretches(self, error) : KERRNIT_OK;
}

kerrnit_status template_open(const observation *seen, const kerrnit_source *source,
                             const kerrnit_model *model, signal_template *self,
                             kerrnit_error *error) {
    TRY(template_follow(seen->lisa, seen->duration, source, model, self, error));
    return template_fit(self, seen, error);
}

kerrnit_status template_refine(signal_template *self, double snr, kerrnit_error *error) {
    signal_template rough = *self;
    const template_precision precision = accuracy_refine(&rough.model.waveform.accuracy, snr);
    template_close(self);
    TRY(template_follow(rough.seen->lisa, rough.seen->duration, &rough.source, &rough.model, self,
                        error));
    self->precision = precision;
    return template_fit(self, rough.seen, error);
}

void template_close(signal_template *self) {
    heard_source_close(&self->heard);
    free(self->node);
    free(self->stretch);
    window_close(&self->blocks);
}
