#include "offline/strain/strain.h"

#include "common/voices/voices.h"
#include "offline/teukolsky/wave_solver.h"
#include "offline/walk/walk.h"

static const solver_range range = {"the amplitudes", TEUKOLSKY_SPIN_LIMIT, TEUKOLSKY_E_LIMIT,
                                   TIGHTEST_TOLERANCE, .is_equatorial = false};

/* The walk's allowance, over the least amplitude that is kept. It gives that one three digits, and
   the strong ones many more. */
static const double allowance_share = 1e-3;

/* With this one, a whole wave still errs mostly by the amplitudes that are left out. */
static const double coarse_allowance_share = 1;

/* The items `first` to before `first + count` of an array that grows at both ends. */
typedef struct {
    int first, count;
    void *items;
} window;

typedef struct {
    wave_solver solver;
    double unit, least; /* of the amplitudes: about the largest, and the least that is listed */
    mode_waves waves;
    window row; /* over k, of windows over n, of windows over l, of amplitudes */
    kerrnit_amplitude *list;
    size_t count, capacity;
    bool exhausted; /* of memory */
} strain_visitor;

static double complex part_of(const mode_waves *waves, int lane, int l, harmonic index) {
    const double b = waves->mixing[(l - waves->first_l) * waves->mixing_stride][lane];
    return ((l + index.m + index.k) % 2 ? -b : b) *
           CMPLX(waves->wave[OUTER].re[lane], waves->wave[OUTER].im[lane]);
}

static bool visit(void *context, const mode_batch *batch, batch_report *report) {
    strain_visitor *self = context;
    if (self->exhausted || !wave_solver_solve(&self->solver, batch, &self->waves))
        return false;
    const complex_lanes wave = self->waves.wave[OUTER];
    const lanes size = lanes_sqrt(wave.re * wave.re + wave.im * wave.im) / self->unit;
    const lanes doubt = self->waves.wave_doubt[OUTER] / self->unit;
    const lanes lost = lanes_select((lane_mask)(size == 0), doubt, lanes_of(0));
    *report = (batch_report){.size = size, .rounding = doubt - lost, .lost = lost};
    return true;
}

/* Makes the window hold the items from `first` to `last`, of which new ones are zeros, and gives
   the first of those. NULL if memory runs out. */
static void *window_reach(window *self, int first, int last, size_t size) {
    const int end = self->first + self->count, spare = 8 + self->count / 2;
    if (!self->items || first < self->first || last >= end) {
        const int low = !self->items ? first : first < self->first ? first - spare : self->first;
        const int high = !self->items || last >= end ? last + spare : end;
        char *items = calloc((size_t)(high - low), size);
        if (!items)
            return NULL;
        if (self->items)
            memcpy(items + (size_t)(self->first - low) * size, self->items,
                   (size_t)self->count * size);
        free(self->items);
        self->items = items;
        self->first = low;
        self->count = high - low;
    }
    return (char *)self->items + (size_t)(first - self->first) * size;
}

