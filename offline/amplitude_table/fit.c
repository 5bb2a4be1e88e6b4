#include "offline/amplitude_table/fit.h"

/* The series of one orbit that the fit has not reached. */
typedef struct {
    const char *next, *end;
} cursor;

typedef struct {
    size_t orbits;
    cursor *cursors;         /* for each node */
    chebyshev_series series; /* [kappa - first_kappa][real or imaginary part], for one l and m */
    int first_kappa;
    piece_terms *terms;
    size_t count, capacity;
} fitter;

static void find_cursors(fitter *self, const piece_settings *piece, const solved_line *lines) {
    for (size_t line = 0; line < piece_line_count(piece); line++) {
        const char *at = lines[line].bytes, *end = at + lines[line].size;
        for (int node = 0; node < piece->grid.axes[AXIS_Y].nodes; node++) {
            const char *first = at;
            while (at < end && ((const line_entry *)at)->node == node)
                at += line_entry_size((const line_entry *)at);
            self->cursors[piece_line_node(piece, line, node)] = (cursor){first, at};
        }
    }
}

static const line_entry *entry_of(cursor orbit, int l, int m) {
    const line_entry *entry = (const line_entry *)orbit.next;
    return orbit.next < orbit.end && entry->l == l && entry->m == m ? entry : NULL;
}

/* Sets the values on the nodes. False if no orbit has this series. */
static bool gather(fitter *self, int l, int m) {
    int first = KAPPA_LIMIT, end = -KAPPA_LIMIT;
    for (size_t orbit = 0; orbit < self->orbits; orbit++) {
        const line_entry *entry = entry_of(self->cursors[orbit], l, m);
        if (!entry)
            continue;
        first = entry->first_kappa < first ? entry->first_kappa : first;
        end = entry->first_kappa + entry->count > end ? entry->first_kappa + entry->count : end;
    }
    if (first >= end)
        return false;
    self->first_kappa = first;
    self->series.count = 2 * (size_t)(end - first);
    memset(self->series.coefficients, 0, self->series.count * self->orbits * sizeof(double));
    for (size_t orbit = 0; orbit < self->orbits; orbit++) {
        const line_entry *entry = entry_of(self->cursors[orbit], l, m);
        if (!entry)
            continue;
        double *value = chebyshev_terms(&self->series, 2 * (size_t)(entry->first_kappa - first));
        for (int i = 0; i < 2 * entry->count; i++, value += self->orbits)
            value[orbit] = ((const float *)entry->c)[i];
        self->cursors[orbit].next += line_entry_size(entry);
    }
    return true;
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
    const uint32_t plane = piece_plane(&self->series.grid), depth = piece_depth(&self->series.grid);
    const double inverse = 1 / piece_quantum(self->terms->settings.quantum, m);
    for (uint32_t fixed = 0; fixed < depth; fixed++)
        for (size_t pair = 0; pair < self->series.count / 2; pair++) {
            const uint32_t run = ((uint32_t)(l - least_l(m)) * depth + fixed) * KAPPA_COUNT +
                                 (uint32_t)(self->first_kappa + KAPPA_LIMIT + (int)pair);
            const double *term = chebyshev_terms(&self->series, 2 * pair) + fixed;
            for (uint32_t i = 0; i < plane; i++, term += depth) {
                const double complex quanta = inverse * CMPLX(*term, term[self->orbits]);
                if (creal(quanta * conj(quanta)) >= 1 &&
                    !append_term(self, run * plane + i, quanta))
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
            if (!chebyshev_interpolate(&self->series, GAUSS_NODES) || !round_terms(self, l, m))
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
    const size_t orbits = grid_size(&piece->grid);
    fitter self = {.orbits = orbits, .cursors = calloc(orbits, sizeof(cursor)), .terms = terms};
    bool fitted =
        self.cursors && chebyshev_create(&self.series, piece->grid, 2 * (size_t)KAPPA_COUNT);
    if (fitted) {
        find_cursors(&self, piece, lines);
        fitted = fit_rows(&self);
    }
    free(self.cursors);
    free(self.series.coefficients);
    return fitted ? KERRNIT_OK : out_of_memory(error);
}
