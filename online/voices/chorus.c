#include "online/voices/chorus.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/text/words.h"
#include "common/threads/loop.h"
#include "online/amplitudes/amplitude_table.h"
#include "online/voices/exact_spectra.h"

/* Five nodes give a fourth difference, and so an estimate of the cubics' error. */
enum { LEAST_NODES = 5, NODE_LIMIT = 4000, REFINEMENT_LIMIT = 3 };

/* Chosen modes warn from this relative error on. */
#define WEAK_MODE_ERROR 0.005

static node_totals add_up(const voice_spectrum *spectrum, const chorus_moment *moment) {
    node_totals totals = {0};
    for (harmonic_cursor at = cursor_over(&spectrum->harmonics); next_harmonic(&at);) {
        const double power = voice_power(spectrum->voices[at.number]);
        const double omega = harmonic_dot(at.index, moment->omega);
        totals.power += power;
        totals.flux += power * omega * omega;
    }
    return totals;
}

static inline voice weighted_voice(const voice_spectrum *spectra, size_t count,
                                   const double *weights, harmonic index) {
    voice sum = {0};
    for (size_t j = 0; j < count; j++) {
        const voice one = spectrum_voice(&spectra[j], index);
        sum.U += weights[j] * one.U;
        sum.V += weights[j] * one.V;
    }
    return sum;
}

/* Halfway between nodes, a cubic errs by 3/128 of the fourth difference. This is its rms by share,
   around one node. Neighbouring n err alike, so every third stands for all. */
static double error_around(const chorus *self, size_t middle, const harmonic_set *all) {
    static const double factors[LEAST_NODES] = {1, -4, 6, -4, 1};
    double sum = 0;
    for (harmonic_cursor row = cursor_over(all); next_row(&row);) {
        const int stride = row.left > 24 ? 3 : 1;
        for (harmonic index = row.index; index.n < row.index.n + row.left; index.n++) {
            if (stride > 1 && index.n % 3)
                continue;
            const voice difference =
                weighted_voice(self->spectrum + middle - 2, LEAST_NODES, factors, index);
            sum += stride * voice_share(self->totals[middle], voice_power(difference),
                                        harmonic_dot(index, self->node[middle].omega));
        }
    }
    return 3.0 / 128 * sqrt(sum / 2);
}

/* False if memory has run out. */
static bool estimate_error(chorus *self) {
    for (size_t j = 0; j < self->nodes; j++)
        self->totals[j] = add_up(&self->spectrum[j], &self->node[j]);
    self->interpolation_error = 0;
    bool fits = true;
    for (size_t next = 2; fits && next + 1 < self->nodes; next += 2) {
        const size_t middle = next + 2 < self->nodes ? next : next - 1;
        harmonic_set all;
        fits = spectra_union(self->spectrum + middle - 2, LEAST_NODES, &all);
        self->interpolation_error =
            fmax(self->interpolation_error, error_around(self, middle, &all));
        harmonic_set_free(&all);
    }
    return fits;
}

static void drop_nodes(chorus *self) {
    for (size_t j = 0; self->spectrum && j < self->nodes; j++)
        spectrum_free(&self->spectrum[j]);
    free(self->node);
    free(self->orbit);
    free(self->spectrum);
    free(self->totals);
}

static kerrnit_status place_nodes(chorus *self, size_t nodes, kerrnit_error *error) {
    drop_nodes(self);
    self->nodes = nodes;
    self->node = calloc(nodes, sizeof *self->node);
    self->orbit = calloc(nodes, sizeof *self->orbit);
    self->spectrum = calloc(nodes, sizeof *self->spectrum);
    self->totals = calloc(nodes, sizeof *self->totals);
    if (!self->node || !self->orbit || !self->spectrum || !self->totals)
        return out_of_memory(error);
    const double length = ruler_length(self->ruler), last = (double)(nodes - 1);
    self->places_per_length = length > 0 ? last / length : 0;
    for (size_t j = 0; j < nodes; j++) {
        self->node[j] = ruler_at_place(self->ruler, length * ((double)j / last), &self->orbit[j]);
        self->node[j].place = (double)j;
    }
    return KERRNIT_OK;
}

kerrnit_status chorus_spectra(const spectra_request *request, voice_spectrum *spectra,
                              kerrnit_error *error) {
    if (request->view->amplitudes == KERRNIT_EXACT)
        return exact_spectra(request, spectra, error);
    if (request->view->table)
        return amplitude_table_spectra(request->view->table, request, spectra, error);
    kerrnit_amplitude_table *shipped;
    TRY(kerrnit_amplitude_table_open(NULL, &shipped, error));
    const kerrnit_status status = amplitude_table_spectra(shipped, request, spectra, error);
    kerrnit_amplitude_table_close(shipped);
    return status;
}

/* Adds to a refusal where the run leaves the table, if it starts inside. */
static void add_way_out(const chorus *self, spectra_request request, kerrnit_error *error) {
    kerrnit_orbit orbit;
    request.count = 1;
    request.orbits = &orbit;
    double inside = 0, outside = ruler_length(self->ruler), t = NAN;
    for (int halving = -1; halving < 12; halving++) {
        const double place = halving < 0 ? 0 : (inside + outside) / 2;
        const ruler_mark mark = ruler_at_place(self->ruler, place, &orbit);
        voice_spectrum spectrum = {0};
        const bool covered = chorus_spectra(&request, &spectrum, NULL) == KERRNIT_OK;
        spectrum_free(&spectrum);
        if (!covered && halving < 0)
            return;
        *(covered ? &inside : &outside) = place;
        t = covered ? mark.t : t;
    }
    append(error->message, sizeof error->message, ". The run is inside the table up to t = %.5g M",
           t * (1 - 1e-4));
}

