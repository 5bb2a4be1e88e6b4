/* The regularised sum over l, as fixed weights on the l-modes of the two sides (Pound, Merlin
   and Barack, arXiv:1310.1513).

   The mean F_l of the sides tends to F_inf + the sum of d_k G_k(l), where each G_k sums to zero
   over all l. So the sum of F_l - F_inf is that of F_l - fit(l) up to l_max, with a fit to the last
   few. Above l_both only the better side is known, and the other follows from a fit to their
   difference, which is very smooth in l. */
#ifndef KERRNIT_OFFLINE_SELFFORCE_MODE_SUM_H
#define KERRNIT_OFFLINE_SELFFORCE_MODE_SUM_H

#include "offline/selfforce/fields.h"

typedef struct {
    int l_max, tail_terms;
    int l_both, jump_terms;
    bool is_redshift; /* whose F_inf is known and already taken off, and whose jump does not grow */
} mode_sum_rule;

typedef struct {
    dd better[L_BLOCKS_LIMIT], worse[L_BLOCKS_LIMIT];
} mode_weights;

/* The rule with the usual numbers of terms. */
mode_sum_rule mode_sum_rule_for(int l_max, int l_both);
mode_sum_rule mode_sum_rule_for_redshift(int l_max, int l_both, double tolerance);

void mode_sum_weights(mode_sum_rule rule, mode_weights *weights);

/* The error falls tenfold over this many l. It is slow where periapsis is near the light ring. */
static inline double l_per_digit(const source_orbit *orbit) {
    return 1.9 + 5.4 * log(orbit->periapsis_u_t);
}

#endif
