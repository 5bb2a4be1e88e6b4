/* The Fisher matrix, as an integral over time of the voices' gradients. */
#include <stdio.h>

#include "common/math/hot_kernel.h"
#include "common/text/words.h"
#include "online/inference/edge.h"
#include "online/products/band.h"
#include "online/products/beats.h"

/* tests/validation/test_fisher.py checks these. A panel lies between two nodes and two breaks. */
#define LONGEST_PANEL (20 * 86400.0)
#define LEAST_PANELS 12

/* An end is abrupt if it takes fewer orbits than the first. The voices then take over from its
   samples during the second, if the source is heard for long enough. */
#define ABRUPT_ORBITS 4.0
#define HANDOVER_ORBITS 16.0

/* A voice that joins or leaves the samples clicks, which is heard at about this frequency, in Hz,
   as this part of the voice would be. So an edge leaves out the less, the worse it is heard itself.
 */
#define CLICK_FREQUENCY 5e-3
#define CLICK_PART 1e-2

/* The voices' derivatives need no more of theta than this, and no weaker voices than floats hold.
 */
#define ANGLE_REACH 0.1
#define LOWEST_FLOOR 1e-13

/* Within this power of ten of 1, a distance or a prior gives information whose square is a double.
 */
enum { WIDEST_POWER = 60 };

typedef struct {
    neighbourhood sources;
    heard_source run;
    observation seen;
    varied_chorus varied;
    voice_gradient gradient;
    double omitted;
    stop_poll stop;

    /* The voices' share of the integral. Edges have the rest. */
    live_interval between_edges;
    window share;
    sampled_edge edge;
    double top; /* the highest voice of the edge, in Hz */

    beat_finder finder;
    beat_list beats;
    information sum;
} fisher_work;

typedef kerrnit_status panel_job(fisher_work *self, time_span panel, kerrnit_error *error);

/* Adds the sum over pairs of Re(weight g_s conj(g'_k)). */
HOT_KERNEL static void add_beat(const voice_gradient *gradient, const beat_list *list,
                                const beat *one, double complex weight, slow_form *form) {
    for (size_t i = 0; i < 2 * one->pairs; i++) {
        const voice_pair pair = list->pair[one->first_pair + i / 2];
        const double *channel = gradient->columns + i % 2 * 2 * FLOATS;
        const double *first = channel + gradient_row(pair.first),
                     *second = channel + gradient_row(pair.second);
        double re[SLOW_VARIABLES], im[SLOW_VARIABLES];
        for (size_t k = 0; k < SLOW_VARIABLES; k++, second += gradient->rows) {
            re[k] = second[0];
            im[k] = second[FLOATS];
        }
        for (size_t s = 0; s < SLOW_VARIABLES; s++, first += gradient->rows) {
            const double complex term = weight * CMPLX(first[0], first[FLOATS]);
            for (size_t k = 0; k < SLOW_VARIABLES; k++)
                form->of[s][k] += creal(term) * re[k] + cimag(term) * im[k];
        }
    }
}

static kerrnit_status add_point(fisher_work *self, double t, double seconds, int point,
                                kerrnit_error *error) {
    slow_slopes slopes, errors;
    slow_form squares, cross = {0};
    double rounding[SLOW_VARIABLES];
    TRY(neighbourhood_slopes(&self->sources, t, &slopes, &errors, error));
    gradient_at(&self->gradient, t, 0);
    gradient_squares(&self->gradient, seconds, &squares, rounding);
    information_add_squares(&self->sum, window_at(&self->share, t), &squares, rounding, &slopes,
                            &errors);
    const beat_list *list = &self->beats;
    for (const beat *one = list->beat; one < list->beat + list->count; one++)
        add_beat(&self->gradient, list, one, one->weight[point], &cross);
    return list->count == 0 || information_add_cross_terms(&self->sum, &cross, &slopes)
               ? KERRNIT_OK
               : out_of_memory(error);
}

