/* The Fisher matrix, as an integral over time of the voices' gradients. */
#include <stdio.h>
#include <stdlib.h>

#include "common/math/hot_kernel.h"
#include "common/text/words.h"
#include "online/inference/gradient.h"
#include "online/inference/triangle.h"
#include "online/products/beats.h"

/* tests/validation/test_lisa.py calibrated these. A panel lies
   between two nodes, and on one side of each end of the window's ramps and of the fade. */
#define LONGEST_PANEL (20 * 86400.0)
#define LEAST_PANELS 12

/* A column whose own part is less than this of it is lost in the derivatives' errors. */
#define LEAST_INDEPENDENT 3e-8

typedef struct {
    neighbourhood runs;
    shared_voices voices;
    double *block;
    window window;
    beat_finder finder;
    beat_list beats;
    parameter_matrix cross; /* the resonances' terms, along the axes that the voices alone give */
    stop_poll stop;
    double omitted;
} fisher_work;

typedef kerrnit_status panel_job(fisher_work *self, double from, double to, kerrnit_fisher *fisher,
                                 kerrnit_error *error);

/* Returns the point's weight, in seconds. The block's rows hold the root of half of it. */
static double fill_block(fisher_work *self, double from, double to, int point) {
    double weight[PANEL_POINTS];
    panel_weights(&self->window, from, to, weight);
    gradient_at(&self->runs, &self->voices, panel_time(from, to, point), sqrt(weight[point] / 2),
                self->block);
    return weight[point];
}

static kerrnit_status add_voices(fisher_work *self, double from, double to, kerrnit_fisher *fisher,
                                 kerrnit_error *error) {
    (void)error;
    for (int point = 0; point < PANEL_POINTS; point++) {
        fill_block(self, from, to, point);
        triangle_add_rows(fisher, self->runs.count, gradient_rows(&self->voices), self->block);
    }
    return KERRNIT_OK;
}

HOT_KERNEL static void add_pairs(fisher_work *self, int point, double weight) {
    const size_t count = self->runs.count, rows = gradient_rows(&self->voices);
    const beat *one = self->beats.beat;
    for (size_t k = 0; weight > 0 && k < 2 * self->beats.pair_count; k++) {
        const voice_pair *pair = &self->beats.pair[k / 2];
        one += k / 2 == one->first_pair + one->pairs;
        const double *channel = self->block + k % 2 * 2 * FLOATS;
        const double *first = channel + gradient_row(pair->first),
                     *second = channel + gradient_row(pair->second);
        double re[KERRNIT_PARAMETERS] = {0}, im[KERRNIT_PARAMETERS] = {0};
        for (size_t j = 0; j < count; j++) {
            re[j] = second[j * rows];
            im[j] = second[j * rows + FLOATS];
        }
        for (size_t i = 0; i < count; i++) {
            const double complex term =
                2 / weight * one->weight[point] * CMPLX(first[i * rows], first[i * rows + FLOATS]);
            for (size_t j = 0; j < KERRNIT_PARAMETERS; j++)
                self->cross[i][j] += creal(term) * re[j] + cimag(term) * im[j];
        }
    }
}

static kerrnit_status add_resonances(fisher_work *self, double from, double to,
                                     kerrnit_fisher *fisher, kerrnit_error *error) {
    if (!beats_among(&self->finder, &self->voices.centre, (from + to) / 2) ||
        !beats_find(&self->finder, from, to, self->voices.centre.voices,
                    self->omitted * (to - from), &self->beats))
        return out_of_memory(error);
    for (int point = 0; point < PANEL_POINTS && self->beats.count > 0; point++) {
        const double weight = fill_block(self, from, to, point);
        triangle_along_axes(fisher, self->runs.count, gradient_rows(&self->voices), self->block);
        add_pairs(self, point, weight);
    }
    return KERRNIT_OK;
}

/* Where the panel from t must stop, if not sooner. */
static double next_break(const fisher_work *self, double t) {
    const heard_source *centre = &self->runs.centre;
    return fmin(t + fmin(LONGEST_PANEL, (centre->last - centre->first) / LEAST_PANELS),
                panel_next_break(centre, &self->window, t));
}

static kerrnit_status add_interval(fisher_work *self, size_t interval, panel_job *job,
                                   kerrnit_fisher *fisher, kerrnit_error *error) {
    const heard_source *centre = &self->runs.centre;
    const chorus_moment *node = centre->source.voices.node + interval;
    const double unit = centre->source.time_unit;
    double t = fmax(antenna_arrival_time(&centre->ear, node[0].t * unit), centre->first);
    const double last = fmin(antenna_arrival_time(&centre->ear, node[1].t * unit), centre->last);
    if (t >= last)
        return KERRNIT_OK;
    if (!shared_voices_select(&self->voices, &self->runs, interval, self->omitted))
        return out_of_memory(error);
    free(self->block);
    self->block = malloc(self->runs.count * gradient_rows(&self->voices) * sizeof *self->block);
    if (!self->block)
        return out_of_memory(error);
    while (t < last) {
        TRY(check_stop(&self->stop, "the Fisher matrix", error));
        const double next = fmin(next_break(self, t), last);
        TRY(job(self, t, next > t ? next : last, fisher, error));
        t = next > t ? next : last;
    }
    return KERRNIT_OK;
}

