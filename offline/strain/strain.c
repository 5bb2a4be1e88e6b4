#include "offline/strain/strain.h"

#include "common/voices/voices.h"
#include "offline/teukolsky/wave_solver.h"
#include "offline/walk/walk.h"

static const solver_range range = {"the amplitudes", TEUKOLSKY_SPIN_LIMIT, TEUKOLSKY_E_LIMIT,
                                   TIGHTEST_TOLERANCE};

/* The walk's allowance, over the least amplitude that is kept. It gives that one three digits, and
   the strong ones many more. */
static const double allowance_share = 1e-3;

/* With this one, a whole wave still errs mostly by the amplitudes that are left out. */
static const double coarse_allowance_share = 1;

/* The amplitudes of one n of the current row, from its first l. */
typedef struct {
    int count;
    double complex *of_l;
} degrees;

typedef struct {
    wave_solver solver;
    double unit, least; /* of the amplitudes: about the largest, and the least that is listed */
    mode_waves waves;
    degrees *row; /* from n = -N_LIMIT */
    int least_n, largest_n;
    kerrnit_amplitude *list;
    size_t count, capacity;
    bool exhausted; /* of memory */
} strain_visitor;

static double complex part_of(const mode_waves *waves, int lane, int l, int m) {
    const double b = waves->mixing[(l - waves->first_l) * waves->mixing_stride][lane];
    return ((l + m) % 2 ? -b : b) * CMPLX(waves->wave.re[lane], waves->wave.im[lane]);
}

static bool visit(void *context, const mode_batch *batch, batch_report *report) {
    strain_visitor *self = context;
    if (self->exhausted || !wave_solver_solve(&self->solver, batch, &self->waves))
        return false;
    const complex_lanes wave = self->waves.wave;
    const lanes size = lanes_sqrt(wave.re * wave.re + wave.im * wave.im) / self->unit;
    const lanes doubt = self->waves.wave_doubt / self->unit;
    const lanes lost = lanes_select((lane_mask)(size == 0), doubt, lanes_of(0));
    *report = (batch_report){.size = size, .rounding = doubt - lost, .lost = lost};
    return true;
}

static bool lengthen(degrees *self, int count) {
    if (count <= self->count)
        return true;
    double complex *longer = realloc(self->of_l, (size_t)(count + 8) * sizeof *longer);
    if (!longer)
        return false;
    memset(longer + self->count, 0, (size_t)(count + 8 - self->count) * sizeof *longer);
    *self = (degrees){count + 8, longer};
    return true;
}

static void keep(void *context, const mode_batch *batch, int count) {
    strain_visitor *self = context;
    const mode_waves *waves = &self->waves;
    for (int lane = 0; lane < count; lane++) {
        const int n = batch->n[lane];
        degrees *here = &self->row[N_LIMIT + n];
        self->least_n = n < self->least_n ? n : self->least_n;
        self->largest_n = n > self->largest_n ? n : self->largest_n;
        self->exhausted = self->exhausted || !lengthen(here, waves->l_count);
        for (int i = 0; !self->exhausted && i < waves->l_count; i++)
            here->of_l[i] += part_of(waves, lane, waves->first_l + i, batch->line.m);
    }
}

static harmonic index_of(const kerrnit_amplitude *amplitude) {
    return (harmonic){amplitude->m, amplitude->k, amplitude->n};
}

/* The mirror image of an orbit has the conjugate amplitudes, with k and n reversed. */
static kerrnit_amplitude on_mirror_image(kerrnit_amplitude of) {
    return (kerrnit_amplitude){of.l, of.m, -of.n, -of.k, of.re, -of.im};
}

/* A_l,-m,-k,-n = (-1)^(l + k) conj(A_lmkn). */
static kerrnit_amplitude opposite(kerrnit_amplitude of) {
    const double sign = (of.l + of.k) % 2 ? -1 : 1;
    return (kerrnit_amplitude){of.l, -of.m, -of.n, -of.k, sign * of.re, -sign * of.im};
}

