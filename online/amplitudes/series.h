/* One piece's Chebyshev series, arranged for a look-up along a run. A run has one a, one x and one
 *view, so each m's terms are first summed over l and over the degrees in x and a. That leaves a few
 *sums*, one for each kappa and pair of degrees in y and e, to evaluate at each orbit. */
#ifndef KERRNIT_ONLINE_AMPLITUDES_SERIES_H
#define KERRNIT_ONLINE_AMPLITUDES_SERIES_H

#include "common/formats/amplitude_file.h"
#include "common/math/floats.h"

typedef struct piece_series piece_series;

/* Refuses a file whose box is no longer this one. */
kerrnit_status piece_series_read(const char *path, const node_grid *box, piece_series **series,
                                 kerrnit_error *error);
/* Accepts NULL. */
void piece_series_free(piece_series *series);

/* m is under this. */
int piece_series_rows(const piece_series *series);

/* The real and imaginary parts of U, and then of V. */
typedef float voice_parts __attribute__((vector_size(16), aligned(16)));

/* The most sums of any m. */
size_t piece_series_sum_count(const piece_series *series);

/* `factors` are voice_factors' for PIECE_L_LIMIT values of l. Only the place's a and x count. */
void piece_series_sum(const piece_series *series, int m, orbit_place at, const voice *factors,
                      voice_parts *sums);

/* Orbits are evaluated in groups, with one in each lane. */
typedef struct {
    complex_floats U, V;
} voice_lanes;

/* The number of `floats` in a group's basis. */
size_t piece_series_basis_size(const piece_series *series);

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