static kerrnit_status check_parameters(size_t count, const kerrnit_parameter *parameters,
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
    }
    return KERRNIT_OK;
}

static void warn_of_degeneracy(const kerrnit_fisher *fisher, size_t count,
                               const kerrnit_parameter *parameters,
                               kerrnit_source_outcome *outcome) {
    char names[128] = "", message[300];
    for (size_t i = 0; i < count; i++)
        if (!(fisher->errors[i] * sqrt(fisher->matrix[i][i]) * LEAST_INDEPENDENT < 1))
            append(names, sizeof names, "%s%s", *names ? ", " : "",
                   kerrnit_parameter_name(parameters[i]));
    if (!*names)
        return;
    (void)snprintf(
        message, sizeof message,
        "the data cannot tell %s: to the accuracy of the derivatives, each has no effect "
        "that the others lack. Those errors may be too small, so fix some parameters",
        names);
    outcome_warn(outcome, message);
}

/* They add power at all frequencies to the likelihood, which the voices lack. */
static void warn_of_abrupt_ends(const heard_source *centre, kerrnit_source_outcome *outcome) {
    if (centre->ear.lisa->parameters.ramp * heard_at(centre, centre->first).f.phi < 0.1 &&
        heard_orbits(centre) < 1000)
        outcome_warn(outcome, "the Fisher matrix leaves out the abrupt ends of these short data, "
                              "and may err by tens of per cent: give a ramp of at least an orbit");
}

static kerrnit_status integrate(fisher_work *self, kerrnit_fisher *fisher, kerrnit_error *error) {
    const heard_source *centre = &self->runs.centre;
    if (centre->end < centre->duration && centre->ear.lisa->parameters.fade == 0)
        return bad_input(error, "the Fisher matrix of a plunge needs a fade above 0: moving an "
                                "abrupt end has no finite derivative");
    if (heard_orbits(centre) < LEAST_ORBITS)
        return bad_input(
            error, "the source is heard for %.3g orbits, and a Fisher matrix needs at least %g",
            fmax(heard_orbits(centre), 0), LEAST_ORBITS);
    TRY(window_open(centre->ear.lisa, centre->duration, 0, NULL, &self->window, error));
    self->finder = (beat_finder){
        centre, {&self->window, NULL}, .missed = 1e-6 * (centre->last - centre->first)};
    for (size_t interval = 0; interval + 1 < centre->source.voices.nodes; interval++)
        TRY(add_interval(self, interval, add_voices, fisher, error));
    /* Cross terms are no sum of squares. Along the axes of the rest, they lose no digits either. */
    triangle_find_axes(fisher, self->runs.count);
    for (size_t interval = 0; interval + 1 < centre->source.voices.nodes; interval++)
        TRY(add_interval(self, interval, add_resonances, fisher, error));
    triangle_correct(fisher, self->runs.count, self->cross);
    triangle_finish(fisher, self->runs.count);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_lisa_fisher(const kerrnit_lisa *lisa, const kerrnit_source *source,
                                   const kerrnit_model *model, double T, size_t count,
                                   const kerrnit_parameter *parameters, kerrnit_fisher *fisher,
                                   kerrnit_source_outcome *outcome, kerrnit_error *error) {
    const kerrnit_model chosen = model ? *model : kerrnit_model_defaults();
    double duration;
    TRY(heard_duration(lisa, T, &duration, error));
    TRY(check_parameters(count, parameters, error));
    fisher_work *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    self->stop =
        (stop_poll){.should_stop = chosen.inspiral.should_stop, .context = chosen.inspiral.context};
    self->omitted = accuracy_of(chosen.waveform.accuracy)->fisher_omitted;
    *fisher = (kerrnit_fisher){0};
    kerrnit_status status = neighbourhood_open(lisa, source, &chosen, duration, count, parameters,
                                               &self->runs, outcome, error);
    if (status == KERRNIT_OK)
        status = integrate(self, fisher, error);
    if (status == KERRNIT_OK && outcome) {
        warn_of_abrupt_ends(&self->runs.centre, outcome);
        warn_of_degeneracy(fisher, count, parameters, outcome);
    }
    free(self->block);
    beat_list_free(&self->beats);
    beat_finder_free(&self->finder);
    window_close(&self->window);
    shared_voices_free(&self->voices);
    neighbourhood_close(&self->runs);
    free(self);
    return status;
}
