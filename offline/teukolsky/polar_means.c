#include "offline/teukolsky/polar_means.h"

#include <float.h>
#include <limits.h>

#include "common/voices/voices.h"
#include "offline/teukolsky/radial.h"

/* One point in each lane. */
struct polar_block {
    real z, y, delay;
    cplx turning;  /* the point's weight times the m-th power of its direction */
    cplx by_nu[3]; /* that with the rest of the line's phase, times 1, nu and nu^2 */
};

/* How many degrees a table holds beyond those that it was made for. */
enum { SPARE_DEGREES = 8 };

/* ---- The spherical harmonics ---- */

/* That of spin weight s at its least degree, which is a power of each half angle's sine and cosine.
 */
static real first_harmonic(int s, int m, real z) {
    const int of_sine = abs(m + s), of_cosine = abs(m - s);
    const real sine2 = r_scale(0.5, r_shift(1, r_neg(z))), cosine2 = r_scale(0.5, r_shift(1, z));
    real square = r_div(r_of((of_sine + of_cosine + 1) / 2.0), r_round(dd_two_pi()));
    for (int i = 0; i < of_cosine; i++)
        square = r_mul(square, cosine2);
    for (int i = 1; i <= of_sine; i++)
        square = r_div(r_scale(of_cosine + i, r_mul(square, sine2)), r_of(i));
    return r_scale((m > -s ? m : s) % 2 ? -1 : 1, r_sqrt(square));
}

/* The element of cos(theta) between l and l + 1. */
static real coupling(int s, int m, int l) {
    const double next2 = (l + 1) * (l + 1);
    return r_sqrt(r_div(r_of((next2 - m * m) * (next2 - s * s)), r_of((4 * next2 - 1) * next2)));
}

/* Lowering the spin weight from 2 to s multiplies a harmonic by the root of this. */
static double lowering_square(int s, int l) {
    return (s < 2 ? (l - 1.0) * (l + 2) : 1) * (s < 1 ? l * (l + 1.0) : 1);
}

static real *part_of_triple(angular_triple *parts, int s) {
    return s == 2 ? &parts->S0 : s == 1 ? &parts->S1 : &parts->S2;
}

static int blocks_of(const polar_table *table) {
    return (table->points + LANES - 1) / LANES;
}

static void climb_degrees(polar_table *table, int s) {
    const int m = table->m, first_l = least_l(m);
    real now[POLAR_POINTS_LIMIT / LANES], before[POLAR_POINTS_LIMIT / LANES], below = r_of(0);
    for (int block = 0; block < blocks_of(table); block++) {
        now[block] = first_harmonic(s, m, table->blocks[block].z);
        before[block] = r_of(0);
    }
    for (int l = abs(m) > s ? abs(m) : s; l < first_l + table->degrees; l++) {
        const real above = coupling(s, m, l), inverse = r_inverse(above);
        const real offset = l > 0 ? r_div(r_of(s * m), r_of(l * (l + 1))) : r_of(0);
        const real factor = r_sqrt(r_of(l < 2 ? 1 : lowering_square(s, l)));
        for (int block = 0; block < blocks_of(table); block++) {
            if (l >= first_l)
                *part_of_triple(&table->triples[block * table->degrees + l - first_l], s) =
                    r_mul(factor, now[block]);
            const real next = r_sub(r_mul(r_add(table->blocks[block].z, offset), now[block]),
                                    r_mul(below, before[block]));
            before[block] = now[block];
            now[block] = r_mul(inverse, next);
        }
        below = above;
    }
}

/* ---- The tables ---- */

static bool tabulate_harmonics(polar_table *table, const polar_points *grid, double a) {
    const size_t blocks = (size_t)blocks_of(table);
    table->blocks = lanes_calloc(
        blocks * (sizeof *table->blocks + (size_t)table->degrees * sizeof *table->triples));
    if (!table->blocks)
        return false;
    table->triples = (angular_triple *)(table->blocks + blocks);
    for (size_t block = 0; block < blocks; block++) {
        const polar_points *at = &grid[block];
        const cplx direction = {r_round(at->direction[0]),
                                r_scale(table->m < 0 ? -1 : 1, r_round(at->direction[1]))};
        cplx turning = c_real(r_round(at->weight));
        for (int i = 0; i < abs(table->m); i++)
            turning = c_mul(turning, direction);
        table->blocks[block] =
            (struct polar_block){r_round(at->z), r_scale(a, r_round(at->sin_theta)),
                                 r_round(at->delay), .turning = turning};
    }
    for (int s = 0; s <= 2; s++)
        climb_degrees(table, s);
    return true;
}

static void tabulate_line(polar_table *table, const polar_points *grid, real L) {
    for (int block = 0; block < blocks_of(table); block++) {
        const polar_points *at = &grid[block];
        const cplx nu =
            c_mul_real(r_div(r_of(-1), r_round(at->sin_theta)), (cplx){L, r_round(at->z_rate)});
        cplx *by_nu = table->blocks[block].by_nu;
        by_nu[0] =
            c_mul(table->blocks[block].turning,
                  c_circle(dd_scale(table->m, at->node), lanes_of(-table->k - table->m), at->q_z));
        by_nu[1] = c_mul(nu, by_nu[0]);
        by_nu[2] = c_mul(nu, by_nu[1]);
    }
}

/* N midpoints are exact for the harmonics of psi below 2N. The integrand would be a polynomial of
   degree l + |k + m| + 3 in them, but for the phases' small oscillations in 2 psi. */
