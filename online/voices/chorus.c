#include "online/voices/chorus.h"

#include <stdio.h>

/* Five nodes give a fourth difference, and so an estimate of the cubics' error. */
enum { LEAST_NODES = 5, NODE_LIMIT = 4000, REFINEMENT_LIMIT = 3 };

static const chorus_piece *piece_at(const chorus *self, double place) {
    const chorus_piece *piece = self->piece + self->pieces - 1;
    while (piece > self->piece && place < (double)piece->first_node)
        piece--;
    return piece;
}

static chorus_moment mark_at(const chorus *self, double place, kerrnit_orbit *orbit) {
    const chorus_piece *piece = piece_at(self, place);
    const double part = (place - (double)piece->first_node) / (double)(piece->nodes - 1);
    chorus_moment moment = ruler_at_place(piece->ruler, part * ruler_length(piece->ruler), orbit);
    moment.place = place;
    return moment;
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
        self->totals[j] = spectrum_totals(&self->spectrum[j], self->node[j].omega);
    self->interpolation_error = 0;
    bool fits = true;
    for (const chorus_piece *piece = self->piece; piece < self->piece + self->pieces; piece++)
        for (size_t next = 2; fits && next + 1 < piece->nodes; next += 2) {
            const size_t middle = piece->first_node + (next + 2 < piece->nodes ? next : next - 1);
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

/* Each piece's nodes are at most `*step` apart, which is lowered to the widest spacing they have.
 */
static kerrnit_status place_nodes(chorus *self, double *step, kerrnit_error *error) {
    drop_nodes(self);
    size_t nodes = 0;
    double widest = 0;
    for (chorus_piece *piece = self->piece; piece < self->piece + self->pieces; piece++) {
        const double length = ruler_length(piece->ruler);
        piece->first_node = nodes;
        nodes += piece->nodes =
            (size_t)fmin(fmax(ceil(length / *step) + 1, LEAST_NODES), NODE_LIMIT);
        piece->places_per_length = length > 0 ? (double)(piece->nodes - 1) / length : 0;
        widest = fmax(widest, length / (double)(piece->nodes - 1));
    }
    *step = widest;
    self->nodes = nodes;
    /* NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): there is a piece */
    self->node = calloc(nodes, sizeof *self->node);
    self->orbit = calloc(nodes, sizeof *self->orbit);
    self->spectrum = calloc(nodes, sizeof *self->spectrum);
    self->totals = calloc(nodes, sizeof *self->totals);
    if (!self->node || !self->orbit || !self->spectrum || !self->totals)
        return out_of_memory(error);
    for (size_t j = 0; j < nodes; j++)
        self->node[j] = mark_at(self, (double)j, &self->orbit[j]);
    return KERRNIT_OK;
}

/* Refuses a run that leaves the amplitudes' range, and says when, if it starts inside. */
static kerrnit_status check_range(const chorus *self, const spectra_source *source,
                                  kerrnit_error *error) {
    size_t node = 0;
    while (node < self->nodes && spectra_check(source, self->orbit[node], error) == KERRNIT_OK)
        node++;
    if (node == 0 || node == self->nodes)
        return node == 0 ? KERRNIT_BAD_INPUT : KERRNIT_OK;
    /* The end lies farthest out, so the amplitudes that would serve there serve the whole run. */
    (void)spectra_check(source, self->orbit[self->nodes - 1], error);
    chorus_moment inside = self->node[node - 1];
    for (int halving = 1; halving < 12; halving++) {
        kerrnit_orbit orbit;
        const chorus_moment trial = mark_at(self, inside.place + ldexp(1, -halving), &orbit);
        inside = spectra_check(source, orbit, NULL) == KERRNIT_OK ? trial : inside;
    }
    spectra_add_limit(source, inside.t, error);
    return KERRNIT_BAD_INPUT;
}

static void write_warning(chorus *self, const spectra_source *source, chorus_density density) {
    if (self->interpolation_error > fmax(2 * density.interpolation_error, 4e-3))
        snprintf(self->warning, sizeof self->warning,
                 "the amplitudes vary too roughly along the run for %zu nodes: between those they "
                 "may err by %.1g of their size",
                 self->nodes, self->interpolation_error);
    mode_errors errors = {0};
    for (size_t j = 0; j < self->nodes; j++)
        mode_errors_add(&errors, chorus_node_weight(self, j), &self->spectrum[j], self->totals[j]);
    self->mode_error = warn_of_weak_modes(source, errors, self->warning);
}

static kerrnit_status fill(chorus *self, spectra_source *source, chorus_density density,
                           kerrnit_error *error) {
    for (int round = 0;; round++) {
        const double earlier_error = round ? self->interpolation_error : INFINITY;
        TRY(place_nodes(self, &density.step, error));
        /* Where the orbit hardly moves, nothing else limits a direct sum. */
        if (source->view.accuracy == KERRNIT_ACCURACY_DIRECT && self->nodes == LEAST_NODES)
            source->floor = 1e-21;
        TRY(check_range(self, source, error));
        TRY(spectra_find(source, self->nodes, self->orbit, self->spectrum, error));
        if (!estimate_error(self))
            return out_of_memory(error);
        const double excess = self->interpolation_error / density.interpolation_error;
        /* An estimate that does not fall is the amplitudes' own noise. */
        if (!(excess > 1) || round == REFINEMENT_LIMIT ||
            self->interpolation_error > 0.7 * earlier_error)
            break;
        density.step /= 1.15 * sqrt(sqrt(excess));
    }
    write_warning(self, source, density);
    return KERRNIT_OK;
}

kerrnit_status chorus_open(const trajectory *path, const kerrnit_waveform_parameters *view,
                           chorus_density density, chorus *self, kerrnit_error *error) {
    *self = (chorus){0};
    if (path->steps == 0)
        return bad_input(error, "voices need an averaged run, by the method nit or adiabatic");
    self->end = trajectory_time_after(path, path->steps);
    self->piece = calloc(path->breaks + 1, sizeof *self->piece);
    if (!self->piece)
        return out_of_memory(error);
    for (; self->pieces <= path->breaks; self->pieces++)
        TRY(ruler_open(path, self->pieces, &self->piece[self->pieces].ruler, error));
    spectra_source source;
    kerrnit_status status = spectra_open(view, density.floor, path->interruption, &source, error);
    if (status == KERRNIT_OK)
        status = fill(self, &source, density, error);
    spectra_close(&source);
    return status;
}

void chorus_close(chorus *self) {
    drop_nodes(self);
    for (size_t i = 0; i < self->pieces; i++)
        free(self->piece[i].ruler);
    free(self->piece);
    *self = (chorus){0};
}

chorus_moment chorus_at(const chorus *self, double t) {
    const chorus_piece *piece = self->piece;
    while (piece + 1 < self->piece + self->pieces &&
           (t - self->node[piece[1].first_node].t) * self->end > 0)
        piece++;
    chorus_moment moment = ruler_at_time(piece->ruler, t);
    moment.place = (double)piece->first_node + moment.place * piece->places_per_length;
    return moment;
}

/* The first of `count` nodes of a piece, as near to `first` as its ends allow. */
static size_t within_piece(const chorus_piece *piece, double first, size_t count) {
    const size_t whole = first > (double)piece->first_node ? (size_t)first : piece->first_node;
    const size_t last = piece->first_node + piece->nodes - count;
    return whole < last ? whole : last;
}

size_t chorus_interval(const chorus *self, double place) {
    return within_piece(piece_at(self, place), place, 2);
}

size_t chorus_first_node(const chorus *self, size_t interval) {
    return within_piece(piece_at(self, (double)interval), (double)interval - 1, 4);
}

/* In a run that takes no time, the nodes count alike. */
double chorus_node_weight(const chorus *self, size_t node) {
    const double span =
        self->node[node + (node + 1 < self->nodes)].t - self->node[node - (node > 0)].t;
    return self->end == 0 ? 1 / (double)self->nodes : span / (2 * self->end);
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