static void append(strain_visitor *self, kerrnit_amplitude amplitude) {
    if (self->count == self->capacity) {
        kerrnit_amplitude *longer = realloc(self->list, (2 * self->count + 256) * sizeof *longer);
        self->exhausted = self->exhausted || !longer;
        if (!longer)
            return;
        self->list = longer;
        self->capacity = 2 * self->count + 256;
    }
    self->list[self->count++] = amplitude;
}

static void end_row(void *context, int m) {
    strain_visitor *self = context;
    for (int n = self->least_n; n <= self->largest_n; n++) {
        degrees *here = &self->row[N_LIMIT + n];
        for (int i = 0; i < here->count; i++)
            if (cabs(here->of_l[i]) > self->least)
                append(self, (kerrnit_amplitude){least_l(m) + i, m, n, 0, creal(here->of_l[i]),
                                                 cimag(here->of_l[i])});
        free(here->of_l);
        *here = (degrees){0};
    }
    self->least_n = self->largest_n = 0;
}

/* Gives every member the lists of all, up to the last row. */
static bool merge_lists(strain_visitor *self, team members, int rows) {
    enum { VALUES = 6 };
    while (self->count > 0 && self->list[self->count - 1].m >= rows)
        self->count--;
    size_t first = 0, count = 0;
    for (int rank = 0; rank <= members.others; rank++) {
        double length = rank == members.rank ? (double)self->count : 0;
        team_sum(members, &length, 1);
        first = rank == members.rank ? count : first;
        count += (size_t)length;
    }
    double(*all)[VALUES] = calloc(count + 1, sizeof *all);
    if (!team_agrees(members, all != NULL)) {
        free(all);
        return false;
    }
    for (const kerrnit_amplitude *one = self->list; self->count > 0; one++, self->count--)
        memcpy(all[first++], (double[]){one->l, one->m, one->n, one->k, one->re, one->im},
               sizeof *all);
    team_sum(members, *all, count * VALUES);
    for (const double *one = *all; one < all[count]; one += VALUES)
        append(self, (kerrnit_amplitude){(int)one[0], (int)one[1], (int)one[2], (int)one[3], one[4],
                                         one[5]});
    free(all);
    return true;
}

static int compare_amplitudes(const void *first, const void *second) {
    const kerrnit_amplitude *a = first, *b = second;
    const int order = harmonic_sign(harmonic_minus(index_of(a), index_of(b)));
    return order ? order : a->l - b->l;
}

static void put_in_order(strain_visitor *self) {
    for (kerrnit_amplitude *one = self->list; one < self->list + self->count; one++) {
        *one = self->solver.orbit->sense < 0 ? on_mirror_image(*one) : *one;
        *one = harmonic_sign(index_of(one)) < 0 ? opposite(*one) : *one;
    }
    qsort(self->list, self->count, sizeof *self->list, compare_amplitudes);
}

static void drop_weak(strain_visitor *self, double tolerance) {
    double largest = 0;
    for (size_t i = 0; i < self->count; i++)
        largest = fmax(largest, hypot(self->list[i].re, self->list[i].im));
    size_t kept = 0;
    for (size_t i = 0; i < self->count; i++)
        if (hypot(self->list[i].re, self->list[i].im) >= tolerance * largest)
            self->list[kept++] = self->list[i];
    self->count = kept;
}

static kerrnit_status walk_and_list(strain_visitor *self, const solver_request *request,
                                    strain_grade grade, kerrnit_error *error) {
    /* A wide circular orbit has |A_220| = 6.3 / p, and the largest of any orbit is above this. */
    self->unit = 0.5 * pow(1 - request->orbit.e, 1.5) / request->orbit.p;
    self->least = request->tolerance * self->unit;
    const double share = grade == STRAIN_COARSE ? coarse_allowance_share : allowance_share;
    const walk_plan plan = {.orbit = self->solver.orbit,
                            .members = request->team,
                            .visitor = {self, visit, keep, end_row},
                            .allowance = fmax(share * request->tolerance, 1e-13),
                            .rows_allowance = request->tolerance,
                            .finest_epsilon = DOUBLE_EPSILON,
                            .horizon = HORIZON_NEVER};
    const walk_totals totals = walk_modes(&plan);
    const bool shared = request->team.others > 0;
    if (totals.failures && !self->exhausted)
        return walk_failure("the amplitudes", request->tolerance, error);
    if (totals.failures || (shared && !merge_lists(self, request->team, (int)totals.rows)) ||
        !team_agrees(request->team, !self->exhausted))
        return out_of_memory(error);
    drop_weak(self, request->tolerance);
    if (shared || request->orbit.x != 1)
        put_in_order(self);
    return KERRNIT_OK;
}