static kerrnit_status add_voices(fisher_work *self, time_span panel, kerrnit_error *error) {
    const section *voices = &self->gradient.chosen;
    double seconds[PANEL_POINTS];
    panel_weights(&self->seen.window, panel.start, panel.stop, seconds);
    if (!beats_among(&self->finder, voices, (panel.start + panel.stop) / 2) ||
        !beats_find(&self->finder, panel.start, panel.stop, voices->voices,
                    self->omitted * (panel.stop - panel.start), &self->beats))
        return out_of_memory(error);
    for (int j = 0; j < PANEL_POINTS; j++)
        TRY(add_point(self, panel_time(panel.start, panel.stop, j), seconds[j], j, error));
    return KERRNIT_OK;
}

static kerrnit_status raise_top(fisher_work *self, time_span panel, kerrnit_error *error) {
    (void)error;
    const section *voices = &self->gradient.chosen;
    const triple ends[] = {heard_at(&self->run, panel.start).f, heard_at(&self->run, panel.stop).f};
    for (size_t i = 0; i < 2 * voices->voices; i++)
        self->top =
            fmax(self->top, fabs(harmonic_dot(section_harmonic(voices, i / 2), ends[i % 2])));
    return KERRNIT_OK;
}

static kerrnit_status add_samples(fisher_work *self, time_span panel, kerrnit_error *error) {
    slow_slopes slopes[PANEL_POINTS], errors;
    for (int j = 0; j < PANEL_POINTS; j++)
        TRY(neighbourhood_slopes(&self->sources, panel_time(panel.start, panel.stop, j), &slopes[j],
                                 &errors, error));
    return edge_add_panel(&self->edge, &self->gradient, panel, slopes) ? KERRNIT_OK
                                                                       : out_of_memory(error);
}

/* Samples have no window yet, and so none of its breaks. */
static double panel_stop(const fisher_work *self, panel_job *job, double t, double limit) {
    const heard_source *run = &self->run;
    const window unbroken = {0};
    double stop = fmin(t + fmin(LONGEST_PANEL, (run->last - run->first) / LEAST_PANELS), limit);
    stop = fmin(stop, panel_next_break(run, job == add_voices ? &self->seen.window : &unbroken, t));
    if (job == add_voices)
        stop = fmin(stop, window_next_break(&self->share, t));
    return sweep_stop(run, &run->ear.lisa->filter, t, stop);
}

static kerrnit_status for_panels(fisher_work *self, time_span span, panel_job *job,
                                 kerrnit_error *error) {
    const chorus *voices = &self->run.source.voices;
    double t = span.start;
    for (size_t interval = 0; interval + 1 < voices->nodes; interval++) {
        const double node = voices->node[interval + 1].t * self->run.source.time_unit;
        const double limit = interval + 2 < voices->nodes
                                 ? fmin(antenna_arrival_time(&self->run.ear, node), span.stop)
                                 : span.stop;
        if (t < limit && !gradient_select(&self->gradient, interval, self->omitted))
            return out_of_memory(error);
        while (t < limit) {
            TRY(check_stop(&self->stop, "the Fisher matrix", error));
            const time_span panel = {t, fmax(panel_stop(self, job, t, limit), nextafter(t, limit))};
            TRY(job(self, panel, error));
            t = panel.stop;
        }
    }
    return KERRNIT_OK;
}

