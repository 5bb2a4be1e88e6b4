/* The spherical l-modes of the metric perturbation at the particle, in the outgoing radiation
   gauge, from extended homogeneous solutions (Barack, Ori and Sago, arXiv:0808.2315). The fields
   A, B and C are those of offline/teukolsky/hertz.h. */
#ifndef KERRNIT_OFFLINE_SELFFORCE_FIELDS_H
#define KERRNIT_OFFLINE_SELFFORCE_FIELDS_H

#include "common/threads/team.h"
#include "offline/teukolsky/orbit.h"

enum { L_LIMIT = 71, L_BLOCKS_LIMIT = (L_LIMIT + 1) / LANES };
enum { FIELD_A, FIELD_B, FIELD_C, FIELDS };

/* The index of a coordinate. A field's value comes after its three derivatives. */
enum { BY_T, BY_R, BY_PHI, COORDINATES, VALUE = COORDINATES };

/* The lanes hold consecutive l, from a multiple of LANES. */
typedef struct {
    dd of[FIELDS][COORDINATES + 1];
} field_modes;

typedef struct {
    source_orbit *orbit;
    int l_max;
    int l_both;        /* above this, each point gets only its better side */
    int points;        /* q_r = 2 pi i / points */
    double epsilon;    /* the working precision */
    double negligible; /* the size of a term at which the sums over n and j end */
    team members;      /* which may be halted */
} field_request;

static inline int l_blocks(const field_request *request) {
    return request->l_max / LANES + 1;
}

/* In an array of all modes. Side 0 is r below the particle, and side 1 above. */
static inline size_t field_index(const field_request *request, int side, int point, int block) {
    return ((size_t)side * (size_t)request->points + (size_t)point) * (size_t)l_blocks(request) +
           (size_t)block;
}

/* The sum over n cancels digits where a side's solution is continued far into the orbit: the outer
   side near periapsis, and the inner side near apoapsis. */
static inline int better_side(const source_orbit *orbit, double r) {
    return log_z(orbit->a, r) - log_z(orbit->a, orbit->p / (1 + orbit->e)) > orbit->log_z_ratio / 2;
}

typedef struct {
    void *(*create)(const field_request *request); /* NULL if memory runs out */
    /* Writes the sum over n >= 0 (direction 1) or n < 0 (direction -1) at one m. Returns how many
       modes it solved, or -1 if the sum did not end within the solver's limits. */
    long (*sum)(void *summer, int m, int direction, field_modes *modes);
    void (*destroy)(void *summer);
} field_kernel;

extern const field_kernel field_kernel_double, field_kernel_extended;

#endif
