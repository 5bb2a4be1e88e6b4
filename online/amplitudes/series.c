#include "online/amplitudes/series.h"

/* ---- Reading ---- */

/* Splits the row's places into runs and indices of [kappa][y][e], and marks the indices in use. */
static void find_term_runs(piece_series *self, int m, uint32_t *marks) {
    series_row *row = &self->rows[m];
    const uint32_t slab = KAPPA_COUNT * piece_plane(&self->terms.settings.grid);
    const node_grid *grid = &self->terms.settings.grid;
    uint32_t *places = self->terms.places;
    for (size_t i = self->terms.starts[m], end = self->terms.starts[m + 1]; i < end;) {
        const uint32_t run = places[i] / slab, start = run * slab;
        for (; i < end && places[i] - start < slab; i++) {
            places[i] -= start;
            row->sum_count += !marks[places[i]];
            marks[places[i]] = 1;
        }
        row->term_runs[row->term_run_count++] =
            (term_run){(int)(run / piece_depth(grid)), grid_index(grid, AXIS_X, run),
                       grid_index(grid, AXIS_A, run), i};
    }
}

/* Numbers the marked indices, gives each term its number, and clears the marks. */
static void find_sum_runs(piece_series *self, int m, uint32_t *marks) {
    series_row *row = &self->rows[m];
    const uint32_t plane = piece_plane(&self->terms.settings.grid);
    uint32_t *places = self->terms.places, first = UINT32_MAX, last = 0, count = 0;
    for (size_t i = self->terms.starts[m]; i < self->terms.starts[m + 1]; i++) {
        first = places[i] < first ? places[i] : first;
        last = places[i] > last ? places[i] : last;
    }
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a piece has nodes */
    for (uint32_t kappa_index = first / plane; kappa_index <= last / plane; kappa_index++) {
        const int kappa = (int)kappa_index - KAPPA_LIMIT;
        const uint32_t before = count, basis = kappa == 0 && m > 0 ? 0 : plane;
        for (uint32_t i = 0; i < plane; i++)
            if (marks[kappa_index * plane + i]) {
                row->polynomials[count] = (uint16_t)(basis + i);
                marks[kappa_index * plane + i] = count++;
            }
        if (count == before)
            continue;
        row->sum_runs[row->sum_run_count++] = (sum_run){kappa, count};
        row->reach = abs(kappa) > row->reach ? abs(kappa) : row->reach;
    }
    for (size_t i = self->terms.starts[m]; i < self->terms.starts[m + 1]; i++)
        places[i] = marks[places[i]];
    memset(marks + first, 0, (last - first + 1) * sizeof *marks);
}

static bool arrange_row(piece_series *self, int m, uint32_t *marks) {
    series_row *row = &self->rows[m];
    row->reach = -1;
    if (self->terms.starts[m] == self->terms.starts[m + 1])
        return true;
    row->term_runs = malloc((size_t)piece_depth(&self->terms.settings.grid) * PIECE_L_LIMIT *
                            sizeof *row->term_runs);
    row->sum_runs = malloc(KAPPA_COUNT * sizeof *row->sum_runs);
    if (!row->term_runs || !row->sum_runs)
        return false;
    find_term_runs(self, m, marks);
    row->polynomials = malloc((row->sum_count + 1) * sizeof *row->polynomials);
    if (!row->polynomials)
        return false;
    find_sum_runs(self, m, marks);
    self->sum_count = row->sum_count > self->sum_count ? row->sum_count : self->sum_count;
    return true;
}

kerrnit_status piece_series_read(const char *path, const node_grid *box, piece_series *self,
                                 kerrnit_error *error) {
    TRY(amplitude_file_read(path, &self->terms, error));
    if (!grids_cover_the_same(&self->terms.settings.grid, box))
        return bad_input(error, "%s has changed since its table was opened", path);
    const size_t plane = piece_plane(&self->terms.settings.grid);
    self->basis_size = 2 * plane;
    uint32_t *marks = calloc(plane * KAPPA_COUNT, sizeof *marks);
    bool arranged = marks != NULL;
    for (int m = 0; arranged && m < self->terms.rows; m++)
        arranged = arrange_row(self, m, marks);
    free(marks);
    return arranged ? KERRNIT_OK : out_of_memory(error);
}

void piece_series_free(piece_series *series) {
    if (!series)
        return;
    for (series_row *row = series->rows; row < series->rows + PIECE_M_LIMIT; row++) {
        free(row->term_runs);
        free(row->sum_runs);
        free(row->polynomials);
    }
    piece_terms_free(&series->terms);
    free(series);
}

/* ---- Evaluating ---- */

