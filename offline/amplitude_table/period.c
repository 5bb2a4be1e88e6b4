#include "offline/amplitude_table/period.h"

#include <fftw3.h>

#include "common/geodesic/chi_sweep.h"
#include "common/math/fftw_lock.h"

/* Twice as many points as the kappa that are kept, so that what aliases onto those is negligible.
 */
enum { STEPS = 2 * KAPPA_LIMIT, POINTS = 2 * STEPS };
_Static_assert((int)STEPS <= (int)SWEEP_STEPS_LIMIT, "a sweep holds half of the points");

/* The ends of a series are cut where they fall under this share of the tolerance. */
static const double cut_share = 0.2;

typedef struct {
    solver_request request;
    int node;
    FILE *entries;
    escape_phase escape;
    sweep_grid grid;
    chi_sweep sweep;
    double cos_Phi[POINTS], sin_Phi[POINTS]; /* of Phi_r at each point */
    double complex wave[POINTS];
    fftw_plan plan;
} workspace;

/* One m's amplitudes with the escape phase taken out, as [l - first l][n - least_n]. */
typedef struct {
    int m, least_n, count;
    double complex *amplitudes;
} row;

static double odd_extension(const double *half, int point) {
    return point <= STEPS ? half[point] : -half[POINTS - point];
}

/* Fills the wave with the sum over n of amplitudes[n - least_n] exp(-i n Phi_r), by Horner's rule,
   times exp(i m (phi - Phi_phi)). */
HOT_KERNEL static void sum_over_n(workspace *work, int m, const double complex *amplitudes,
                                  int least_n, int count) {
    double re[POINTS] = {0}, im[POINTS] = {0};
    for (int i = count - 1; i >= 0; i--) {
        const double next_re = creal(amplitudes[i]), next_im = cimag(amplitudes[i]);
#pragma omp simd
        for (int point = 0; point < POINTS; point++) {
            const double c = work->cos_Phi[point], s = work->sin_Phi[point], old_re = re[point];
            re[point] = old_re * c + im[point] * s + next_re;
            im[point] = im[point] * c - old_re * s + next_im;
        }
    }
    for (int point = 0; point <= STEPS; point++) {
        const double phase = m * work->sweep.lead[point] - least_n * work->sweep.Phi_r[point];
        const double complex turn = CMPLX(cos(phase), sin(phase));
        const int mirror = (POINTS - point) % POINTS;
        work->wave[mirror] = CMPLX(re[mirror], im[mirror]) * conj(turn);
        work->wave[point] = CMPLX(re[point], im[point]) * turn;
    }
}

static bool write_entry(workspace *work, const row *of_m, int l_index) {
    const double complex *amplitudes = of_m->amplitudes + (size_t)l_index * (size_t)of_m->count;
    int first = 0, end = of_m->count;
    while (first < end && amplitudes[first] == 0)
        first++;
    while (first < end && amplitudes[end - 1] == 0)
        end--;
    if (first == end)
        return true;
    sum_over_n(work, of_m->m, amplitudes + first, of_m->least_n + first, end - first);
    fftw_execute(work->plan);

    float complex c[KAPPA_COUNT];
    const double cut = cut_share * work->request.tolerance;
    int first_kappa = KAPPA_LIMIT, last_kappa = -KAPPA_LIMIT;
    for (int kappa = 1 - KAPPA_LIMIT; kappa < KAPPA_LIMIT; kappa++) {
        const double complex value = work->wave[(kappa + POINTS) % POINTS] / POINTS;
        c[KAPPA_LIMIT + kappa] = (float complex)value;
        if (creal(value * conj(value)) > cut * cut) {
            first_kappa = kappa < first_kappa ? kappa : first_kappa;
            last_kappa = kappa;
        }
    }
    if (first_kappa > last_kappa)
        return true;
    const line_entry entry = {least_l(of_m->m) + l_index,   of_m->m,    first_kappa,
                              last_kappa - first_kappa + 1, work->node, 0};
    return fwrite(&entry, sizeof entry, 1, work->entries) &&
           fwrite(c + KAPPA_LIMIT + first_kappa, (size_t)entry.count * sizeof *c, 1, work->entries);
}