static void keep(void *context, const mode_batch *batch, int count) {
    strain_visitor *self = context;
    const mode_waves *waves = &self->waves;
    window *line = window_reach(&self->row, batch->line.k, batch->line.k, sizeof *line);
    for (int lane = 0; lane < count; lane++) {
        const harmonic index = {batch->line.m, batch->line.k, batch->n[lane]};
        window *degrees = line ? window_reach(line, index.n, index.n, sizeof *degrees) : NULL;
        double complex *sums = degrees
                                   ? window_reach(degrees, waves->first_l,
                                                  waves->first_l + waves->l_count - 1, sizeof *sums)
                                   : NULL;
        self->exhausted = self->exhausted || !sums;
        for (int i = 0; sums && i < waves->l_count; i++)
            sums[i] += part_of(waves, lane, waves->first_l + i, index);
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

static void list_degrees(strain_visitor *self, harmonic index, const window *degrees) {
    const double complex *sums = degrees->items;
    for (int i = 0; i < degrees->count; i++)
        if (cabs(sums[i]) > self->least)
            append(self, (kerrnit_amplitude){degrees->first + i, index.m, index.n, index.k,
                                             creal(sums[i]), cimag(sums[i])});
}

/* Lists the row's amplitudes, and frees them. */
static void end_row(void *context, int m) {
    strain_visitor *self = context;
    const window *lines = self->row.items;
    for (int k = 0; k < self->row.count; k++) {
        const window *modes = lines[k].items;
        for (int n = 0; n < lines[k].count; n++) {
            list_degrees(self, (harmonic){m, self->row.first + k, lines[k].first + n}, &modes[n]);
            free(modes[n].items);
        }
        free(lines[k].items);
    }
    free(self->row.items);
    self->row = (window){0};
}

/* Gives every member the lists of all, of the rows that count. */
static bool merge_lists(strain_visitor *self, team members, const walk_totals *totals) {
    enum { VALUES = 6 };
    size_t kept = 0;
    for (size_t i = 0; i < self->count; i++)
        if (self->list[i].m >= totals->least_m && self->list[i].m <= totals->largest_m)
            self->list[kept++] = self->list[i];
    self->count = kept;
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
    /* An inclination shares that among several m. */
    self->unit *= is_equatorial(self->solver.orbit) ? 1 : 0.6;
    self->least = request->tolerance * self->unit;
    const double share = grade == STRAIN_COARSE ? coarse_allowance_share : allowance_share;
    const walk_plan plan = {.orbit = self->solver.orbit,
                            .members = request->team,
                            .visitor = {self, visit, keep, end_row},
                            .allowance = fmax(share * request->tolerance, 1e-13),
                            .leeway = 1,
                            .rows_allowance = request->tolerance,
                            .finest_epsilon = DOUBLE_EPSILON,
                            .horizon = HORIZON_NEVER};
    const walk_totals totals = walk_modes(&plan);
    const bool shared = request->team.others > 0;
    if (totals.failures && !self->exhausted)
        return walk_failure("the amplitudes", request->tolerance, error);
    if (totals.failures || (shared && !merge_lists(self, request->team, &totals)) ||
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
    const kerrnit_status status = walk_and_list(&self, request, grade, error);
    end_row(&self, 0); /* frees a row that failed */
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
        const double complex term = part_of(&waves, 0, l, index);
        const double b = waves.mixing[(l - waves.first_l) * waves.mixing_stride][0];
        *sum += term;
        doubt += 30 * fabs(b) * waves.wave_doubt[OUTER][0] + 1e-15 * cabs(term);
        quiet = j > l && cabs(term) <= 1e-3 * request->tolerance * cabs(*sum) ? quiet + 1 : 0;
    }
    if (doubt <= request->tolerance * cabs(*sum))
        return KERRNIT_OK;
    return failure(error,
                   "this amplitude has not converged to %g: it is %.2g, and its source cancels to "
                   "a rounding error of %.2g",
                   request->tolerance, cabs(*sum), doubt);
}

/* A static mode carries no wave. The equator has only k = 0, and a circle only n = 0. Without spin,
   k + m is the m of the same orbit on the equator. */
static bool vanishes(const source_orbit *orbit, kerrnit_amplitude mode) {
    return harmonic_sign(index_of(&mode)) == 0 || (is_equatorial(orbit) && mode.k != 0) ||
           (orbit->e == 0 && mode.n != 0) ||
           (orbit->a == 0 &&
            (abs(mode.k + mode.m) > mode.l || (mode.k + mode.m == 0 && mode.n == 0)));
}

kerrnit_status strain_amplitude(const solver_request *request, kerrnit_amplitude *amplitude,
                                kerrnit_error *error) {
    TRY(solver_check(request, &range, error));
    wave_solver solver = {0};
    TRY(single_mode_open(&solver, request->orbit, amplitude->l, index_of(amplitude), error));
    const bool mirrored = solver.orbit->sense < 0;
    kerrnit_amplitude found = mirrored ? on_mirror_image(*amplitude) : *amplitude;
    double complex A = 0;
    const kerrnit_status status =
        vanishes(solver.orbit, found)
            ? KERRNIT_OK
            : sum_over_j(&solver, request, found.l, index_of(&found), &A, error);
    wave_solver_close(&solver);
    found.re = creal(A);
    found.im = cimag(A);
    *amplitude = mirrored ? on_mirror_image(found) : found;
    return status;
}