static int points_needed(const polar_request *request) {
    const polar_motion *motion = &request->orbit->polar;
    const mode_line line = request->line;
    const double omega =
        fmax(fabs(r_high(*request->omega)[0]), fabs(r_high(*request->omega)[LANES - 1]));
    const double tilt = motion->z2_max.hi[0], ell = motion->ell.hi[0], a = request->orbit->a;
    const double ratio = motion->beta.hi[0] * tilt / (3 * ell * ell);
    const double swing =
        (abs(line.k + line.m) + abs(line.m)) * ratio + omega * a * a * tilt / (4 * ell);
    int degree = line.j + request->harmonics->reach + abs(line.k + line.m) + 3;
    for (double term = 1, order = 1; term > request->epsilon && degree < 2 * POLAR_POINTS_LIMIT;
         order++, degree += 2)
        term *= swing / (2 * order) + ratio;
    return POLAR_GRID_UNIT * (degree / (2 * POLAR_GRID_UNIT) + 1);
}

static const polar_table *table_for(polar_workspace *workspace, const polar_request *request) {
    const int points = points_needed(request), m = request->line.m,
              degrees = request->harmonics->size;
    const polar_points *grid = polar_motion_grid(&request->orbit->polar, points);
    if (!grid)
        return NULL;
    polar_table *table = &workspace->tables[points / POLAR_GRID_UNIT % POLAR_TABLES];
    if (!table->blocks || table->m != m || table->points != points || table->degrees < degrees) {
        free(table->blocks);
        *table = (polar_table){m, points, degrees + SPARE_DEGREES, .k = INT_MAX};
        if (!tabulate_harmonics(table, grid, request->orbit->a))
            return NULL;
    }
    if (table->k != request->line.k) {
        table->k = request->line.k;
        tabulate_line(table, grid, r_round(request->orbit->L));
    }
    return table;
}

/* ---- The means ---- */

/* The first degree whose coefficient matters in any lane. */
static int first_degree(const spheroidal_batch *harmonics, double epsilon) {
    int first = 0;
    while (!lanes_any_above(lanes_abs(r_high(harmonics->b[first])), lanes_of(epsilon / 4)) &&
           first + 1 < harmonics->size)
        first++;
    return first;
}

static angular_triple triple_at_point(const polar_table *table, const polar_request *request,
                                      int first, int point) {
    const spheroidal_batch *harmonics = request->harmonics;
    const angular_triple *plain = &table->triples[point / LANES * table->degrees];
    const int lane = point % LANES;
    angular_triple sum = {r_of(0), r_of(0), r_of(0)};
    for (int i = first; i < harmonics->size; i++)
        sum = (angular_triple){r_gather(sum.S0, harmonics->b[i], r_lane(&plain[i].S0, lane)),
                               r_gather(sum.S1, harmonics->b[i], r_lane(&plain[i].S1, lane)),
                               r_gather(sum.S2, harmonics->b[i], r_lane(&plain[i].S2, lane))};
    return triple_at((angular_triple){r_settle(sum.S0), r_settle(sum.S1), r_settle(sum.S2)},
                     r_mul(*request->omega, r_lane(&table->blocks[point / LANES].y, lane)));
}

HOT_KERNEL bool polar_means_find(polar_workspace *workspace, const polar_request *request,
                                 polar_means *means) {
    const polar_table *table = table_for(workspace, request);
    if (!table)
        return false;
    const int first = first_degree(request->harmonics, request->epsilon);
    const double j = request->line.j;
    polar_means sums = {0};
    for (int point = 0; point < table->points; point++) {
        const struct polar_block *at = &table->blocks[point / LANES];
        const int lane = point % LANES;
        const angular_triple S = triple_at_point(table, request, first, point);
        const real y = r_lane(&at->y, lane), z = r_lane(&at->z, lane), y_S0 = r_mul(y, S.S0);
        const cplx lag = c_turn(r_mul(*request->omega, r_lane(&at->delay, lane)));
        real by_nu[3];
        for (int power = 0; power < 3; power++) {
            const cplx wave = c_lane(&at->by_nu[power], lane);
            by_nu[power] = r_fma(wave.re, lag.re, r_mul(wave.im, lag.im));
        }
        const real terms[POLAR_MEANS] = {
            r_mul(S.S2, by_nu[0]), r_mul(S.S1, by_nu[1]), r_mul(r_mul(y, S.S1), by_nu[0]),
            r_mul(S.S0, by_nu[2]), r_mul(y_S0, by_nu[1]), r_mul(r_mul(y, y_S0), by_nu[0])};
        for (int i = 0; i < POLAR_MEANS; i++) {
            sums.plain[i] = r_add(sums.plain[i], terms[i]);
            sums.times_z[i] = r_fma(z, terms[i], sums.times_z[i]);
        }
        sums.moduli += lanes_abs(r_high(S.S2)) + j * j * lanes_abs(r_high(S.S0));
    }
    sums.moduli /= (double)table->points;
    const double per_nu = j / request->orbit->polar.ell.hi[0];
    sums.cancellation =
        sums.moduli /
        (FINEST_EPSILON * sums.moduli + DBL_MIN + lanes_abs(r_high(sums.plain[X_S2])) +
         lanes_abs(r_high(sums.times_z[X_S2])) * fabs(request->orbit->a) / request->orbit->p +
         per_nu * (lanes_abs(r_high(sums.plain[X_NU_S1])) +
                   per_nu * lanes_abs(r_high(sums.plain[X_NU2_S0]))));
    *means = sums;
    return true;
}
