/* The wave of one radial period as a series in chi: the c_lm,kappa of
   common/tables/amplitude_layout.h, for one orbit. */
#ifndef KERRNIT_OFFLINE_AMPLITUDE_TABLE_PERIOD_H
#define KERRNIT_OFFLINE_AMPLITUDE_TABLE_PERIOD_H

#include <complex.h>
#include <stdio.h>

#include "common/tables/amplitude_layout.h"
#include "offline/strain/strain.h"

/* The c_lm,kappa of one l and m, from first_kappa, on the orbit at one node of a line. */
typedef struct {
    int32_t l, m, first_kappa, count, node, unused;
    float complex c[];
} line_entry;

static inline size_t line_entry_size(const line_entry *entry) {
    return sizeof *entry + (size_t)entry->count * sizeof *entry->c;
}

/* Writes each entry that is not negligible, in the order of m and l. Amplitudes under the
   tolerance, as a share of the largest, are left out. */
kerrnit_status period_solve(solver_request request, int node, FILE *entries, kerrnit_error *error);

#endif