HOT_KERNEL void piece_series_sum(const piece_series *series, int m, orbit_place at,
                                 const voice *factors, voice_parts *sums) {
    const series_row *row = &series->rows[m];
    double of_x[PIECE_NODES_LIMIT], of_a[PIECE_NODES_LIMIT];
    chebyshev_along(&series->terms.settings.grid, AXIS_X, at, of_x);
    chebyshev_along(&series->terms.settings.grid, AXIS_A, at, of_a);
    const double quantum = piece_quantum(series->terms.settings.quantum, m);
    memset(sums, 0, row->sum_count * sizeof *sums);
    const uint32_t *places = series->terms.places;
    int32_t(*values)[2] = series->terms.values;
    size_t i = series->terms.starts[m];
    for (const term_run *run = row->term_runs; run < row->term_runs + row->term_run_count; run++) {
        const double weight = quantum * of_x[run->x_degree] * of_a[run->a_degree];
        const double complex U = weight * factors[run->l_index].U;
        const double complex V = weight * factors[run->l_index].V;
        const voice_parts of_re = {(float)creal(U), (float)cimag(U), (float)creal(V),
                                   (float)cimag(V)};
        const voice_parts of_im = {-of_re[1], of_re[0], -of_re[3], of_re[2]};
        const size_t end = run->end;
        for (i = U == 0 && V == 0 ? end : i; i < end; i++)
            sums[places[i]] += (float)values[i][0] * of_re + (float)values[i][1] * of_im;
    }
}

/* The basis has two halves. The second is for the c_lm,kappa that vanish on a circular orbit, which
   is all but those with kappa = 0 and m > 0. From each of its polynomials we take the value at e =
   0, times a function that falls quickly from 1, so that the fit's errors vanish there too. */
HOT_KERNEL void piece_series_basis(const piece_series *series, const orbit_place places[FLOATS],
                                   const double weights[FLOATS], floats *basis) {
    const node_grid *grid = &series->terms.settings.grid;
    const grid_axis e = grid->axes[AXIS_E];
    const int y_nodes = grid->axes[AXIS_Y].nodes, e_nodes = e.nodes;
    floats of_y[PIECE_NODES_LIMIT] = {0}, of_e[2][PIECE_NODES_LIMIT] = {0};
    for (int lane = 0; lane < FLOATS; lane++) {
        if (weights[lane] == 0)
            continue;
        double T[PIECE_NODES_LIMIT];
        chebyshev_along(grid, AXIS_Y, places[lane], T);
        for (int j = 0; j < y_nodes; j++)
            of_y[j][lane] = (float)(weights[lane] * T[j]);
        chebyshev_along(grid, AXIS_E, places[lane], T);
        const double circular = e.least == 0 ? pow(1 - places[lane].e / e.largest, 8) : 0;
        for (int h = 0; h < e_nodes; h++) {
            of_e[0][h][lane] = (float)T[h];
            of_e[1][h][lane] = (float)(T[h] - (h % 2 ? -circular : circular));
        }
    }
    for (int half = 0; half < 2; half++)
        for (int j = 0; j < y_nodes; j++)
            for (int h = 0; h < e_nodes; h++)
                *basis++ = of_y[j] * of_e[half][h];
}

static inline void add_product(voice_lanes *total, const voice_parts *sum, floats polynomial) {
    const float *parts = (const float *)sum;
    total->U.re += parts[0] * polynomial;
    total->U.im += parts[1] * polynomial;
    total->V.re += parts[2] * polynomial;
    total->V.im += parts[3] * polynomial;
}

HOT_KERNEL void piece_series_add(const piece_series *series, int m, const voice_parts *sums,
                                 const floats *basis, chi_series *total) {
    const series_row *row = &series->rows[m];
    voice_lanes *c = total->c + KAPPA_LIMIT;
    while (total->reach < row->reach) {
        total->reach++;
        c[total->reach] = c[-total->reach] = (voice_lanes){0};
    }
    const uint16_t *polynomials = row->polynomials;
    size_t i = 0;
    for (const sum_run *run = row->sum_runs; run < row->sum_runs + row->sum_run_count; run++) {
        /* Two chains of additions, which hide each other's latency. */
        voice_lanes even = {0}, odd = {0};
        for (; i + 1 < run->end; i += 2) {
            add_product(&even, &sums[i], basis[polynomials[i]]);
            add_product(&odd, &sums[i + 1], basis[polynomials[i + 1]]);
        }
        if (i < run->end) {
            add_product(&even, &sums[i], basis[polynomials[i]]);
            i++;
        }
        c[run->kappa].U.re += even.U.re + odd.U.re;
        c[run->kappa].U.im += even.U.im + odd.U.im;
        c[run->kappa].V.re += even.V.re + odd.V.re;
        c[run->kappa].V.im += even.V.im + odd.V.im;
    }
}
