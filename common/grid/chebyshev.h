/* Chebyshev series in a grid's coordinates. */
#ifndef KERRNIT_COMMON_GRID_CHEBYSHEV_H
#define KERRNIT_COMMON_GRID_CHEBYSHEV_H

#include "common/grid/axes.h"

enum { CHEBYSHEV_LIMIT = 257 }; /* of the nodes or terms along an axis */

/* Lobatto's include the ends, so that neighbouring grids can share a face, and those of n nodes
   are among those of 2 n - 1. */
typedef enum { GAUSS_NODES, LOBATTO_NODES } node_rule;

/* They rise with the index. */
static inline double chebyshev_node(node_rule rule, int index, int count) {
    const bool has_ends = rule == LOBATTO_NODES && count > 1;
    return -cos(M_PI * (has_ends ? (double)index / (count - 1) : (index + 0.5) / count));
}

/* The grid's node of this number. */
orbit_place chebyshev_place(const node_grid *grid, node_rule rule, size_t number);

/* The Taylor series in h of each T_n(s + slope h), as T[n][order], for n below `count`. */
static inline void chebyshev_taylor(double s, double slope, int count, int orders, double *T) {
    for (int order = 0; order < orders; order++)
        T[order] = order == 0;
    for (int n = 1; n < count; n++, T += orders)
        for (int order = 0; order < orders; order++) {
            const double product = order ? s * T[order] + slope * T[order - 1] : s * T[order];
            T[orders + order] = n == 1 ? product : 2 * product - T[order - orders];
        }
}

/* T_0(s) to T_(count - 1)(s). */
static inline void chebyshev_values(double s, int count, double *T) {
    chebyshev_taylor(s, 0, count, 1, T);
}

/* The same along one axis, with one for each of its nodes. */
static inline void chebyshev_along(const node_grid *grid, int axis, orbit_place at, double *T) {
    chebyshev_values(grid_coordinate(grid, axis, at), grid->axes[axis].nodes, T);
}

/* T_n and its derivative, with n in the lanes. */
typedef struct {
    lanes T[CHEBYSHEV_LIMIT / LANES], slope[CHEBYSHEV_LIMIT / LANES];
} chebyshev_lanes;

/* Doubling the degree keeps the chain of products short: T(m + n) = 2 T(m) T(n) - T(m - n). */
static inline void chebyshev_in_lanes(double s, int blocks, chebyshev_lanes *found) {
    double T[LANES + 1] = {1, s}, slope[LANES + 1] = {0, 1};
#pragma GCC unroll 7
    for (int n = 2; n <= LANES; n++) {
        const int low = n / 2, high = n - low;
        T[n] = 2 * T[low] * T[high] - T[high - low];
        slope[n] = 2 * (slope[low] * T[high] + T[low] * slope[high]) - slope[high - low];
    }
    lanes now, before, slope_now, slope_before;
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++) {
        now[lane] = T[lane], before[lane] = T[LANES - lane];
        slope_now[lane] = slope[lane], slope_before[lane] = slope[LANES - lane];
    }
    for (int block = 0; block < blocks; block++) {
        found->T[block] = now;
        found->slope[block] = slope_now;
        const lanes next = 2 * T[LANES] * now - before;
        const lanes slope_next = 2 * (slope[LANES] * now + T[LANES] * slope_now) - slope_before;
        before = now, now = next;
        slope_before = slope_now, slope_now = slope_next;
    }
}

/* `count` series, one after the other, on a grid whose nodes count their terms. The calls that
   give a bool give false if memory runs out. Free the coefficients then too. */
typedef struct {
    node_grid grid;
    size_t count;
    double *coefficients;
} chebyshev_series;

/* They start as zeros. */
bool chebyshev_create(chebyshev_series *self, node_grid grid, size_t count);

static inline double *chebyshev_terms(const chebyshev_series *self, size_t index) {
    return self->coefficients + index * grid_size(&self->grid);
}

/* Turns values on the nodes into the coefficients of the series through them: along one axis, or
   along all. */
bool chebyshev_transform(const chebyshev_series *self, node_rule rule, int axis);
bool chebyshev_interpolate(const chebyshev_series *self, node_rule rule);

/* Cuts each axis to this many terms, or fills it up with zeros. 0 leaves an axis as it is. */
bool chebyshev_resize(chebyshev_series *self, const int terms[AXES]);

/* Sums out x and a, at those of the place. */
bool chebyshev_bind(const chebyshev_series *self, orbit_place at, chebyshev_series *bound);

/* The value of each series. */
void chebyshev_sum(const chebyshev_series *self, orbit_place at, double *sums);

/* That of one series, with its slopes, on a grid with one node in x and in a. */
dual chebyshev_slopes(const chebyshev_series *self, size_t index, plane_point at);

#endif
