#include "offline/amplitude_table/fit.h"

#include <stdlib.h>
#include <string.h>

#include "common/math/hot_kernel.h"

/* The series of one orbit that the fit has not reached. */
typedef struct {
    const char *next, *end;
} cursor;

typedef struct {
    const piece_axis *axes;
    int orbits;
    cursor *cursors;             /* [a][e][y], as the lines come */
    float complex *grid, *spare; /* [a][e][y][k - first_k], for one l and m */
    int first_k, k_count;
    piece_terms *terms;
    size_t count, capacity;
} fitter;

static void find_cursors(fitter *self, const solved_line *lines) {
    const int y_nodes = self->axes[PIECE_Y].nodes;
    for (int line = 0; line < self->orbits / y_nodes; line++) {
        const char *at = lines[line].bytes, *end = at + lines[line].size;
        for (int node = 0; node < y_nodes; node++) {
            const char *first = at;
            while (at < end && ((const line_entry *)at)->node == node)
                at += line_entry_size((const line_entry *)at);
            self->cursors[line * y_nodes + node] = (cursor){first, at};
        }
    }
}

static const line_entry *entry_of(cursor orbit, int l, int m) {
    const line_entry *entry = (const line_entry *)orbit.next;
    return orbit.next < orbit.end && entry->series.l == l && entry->series.m == m ? entry : NULL;
}

/* Fills the grid. False if no orbit has this series. */
static bool gather(fitter *self, int l, int m) {
    int first = PIECE_K_LIMIT, end = -PIECE_K_LIMIT;
    for (int orbit = 0; orbit < self->orbits; orbit++) {
        const line_entry *entry = entry_of(self->cursors[orbit], l, m);
        if (!entry)
            continue;
        const period_series series = entry->series;
        first = series.first_k < first ? series.first_k : first;
        end = series.first_k + series.count > end ? series.first_k + series.count : end;
    }
    if (first >= end)
        return false;
    self->first_k = first;
    self->k_count = end - first;
    memset(self->grid, 0, (size_t)self->orbits * (size_t)self->k_count * sizeof *self->grid);
    for (int orbit = 0; orbit < self->orbits; orbit++) {
        const line_entry *entry = entry_of(self->cursors[orbit], l, m);
        if (!entry)
            continue;
        memcpy(self->grid + (orbit * self->k_count + entry->series.first_k - first), entry->c,
               (size_t)entry->series.count * sizeof *entry->c);
        self->cursors[orbit].next += line_entry_size(entry);
    }
    return true;
}

/* Turns values at the Gauss nodes into Chebyshev coefficients, along the middle axis of an array of
   floats [outer][nodes][inner]. */
HOT_KERNEL static void transform(const float *values, float *coefficients, size_t outer,
                                 size_t nodes, size_t inner) {
    float weights[PIECE_NODES_LIMIT][PIECE_NODES_LIMIT];
    for (size_t degree = 0; degree < nodes; degree++)
        for (size_t node = 0; node < nodes; node++)
            weights[degree][node] =
                (float)((degree ? 2 : 1) / (double)nodes *
                        cos(M_PI * (double)degree * ((double)node + 0.5) / (double)nodes));
    memset(coefficients, 0, outer * nodes * inner * sizeof *coefficients);
    for (size_t block = 0; block < outer; block++)
        for (size_t degree = 0; degree < nodes; degree++) {
            float *restrict sum = coefficients + (block * nodes + degree) * inner;
            for (size_t node = 0; node < nodes; node++) {
                const float *restrict term = values + (block * nodes + node) * inner;
#pragma omp simd
                for (size_t i = 0; i < inner; i++)
                    sum[i] += weights[degree][node] * term[i];
            }
        }
}

/* Leaves the coefficients in `spare`. */
static void transform_grid(const fitter *self) {
    const size_t a = (size_t)self->axes[PIECE_A].nodes, e = (size_t)self->axes[PIECE_E].nodes;
    const size_t y = (size_t)self->axes[PIECE_Y].nodes, numbers = 2 * (size_t)self->k_count;
    float *grid = (float *)self->grid, *spare = (float *)self->spare;
    transform(grid, spare, a * e, y, numbers);
    transform(spare, grid, a, e, y * numbers);
    transform(grid, spare, 1, a, e * y * numbers);
}

static bool append_term(fitter *self, uint32_t place, double complex quanta) {
    piece_terms *terms = self->terms;
    if (self->count == self->capacity) {
        self->capacity = 2 * self->count + 4096;
        uint32_t *places = realloc(terms->places, self->capacity * sizeof *places);
        terms->places = places ? places : terms->places;
        int32_t(*values)[2] = realloc(terms->values, self->capacity * sizeof *values);
        terms->values = values ? values : terms->values;
        if (!places || !values)
            return false;
    }
    terms->places[self->count] = place;
    terms->values[self->count][0] = (int32_t)lround(creal(quanta));
    terms->values[self->count++][1] = (int32_t)lround(cimag(quanta));
    return true;
}

/* Keeps the terms of at least one quantum. False without memory. */
static bool round_terms(fitter *self, int l, int m) {
    const int a_nodes = self->axes[PIECE_A].nodes, y_nodes = self->axes[PIECE_Y].nodes;
    const int e_nodes = self->axes[PIECE_E].nodes;
    const double scale = 1 / piece_quantum(self->terms->settings.quantum, m);
    for (int i = 0; i < a_nodes; i++)
        for (int k = self->first_k; k < self->first_k + self->k_count; k++) {
            const int run = ((l - least_l(m)) * a_nodes + i) * PIECE_K_COUNT + k + PIECE_K_LIMIT;
            for (int j = 0; j < y_nodes; j++)
                for (int h = 0; h < e_nodes; h++) {
                    const int orbit = (i * e_nodes + h) * y_nodes + j;
                    const double complex quanta =
                        scale * self->spare[orbit * self->k_count + k - self->first_k];
                    if (creal(quanta * conj(quanta)) >= 1 &&
                        !append_term(self, (uint32_t)((run * y_nodes + j) * e_nodes + h), quanta))
                        return false;
                }
        }
    return true;
}

static bool fit_rows(fitter *self) {
    piece_terms *terms = self->terms;
    for (int m = 0; m < PIECE_M_LIMIT; m++) {
        for (int l = least_l(m); l < least_l(m) + PIECE_L_LIMIT; l++) {
            if (!gather(self, l, m))
                continue;
            transform_grid(self);
            if (!round_terms(self, l, m))
                return false;
        }
        terms->starts[m + 1] = self->count;
        terms->rows = self->count > terms->starts[m] ? m + 1 : terms->rows;
    }
    return true;
}

kerrnit_status piece_fit(const piece_settings *piece, const solved_line *lines, piece_terms *terms,
                         kerrnit_error *error) {
    *terms = (piece_terms){.settings = *piece};
    const size_t orbits = (size_t)piece_orbit_count(piece->axes);
    fitter self = {.axes = piece->axes,
                   .orbits = (int)orbits,
                   .cursors = calloc(orbits, sizeof *self.cursors),
                   .grid = calloc(orbits * PIECE_K_COUNT, sizeof *self.grid),
                   .spare = calloc(orbits * PIECE_K_COUNT, sizeof *self.spare),
                   .terms = terms};
    bool fitted = self.cursors && self.grid && self.spare;
    if (fitted) {
        find_cursors(&self, lines);
        fitted = fit_rows(&self);
    }
    free(self.cursors);
    free(self.grid);
    free(self.spare);
    return fitted ? KERRNIT_OK : out_of_memory(error);
}