static kerrnit_status add_edge(fisher_work *self, time_span wanted, kerrnit_error *error) {
    const time_span reach = edge_reach(&self->run, &self->seen, wanted);
    const whitening *filter = &self->seen.lisa->filter;
    const double f = 2 * heard_at(&self->run, (reach.start + reach.stop) / 2).f.phi;
    const double heard = whitening_audibility(filter, f) /
                         (CLICK_PART * whitening_audibility(filter, CLICK_FREQUENCY));
    self->omitted = accuracy_of(self->sources.model.waveform.accuracy)->fisher_omitted *
                    fmin(fmax(heard, 0.02), self->share.count > 0 ? 10 : 1);
    self->top = 0;
    TRY(for_panels(self, reach, raise_top, error));
    kerrnit_status status =
        edge_open(&self->run, &self->seen, wanted, self->top, self->sum.count, &self->edge, error);
    if (status == KERRNIT_OK)
        status = for_panels(self, self->edge.summed, add_samples, error);
    if (status == KERRNIT_OK)
        status = edge_finish(&self->edge, &self->share, &self->sum, &self->stop, error);
    edge_close(&self->edge);
    return status;
}

/* Gives each abrupt end a handover. Where those meet, the voices have no share. */
static void share_out(fisher_work *self) {
    const heard_source *run = &self->run;
    const live_interval first = self->seen.window.live[0],
                        last = self->seen.window.live[self->seen.window.count - 1];
    const double rung = self->seen.ringing / 2;
    const double start = first.start + first.rise,
                 stop = fmin(last.stop - last.fall, fade_start(run));
    const double fall =
        fmin(last.stop - last.fall < run->last ? last.fall : INFINITY,
             fade_start(run) < last.stop ? run->ear.lisa->parameters.fade : INFINITY);
    const double early = 1 / heard_at(run, start).f.phi, late = 1 / heard_at(run, stop).f.phi;
    live_interval *own = &self->between_edges;
    *own = (live_interval){-INFINITY, .stop = INFINITY};
    if (first.rise < ABRUPT_ORBITS * early)
        *own = (live_interval){start + rung, INFINITY, .rise = HANDOVER_ORBITS * early};
    if (fall < ABRUPT_ORBITS * late) {
        own->stop = stop - rung;
        own->fall = HANDOVER_ORBITS * late;
    }
    const bool is_short = heard_orbits(run) < 4 * HANDOVER_ORBITS ||
                          fmax(own->start + own->rise, start) >= fmin(own->stop - own->fall, stop);
    self->share = (window){!is_short, own};
}

static kerrnit_status integrate(fisher_work *self, kerrnit_error *error) {
    const heard_source *run = &self->run;
    if (self->seen.window.count == 0 || !(run->last > self->seen.window.live->start))
        return KERRNIT_OK;
    share_out(self);
    self->finder = (beat_finder){run,
                                 {&self->seen.window, &self->share},
                                 .missed = self->omitted * (run->last - run->first)};
    const time_span live = {fmax(self->seen.window.live->start, run->first), run->last};
    TRY(for_panels(self, live, add_voices, error));
    const live_interval own = self->between_edges;
    const time_span all = {live.start - self->seen.ringing, live.stop + self->seen.ringing};
    if (self->share.count == 0)
        return add_edge(self, all, error);
    if (own.rise > 0)
        TRY(add_edge(self, (time_span){all.start, own.start + own.rise}, error));
    return own.fall > 0 ? add_edge(self, (time_span){own.stop - own.fall, all.stop}, error)
                        : KERRNIT_OK;
}

static kerrnit_status open_work(fisher_work *self, const kerrnit_lisa *lisa, double duration,
                                kerrnit_source_outcome *outcome, kerrnit_error *error) {
    const neighbourhood *sources = &self->sources;
    const accuracy_row *accuracy = accuracy_of(sources->model.waveform.accuracy);
    chorus_density density = accuracy->density;
    density.floor = fmin(density.floor, LOWEST_FLOOR);
    self->omitted = accuracy->fisher_omitted;
    self->stop = (stop_poll){sources->model.inspiral.should_stop,
                             .context = sources->model.inspiral.context};
    TRY(heard_source_open(lisa, &sources->source, &sources->model, duration, density, &self->run,
                          error));
    heard_outcome(&self->run, outcome);
    if (fabs(log10(sources->source.dist)) > WIDEST_POWER)
        return bad_input(error, "dist = %g is out of range for a Fisher matrix: need 1e-%d to 1e%d",
                         sources->source.dist, WIDEST_POWER, WIDEST_POWER);
    heard_warn_of_band(&self->run, outcome);
    TRY(observation_for(&self->run, &self->seen, error));
    TRY(varied_chorus_open(&self->run.source, &sources->centre.view, density.floor, ANGLE_REACH,
                           &self->varied, error));
    self->gradient = gradient_of(&self->run, &self->varied, sources);
    return KERRNIT_OK;
}

