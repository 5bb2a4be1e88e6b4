#include "online/products/resonances.h"

#include <float.h>

/* A beat fades as exp(-(omega / width)^4), and is dropped past this many widths. */
#define REACH 1.7

/* The width's square is at least this many times |d omega / dt|, so that the fade leaves the
   resonance alone. */
#define WIDTH_RATIO 40.0

/* A beat that is dropped must also average out: it turns through the first many radians while the
   source is heard, or through the second in a ramp of the window. */
#define RUN_RADIANS 1000.0
#define RAMP_RADIANS 10.0

/* Four Gauss points integrate this many radians to 1e-6. */
#define STEP_RADIANS 2.5

typedef struct {
    const heard_source *run;
    double from, to;
    chorus_moment start, stop;
    double least_width; /* in radians a second */

    size_t voices;
    voice_map map;
    float *size; /* each voice's root of its part of the power */
} panel_search;

/* In radians a second. */
static double beat_frequency(const panel_search *self, const chorus_moment *moment, harmonic step) {
    return harmonic_dot(step, moment->omega) / self->run->source.time_unit;
}

/* For a beat whose frequency changes at this rate. */
static double beat_width(const panel_search *self, double rate) {
    return sqrt(WIDTH_RATIO * fabs(rate) + self->least_width * self->least_width);
}

/* Fills in the weights of a beat, and returns the sum of their sizes. */
static double weigh_beat(const panel_search *self, harmonic step, resonant_pair *pair) {
    const double length = self->to - self->from, early = beat_frequency(self, &self->start, step);
    const double rate = (beat_frequency(self, &self->stop, step) - early) / length;
    const double width = beat_width(self, rate);
    /* The frequency is only roughly linear, so this is wider than the reach. */
    const double before = (-2 * width - early) / rate, after = (2 * width - early) / rate;
    const double first = fmax(fmin(before, after), 0), last = fmin(fmax(before, after), length);
    if (!(first < last))
        return 0;
    const int steps = (int)((last - first) * REACH * width / STEP_RADIANS) + 2;
    const double seconds = (last - first) / steps;
    double complex sums[PANEL_POINTS] = {0};
    for (int i = 0; i < steps * PANEL_POINTS; i++) {
        const int whole = i / PANEL_POINTS, point = i % PANEL_POINTS;
        const double since = first + seconds * panel_time(whole, whole + 1, point);
        const chorus_moment now = heard_moment(self->run, self->from + since);
        const double widths = beat_frequency(self, &now, step) / width;
        const double complex term =
            seconds * GAUSS_WEIGHTS[point] *
            cexp(CMPLX(-widths * widths * widths * widths, -harmonic_dot(step, now.Phi)));
        for (int j = 0; j < PANEL_POINTS; j++)
            sums[j] += term * panel_basis(j, 2 * since / length - 1);
    }
    double total = 0;
    for (int j = 0; j < PANEL_POINTS; j++) {
        pair->weight[j] = (float complex)sums[j];
        total += cabs(sums[j]);
    }
    return total;
}

static bool append_pair(resonant_pairs *self, resonant_pair pair) {
    if (self->count == self->capacity) {
        resonant_pair *more = realloc(self->pair, (2 * self->capacity + 16) * sizeof *more);
        if (!more)
            return false;
        self->pair = more;
        self->capacity = 2 * self->capacity + 16;
    }
    self->pair[self->count++] = pair;
    return true;
}

static bool add_beat(const panel_search *self, harmonic step, double least, resonant_pairs *list) {
    resonant_pair pair = {0};
    double part = 1; /* of the panel in which the beat stands still; unknown at first */
    bool is_weighed = false;
    for (size_t i = 0; i < self->voices; i++) {
        const size_t partner = voice_map_below(&self->map, i, step);
        const double strength = partner == SIZE_MAX ? 0 : self->size[i] * self->size[partner];
        if (!is_weighed && strength > least) {
            part = weigh_beat(self, step, &pair) / (self->to - self->from);
            is_weighed = true;
        }
        pair.first = (uint32_t)i;
        pair.second = (uint32_t)partner;
        if (strength * part > least && !append_pair(list, pair))
            return false;
    }
    return true;
}

static void size_voices(panel_search *self, const section *voices, const chorus_moment *middle) {
    const whitening *filter = &self->run->ear.lisa->filter;
    const float x = (float)(middle->place - (double)voices->interval);
    float total = FLT_MIN;
    for (size_t i = 0; i < self->voices; i++) {
        const double f = beat_frequency(self, middle, self->map.voice[i]) / (2 * M_PI);
        const floats power = group_power(group_amplitudes(&voices->group[i / FLOATS], x));
        self->size[i] = power[i % FLOATS] * (float)whitening_audibility(filter, f);
        total += self->size[i];
    }
    for (size_t i = 0; i < self->voices; i++)
        self->size[i] = sqrtf(self->size[i] / total);
}

/* Whether a beat comes within its reach of the resonance in the panel. */
static bool is_near(const panel_search *self, harmonic step) {
    const double early = beat_frequency(self, &self->start, step),
                 late = beat_frequency(self, &self->stop, step);
    const double nearest = early * late < 0 ? 0 : fmin(fabs(early), fabs(late));
    return nearest < REACH * beat_width(self, (late - early) / (self->to - self->from));
}

bool resonant_pairs_find(resonant_pairs *self, const heard_source *run, const section *voices,
                         double from, double to, double least) {
    const double rise = lisa_rise(run->ear.lisa, run->duration);
    panel_search search = {.run = run,
                           .from = from,
                           .to = to,
                           .start = heard_moment(run, from),
                           .stop = heard_moment(run, to),
                           .least_width =
                               fmin(RUN_RADIANS / (run->last - run->first), RAMP_RADIANS / rise),
                           .voices = voices->voices,
                           .size = malloc((voices->voices + 1) * sizeof *search.size)};
    const chorus_moment middle = heard_moment(run, (from + to) / 2);
    self->count = 0;
    bool fits = search.size && voice_map_fill(&search.map, voices, &middle);
    if (fits)
        size_voices(&search, voices, &middle);
    const harmonic span = search.map.span;
    for (harmonic step = {0}; fits && step.m <= WIDEST_DM && step.m <= span.m; step.m++)
        for (step.k = -span.k; step.k <= span.k; step.k++)
            for (step.n = -span.n; fits && step.n <= span.n; step.n++)
                if (harmonic_sign(step) > 0 && is_near(&search, step))
                    fits = add_beat(&search, step, least, self);
    voice_map_free(&search.map);
    free(search.size);
    return fits;
}
