/* Where a survey's orbits lie. A block's nodes are Chebyshev-Lobatto points in three variables, so
   those of n nodes are among those of 2 n - 1, and neighbouring blocks can share a face. */
#ifndef KERRNIT_OFFLINE_SURVEY_NODES_H
#define KERRNIT_OFFLINE_SURVEY_NODES_H

#include "common/formats/survey_file.h"

enum { AXIS_A, AXIS_U, AXIS_E, AXES };

/* An orbit, with u = ln(p / p_sep - 1). */
typedef struct {
    double a, u, e, p;
} survey_orbit;

survey_orbit survey_orbit_at_u(double a, double u, double e);
survey_orbit survey_orbit_at_p(double a, double p, double e);

static inline int block_nodes(const survey_block *block, int axis) {
    return (int)(axis == AXIS_A ? block->a : axis == AXIS_U ? block->y : block->e).nodes;
}

static inline size_t block_size(const survey_block *block) {
    return (size_t)(block->a.nodes * block->y.nodes * block->e.nodes);
}

double axis_spin(survey_axis axis, size_t node);

/* The node of this number, in the order [a][u][e]. */
survey_orbit block_node(const survey_block *block, size_t number);

/* The block's variables, which run from -1 to 1 across it. They are linear in -cbrt(1 - a), in
   which the data are smooth up to a = 1; in u, since there are logarithms at the separatrix; and in
   ln(e + exp(u)), since next to it the data vary over e of about exp(u). */
void block_variables(const survey_block *block, survey_orbit orbit, double variables[AXES]);

/* Sorts the records by p, as survey_find needs. */
void survey_sort(survey_part *part);

/* The most accurate record of this orbit, or NULL. */
const survey_record *survey_find(const survey_part *part, survey_quantity quantity,
                                 survey_orbit orbit);

#endif
