/* The one walk over an orbit's modes. It decides which modes matter and how precisely, and a
   visitor turns them into fluxes, strain amplitudes or the redshift.

   It takes one m at a time (a row), in that one j at a time (a sheet), and in that one k at a time
   (a line). Of each line and its mirror image (j, -m, -k) it walks the one with k + m > 0, or else
   m >= 0, and for m = k = 0 only n >= 0: the visitor accounts for the rest. On the equator that
   leaves m >= 0 and k = 0. */
#ifndef KERRNIT_OFFLINE_WALK_WALK_H
#define KERRNIT_OFFLINE_WALK_WALK_H

#include "offline/teukolsky/batch.h"

/* What the walk can sum. Edot_radial is Omega_r times the flux of radial action. */
enum { EDOT_INF, EDOT_H, LDOT_INF, LDOT_H, QDOT_INF, QDOT_H, EDOT_RADIAL, FLUXES };

/* What a visitor says of a batch, in the unit in which its errors are measured. */
typedef struct {
    lanes terms[FLUXES]; /* what the walk should sum, if anything */
    lanes size, horizon_size;
    lanes rounding; /* the error from the working precision */
    lanes lost;     /* the same, of what is taken as 0 because that error hides it */
} batch_report;

typedef struct {
    void *context;
    /* Solves a batch, perhaps again and more precisely. False if it is past the solver's limits. */
    bool (*visit)(void *context, const mode_batch *batch, batch_report *report);
    /* The first `count` modes of the latest batch are final. A visitor without this wants only the
       sums of its terms, for which the walk may take every second, fourth, ... n. */
    void (*keep)(void *context, const mode_batch *batch, int count);
    /* Optional. Only one member of a team walks each row, and rows past the last may be walked. */
    void (*end_row)(void *context, int m);
} mode_visitor;

typedef enum { HORIZON_WHERE_IT_MATTERS, HORIZON_NEVER, HORIZON_ALWAYS } horizon_rule;

typedef struct {
    const source_orbit *orbit;
    team members;
    mode_visitor visitor;
    double allowance; /* for each kind of error in each line */
    double leeway;    /* at least 1: by this factor an error that has either sign may exceed that */
    double rows_allowance; /* for the rows that are left out */
    double finest_epsilon; /* that the visitor can work in */
    horizon_rule horizon;
    bool modes_cancel; /* in the visitor's sum, so that even a weak one gets no loose accuracy */
    /* If not 0, the walk takes every m up to this and no more, every j up to at least this, and the
       static modes. */
    int l_max;
} walk_plan;

/* Then it may skip terms, or extrapolate them. */
static inline bool wants_only_sums(const walk_plan *plan) {
    return !plan->visitor.keep;
}

/* All doubles, so that a team can sum it. */
typedef struct {
    double sums[FLUXES], moduli[FLUXES];
    double size;
    double omitted, omitted_squared; /* estimates of what was left out, summed in two ways */
    double rounding_squared;
    double modes;
    double least_m, largest_m; /* of the rows that count */
    double failures; /* the modes' limits were reached, memory ran out, or the team was halted */
} walk_totals;

/* Collective. The bits are the same for a team of any size. */
walk_totals walk_modes(const walk_plan *plan);

/* The error of a walk that failed. `subject` is a plural, such as "the fluxes". */
kerrnit_status walk_failure(const char *subject, double tolerance, kerrnit_error *error);

/* Only the strongest lines, which have j = 2, on one member. */
walk_totals walk_quadrupole(const walk_plan *plan);

/* About how many lines lie above `share` of the strongest, in power. */
double walk_expected_lines(const source_orbit *orbit, double share);

#endif