kerrnit_status strain_amplitudes(const solver_request *request, strain_grade grade,
                                 kerrnit_amplitude **amplitudes, size_t *count,
                                 kerrnit_error *error) {
    *amplitudes = NULL;
    *count = 0;
    TRY(solver_check(request, &range, error));
    strain_visitor self = {0};
    TRY(source_orbit_open(
        &(source_request){request->orbit, 1e-18, .is_warped = true, .members = request->team},
        &self.solver.orbit, error));
    self.row = calloc(2 * N_LIMIT + 1, sizeof *self.row);
    self.exhausted = !self.row;
    const kerrnit_status status = walk_and_list(&self, request, grade, error);
    for (int n = self.least_n; self.row && n <= self.largest_n; n++)
        free(self.row[N_LIMIT + n].of_l);
    free(self.row);
    wave_solver_close(&self.solver);
    if (status != KERRNIT_OK) {
        free(self.list);
        return status;
    }
    *amplitudes = self.list;
    *count = self.count;
    return KERRNIT_OK;
}

/* The sum over j goes on until two terms in a row past l are negligible. */
static kerrnit_status sum_over_j(wave_solver *solver, const solver_request *request, int l,
                                 harmonic index, double complex *sum, kerrnit_error *error) {
    double doubt = 0;
    for (int j = least_l(index.m), quiet = 0; j <= l || quiet < 2; j++) {
        mode_waves waves;
        if (team_is_halted(request->team))
            return KERRNIT_INTERRUPTED;
        if (request->orbit.a == 0 && j < l)
            continue;
        TRY(single_mode_solve(solver, j, index, &waves, error));
        if (l >= waves.first_l + waves.l_count)
            continue;
        const double complex term = part_of(&waves, 0, l, index.m);
        const double b = waves.mixing[(l - waves.first_l) * waves.mixing_stride][0];
        *sum += term;
        doubt += 30 * fabs(b) * waves.wave_doubt[0] + 1e-15 * cabs(term);
        quiet = j > l && cabs(term) <= 1e-3 * request->tolerance * cabs(*sum) ? quiet + 1 : 0;
    }
    if (doubt <= request->tolerance * cabs(*sum))
        return KERRNIT_OK;
    return failure(error,
                   "this amplitude has not converged to %g: it is %.2g, and its source cancels to "
                   "a rounding error of %.2g",
                   request->tolerance, cabs(*sum), doubt);
}

kerrnit_status strain_amplitude(const solver_request *request, kerrnit_amplitude *amplitude,
                                kerrnit_error *error) {
    TRY(solver_check(request, &range, error));
    wave_solver solver = {0};
    TRY(single_mode_open(&solver, request->orbit, amplitude->l, index_of(amplitude), error));
    const bool mirrored = solver.orbit->sense < 0;
    kerrnit_amplitude found = mirrored ? on_mirror_image(*amplitude) : *amplitude;
    /* A static mode carries no wave. The equator has only k = 0, and a circle only n = 0. */
    const bool vanishes = harmonic_sign(index_of(&found)) == 0 || found.k != 0 ||
                          (request->orbit.e == 0 && found.n != 0);
    double complex A = 0;
    const kerrnit_status status =
        vanishes ? KERRNIT_OK : sum_over_j(&solver, request, found.l, index_of(&found), &A, error);
    wave_solver_close(&solver);
    found.re = creal(A);
    found.im = cimag(A);
    *amplitude = mirrored ? on_mirror_image(found) : found;
    return status;
}
