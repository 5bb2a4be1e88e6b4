/* One piece's Chebyshev series, arranged for a look-up along a run. A run has one a, one x and one
   view, so each m's terms are first summed over l and over the degrees in x and a. That leaves a
   few sums, one for each kappa and pair of degrees in y and e, to evaluate at each orbit. */
#ifndef KERRNIT_ONLINE_AMPLITUDES_SERIES_H
#define KERRNIT_ONLINE_AMPLITUDES_SERIES_H

#include "common/formats/amplitude_file.h"
#include "common/math/floats.h"

/* The terms of one m, l and degree in each of x and a, which end before `end`. */
typedef struct {
    int l_index, x_degree, a_degree;
    size_t end;
} term_run;

/* The sums of one m and kappa, which end before `end`. */
typedef struct {
    int kappa;
    uint32_t end;
} sum_run;

typedef struct {
    int term_run_count, sum_run_count, reach;
    uint32_t sum_count;
    term_run *term_runs;
    sum_run *sum_runs;
    uint16_t *polynomials; /* of each sum: its index in the basis */
} series_row;

typedef struct {
    piece_terms terms; /* where each place has become the index of the term's sum */
    size_t sum_count;  /* the most of any m */
    size_t basis_size; /* in `floats` */
    series_row rows[PIECE_M_LIMIT];
} piece_series;

/* Fills a series of zeros, and refuses a file whose box is no longer this one. */
kerrnit_status piece_series_read(const char *path, const node_grid *box, piece_series *self,
                                 kerrnit_error *error);

/* Frees the series itself too. Accepts NULL. */
void piece_series_free(piece_series *series);

/* The real and imaginary parts of U, and then of V. */
typedef float voice_parts __attribute__((vector_size(16), aligned(16)));

/* `factors` are voice_factors' for PIECE_L_LIMIT values of l. Only the place's a and x count. */
void piece_series_sum(const piece_series *series, int m, orbit_place at, const voice *factors,
                      voice_parts *sums);

/* Orbits are evaluated in groups, with one in each lane. */
typedef struct {
    complex_floats U, V;
} voice_lanes;

/* The polynomials in y and e at a group's orbits, times the piece's weights there. */
void piece_series_basis(const piece_series *series, const orbit_place places[FLOATS],
                        const double weights[FLOATS], floats *basis);

/* A group's series in chi, of one m. Outside |kappa| <= reach, c[KAPPA_LIMIT + kappa] is undefined.
 */
typedef struct {
    int reach;
    voice_lanes c[KAPPA_COUNT + 1];
} chi_series;

/* Adds the piece's part. An empty series has a reach of -1. */
void piece_series_add(const piece_series *series, int m, const voice_parts *sums,
                      const floats *basis, chi_series *total);

#endif