/* The list has one m, in the order of n. For m = 0 the row gains n < 0, by the symmetry. */
static bool write_row(workspace *work, const kerrnit_amplitude *list, size_t count) {
    const int m = list->m, last_n = list[count - 1].n;
    row of_m = {.m = m, .least_n = m == 0 ? -last_n : list->n};
    of_m.count = last_n - of_m.least_n + 1;
    of_m.amplitudes = calloc((size_t)of_m.count * PIECE_L_LIMIT, sizeof *of_m.amplitudes);
    if (!of_m.amplitudes)
        return false;
    const escape_phase escape = escape_phase_of_row(work->escape, m);
    for (const kerrnit_amplitude *one = list; one < list + count; one++) {
        const int l_index = one->l - least_l(m);
        const double omega =
            harmonic_dot((harmonic){m, 0, one->n},
                         (triple){.phi = work->sweep.Omega_phi, .r = work->sweep.Omega_r});
        if (l_index >= PIECE_L_LIMIT || omega == 0)
            continue;
        const double vartheta = omega * (2 * log(fabs(omega)) + escape.delay) + escape.turn;
        const double complex value =
            work->request.orbit.p * CMPLX(one->re, one->im) * CMPLX(cos(vartheta), -sin(vartheta));
        double complex *of_l = of_m.amplitudes + (size_t)l_index * (size_t)of_m.count;
        of_l[one->n - of_m.least_n] = value;
        if (m == 0)
            of_l[-one->n - of_m.least_n] = one->l % 2 ? -conj(value) : conj(value);
    }
    bool written = true;
    for (int l_index = 0; l_index < PIECE_L_LIMIT && written; l_index++)
        written = write_entry(work, &of_m, l_index);
    free(of_m.amplitudes);
    return written;
}

static kerrnit_status prepare(workspace *work, solver_request request, kerrnit_error *error) {
    equatorial_orbit orbit;
    TRY(orbit_check(request.orbit, error));
    equatorial_orbit_of(request.orbit, &orbit);
    work->request = request;
    work->escape = escape_phase_of_orbit(request.orbit);
    sweep_grid_init(&work->grid, STEPS);
    chi_sweep_find(&orbit, &work->grid, &work->sweep);
    for (int point = 0; point < POINTS; point++) {
        work->cos_Phi[point] = cos(odd_extension(work->sweep.Phi_r, point));
        work->sin_Phi[point] = sin(odd_extension(work->sweep.Phi_r, point));
    }
    fftw_planner_lock();
    work->plan = fftw_plan_dft_1d(POINTS, work->wave, work->wave, FFTW_BACKWARD,
                                  FFTW_ESTIMATE | FFTW_UNALIGNED);
    fftw_planner_unlock();
    return work->plan ? KERRNIT_OK : out_of_memory(error);
}

static kerrnit_status write_rows(workspace *work, kerrnit_error *error) {
    kerrnit_amplitude *list = NULL;
    size_t count = 0;
    kerrnit_status status = strain_amplitudes(&work->request, STRAIN_COARSE, &list, &count, error);
    for (size_t first = 0, end = 0; status == KERRNIT_OK && first < count; first = end) {
        while (end < count && list[end].m == list[first].m)
            end++;
        if (list[first].m < PIECE_M_LIMIT && !write_row(work, list + first, end - first))
            status = out_of_memory(error);
    }
    free(list);
    return status;
}

kerrnit_status period_solve(solver_request request, int node, FILE *entries, kerrnit_error *error) {
    workspace *work = calloc(1, sizeof *work);
    if (!work)
        return out_of_memory(error);
    work->node = node;
    work->entries = entries;
    kerrnit_status status = prepare(work, request, error);
    if (status == KERRNIT_OK) {
        status = write_rows(work, error);
        fftw_planner_lock();
        fftw_destroy_plan(work->plan);
        fftw_planner_unlock();
    }
    free(work);
    return status;
}
