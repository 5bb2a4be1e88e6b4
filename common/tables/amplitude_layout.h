/* What the maker of an amplitude table and its look-up must agree on. docs/amplitudes.md has the
   method. A table holds the c_lm,kappa of one radial period's wave,

       sum_kappa c_lm,kappa exp(-i kappa chi) =
           exp(i m (phi - Phi_phi)) sum_n p A_lmn exp(-i vartheta_mn) exp(-i n Phi_r),

   as Chebyshev series over boxes of orbits, which are its pieces. */
#ifndef KERRNIT_COMMON_TABLES_AMPLITUDE_LAYOUT_H
#define KERRNIT_COMMON_TABLES_AMPLITUDE_LAYOUT_H

#include <stdint.h>

#include "common/grid/chebyshev.h"
#include "common/voices/voices.h"

enum {
    PIECE_M_LIMIT = 96, /* m is under this */
    PIECE_L_LIMIT = 32, /* and so is l - max(2, m) */
    KAPPA_LIMIT = 256,  /* and |kappa| */
    KAPPA_COUNT = 2 * KAPPA_LIMIT,
    PIECE_NODES_LIMIT = 64,       /* on an axis, at most */
    PIECE_ORBITS_LIMIT = 1 << 16, /* in a piece, at most */
};

/* Its nodes are Gauss's. */
static inline node_grid blank_piece_grid(void) {
    return blank_grid(IN_CUBE_ROOT, IN_ITSELF);
}

/* The nodes in y and e, and those in x and a, which a run holds fixed. */
static inline uint32_t piece_plane(const node_grid *grid) {
    return (uint32_t)(grid->axes[AXIS_Y].nodes * grid->axes[AXIS_E].nodes);
}

static inline uint32_t piece_depth(const node_grid *grid) {
    return (uint32_t)grid_size_from(grid, AXIS_X);
}

/* A term is a Chebyshev coefficient of a c_lm,kappa. Among those of its m, its place is its index
   in an array [l - max(2, m)][degrees in x and a][kappa + KAPPA_LIMIT][degrees in y and e]. */
static inline uint32_t piece_places(const node_grid *grid) {
    return (uint32_t)grid_size(grid) * PIECE_L_LIMIT * KAPPA_COUNT;
}

/* Terms are rounded to multiples of this. Faster harmonics get finer steps, since they count for
   more in the flux, and against a detector's noise. */
static inline double piece_quantum(double quantum, int m) {
    return quantum / (1 + m * m / 16.0);
}

/* vartheta_mn = omega (2 ln|omega| + delay) + turn stands in for the phase that a wave gains on its
   way out from periapsis. Its form is empirical, and was chosen to make the series short. The
   look-up restores it exactly. */
typedef struct {
    double delay, turn;
} escape_phase;

/* Without the part that escape_phase_of_row adds. */
static inline escape_phase escape_phase_of_orbit(kerrnit_orbit orbit) {
    const double a = orbit.a, root = sqrt(1 - a * a), r_plus = 1 + root, r_minus = 1 - root;
    const double u = (1 + orbit.e) / orbit.p, L_plus = log1p(-r_plus * u),
                 L_minus = log1p(-r_minus * u);
    return (escape_phase){.delay = 0.7 - (r_plus * L_plus - r_minus * L_minus) / (2 * root),
                          .turn = a * (L_plus - L_minus) / (4 * root) + u * u * u * u};
}

static inline escape_phase escape_phase_of_row(escape_phase orbit, int m) {
    return (escape_phase){orbit.delay + 2 * log(4 / (least_l(m) + 0.5)), m * orbit.turn};
}

#endif