static kerrnit_status find_voices(chorus *self, spectra_request request, kerrnit_error *error) {
    request.count = self->nodes;
    request.orbits = self->orbit;
    const kerrnit_status status = chorus_spectra(&request, self->spectrum, error);
    if (status == KERRNIT_OK && !estimate_error(self))
        return out_of_memory(error);
    if (status == KERRNIT_BAD_INPUT && error && request.view->amplitudes != KERRNIT_EXACT)
        add_way_out(self, request, error);
    return status;
}

/* A table's error does not shrink with the mode, so it can swamp weak ones that are chosen. */
static void warn_of_weak_modes(chorus *self, const kerrnit_waveform_parameters *view) {
    const double seen = chosen_harmonics_power(view);
    double error = 0, power = 0;
    for (size_t j = 0; j < self->nodes; j++) {
        const double span =
            fabs(self->node[j + (j + 1 < self->nodes)].t - self->node[j - (j > 0)].t) + 1e-9;
        error += span * seen * self->spectrum[j].mode_error * self->spectrum[j].mode_error;
        power += span * self->totals[j].power;
    }
    if (error > WEAK_MODE_ERROR * WEAK_MODE_ERROR * power)
        snprintf(self->warning, sizeof self->warning,
                 "the chosen modes are too weak for the amplitude table, and may err by %.2g%%: "
                 "use exact amplitudes",
                 100 * sqrt(error / fmax(power, error)));
}

static kerrnit_status fill(chorus *self, spectra_request request, chorus_density density,
                           kerrnit_error *error) {
    double nodes =
        density.nodes ? (double)density.nodes : ceil(ruler_length(self->ruler) / density.step) + 1;
    /* Where the orbit hardly moves, nothing else limits a direct sum. */
    if (request.view->accuracy == KERRNIT_ACCURACY_DIRECT && nodes <= LEAST_NODES)
        request.floor = 1e-21;
    for (int round = 0;; round++) {
        const double earlier_error = round ? self->interpolation_error : INFINITY;
        TRY(place_nodes(self, (size_t)fmin(fmax(nodes, LEAST_NODES), NODE_LIMIT), error));
        TRY(find_voices(self, request, error));
        const double excess = self->interpolation_error / density.interpolation_error;
        /* An estimate that does not fall is the amplitudes' own noise. */
        if (density.nodes || !(excess > 1) || round == REFINEMENT_LIMIT ||
            self->interpolation_error > 0.7 * earlier_error)
            break;
        nodes = ceil((double)(self->nodes - 1) * 1.15 * sqrt(sqrt(excess))) + 1;
    }
    if (self->interpolation_error > fmax(2 * density.interpolation_error, 4e-3))
        snprintf(self->warning, sizeof self->warning,
                 "the amplitudes vary too roughly along the run for %zu nodes: between those they "
                 "may err by %.1g of their size",
                 self->nodes, self->interpolation_error);
    if (request.view->mode_count > 0)
        warn_of_weak_modes(self, request.view);
    return KERRNIT_OK;
}

kerrnit_status chorus_open(const trajectory *path, const kerrnit_waveform_parameters *view,
                           chorus_density density, chorus *self, kerrnit_error *error) {
    *self = (chorus){0};
    if (path->steps == 0)
        return bad_input(error, "Teukolsky amplitudes need an averaged run, by the method nit or "
                                "adiabatic; an osculating run has the quadrupole ones alone");
    stop_poll stop = path->interruption;
    spectra_request request = {.view = view, .floor = density.floor, .stop = &stop};
    /* The floor is relative to all modes, and those that are chosen may be far weaker. */
    if (view->mode_count > 0)
        request.floor = fmin(request.floor, 1e-16);
    TRY(threads_resolve(view->threads, &request.threads, error));
    self->end = trajectory_time_after(path, path->steps);
    TRY(ruler_open(path, &self->ruler, error));
    return fill(self, request, density, error);
}

void chorus_close(chorus *self) {
    drop_nodes(self);
    free(self->ruler);
    *self = (chorus){0};
}

chorus_moment chorus_at(const chorus *self, double t) {
    chorus_moment moment = ruler_at_time(self->ruler, t);
    moment.place *= self->places_per_length;
    return moment;
}

size_t chorus_weights(const chorus *self, double place, double weights[4]) {
    const size_t first = chorus_first_node(self, chorus_interval(self, place));
    const double x = place - (double)first;
    weights[0] = -(x - 1) * (x - 2) * (x - 3) / 6;
    weights[1] = x * (x - 2) * (x - 3) / 2;
    weights[2] = -x * (x - 1) * (x - 3) / 2;
    weights[3] = x * (x - 1) * (x - 2) / 6;
    return first;
}

voice chorus_voice(const chorus *self, double place, harmonic index) {
    double weights[4];
    const size_t first = chorus_weights(self, place, weights);
    return weighted_voice(self->spectrum + first, 4, weights, index);
}