static kerrnit_status check_parameters(size_t count, const kerrnit_parameter *parameters,
                                       const double *given, parameter_row priors,
                                       kerrnit_error *error) {
    if (count == 0)
        return bad_input(error, "a Fisher matrix needs at least one parameter");
    for (size_t i = 0; i < count; i++) {
        const char *name = kerrnit_parameter_name(parameters[i]);
        if (!name)
            return bad_input(error, "%d is not a parameter", (int)parameters[i]);
        for (size_t j = 0; j < i; j++)
            if (parameters[j] == parameters[i])
                return bad_input(error, "the parameter %s is listed twice", name);
        priors[i] = given ? given[i] : kerrnit_parameter_prior(parameters[i]);
        if (!(priors[i] >= pow(10, -WIDEST_POWER)))
            return bad_input(
                error,
                "the prior of %s, %g, is out of range: need a standard deviation above "
                "0. To fix a parameter, leave it out of those that are free",
                name, priors[i]);
    }
    return KERRNIT_OK;
}

static void warn_of_unknown_errors(const kerrnit_fisher *fisher, size_t count,
                                   const kerrnit_parameter *parameters,
                                   kerrnit_source_outcome *outcome) {
    char names[128] = "", message[300];
    for (size_t i = 0; i < count; i++)
        if (isinf(fisher->errors[i]))
            append(names, sizeof names, "%s%s", *names ? ", " : "",
                   kerrnit_parameter_name(parameters[i]));
    (void)snprintf(message, sizeof message,
                   "the data cannot tell %s: to the accuracy of the derivatives, other parameters "
                   "make up for each. Those errors are infinite, so give priors or fix some",
                   names);
    outcome_warn(outcome, *names ? message : NULL);
}

kerrnit_status kerrnit_lisa_fisher(const kerrnit_lisa *lisa, const kerrnit_source *source,
                                   const kerrnit_model *model, double T, size_t count,
                                   const kerrnit_parameter *parameters, const double *priors,
                                   kerrnit_fisher *fisher, kerrnit_source_outcome *outcome,
                                   kerrnit_error *error) {
    const kerrnit_model chosen = model ? *model : kerrnit_model_defaults();
    double duration;
    parameter_row widths;
    TRY(heard_duration(lisa, T, &duration, error));
    TRY(heard_check_model(&chosen, error));
    TRY(check_parameters(count, parameters, priors, widths, error));
    fisher_work *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    self->sum.count = count;
    kerrnit_status status =
        neighbourhood_open(lisa, source, &chosen, heard_run_length(lisa, duration), count,
                           parameters, &self->sources, error);
    if (status == KERRNIT_OK)
        status = open_work(self, lisa, duration, outcome, error);
    if (status == KERRNIT_OK)
        status = integrate(self, error);
    if (status == KERRNIT_OK)
        information_finish(&self->sum, widths, fisher);
    if (status == KERRNIT_OK && outcome)
        warn_of_unknown_errors(fisher, count, parameters, outcome);
    information_free(&self->sum);
    beat_list_free(&self->beats);
    beat_finder_free(&self->finder);
    gradient_free(&self->gradient);
    varied_chorus_close(&self->varied);
    observation_close(&self->seen);
    heard_source_close(&self->run);
    neighbourhood_close(&self->sources);
    free(self);
    return status;
}
