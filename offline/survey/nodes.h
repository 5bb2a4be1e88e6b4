/* Finds a survey's records at the nodes of its blocks. */
#ifndef KERRNIT_OFFLINE_SURVEY_NODES_H
#define KERRNIT_OFFLINE_SURVEY_NODES_H

#include "common/formats/survey_file.h"

static inline orbit_place block_node(const survey_block *block, size_t number) {
    return chebyshev_place(&block->grid, LOBATTO_NODES, number);
}

static inline kerrnit_orbit record_orbit(const survey_record *record) {
    return (kerrnit_orbit){record->a, record->p, record->e, 1};
}

/* Sorts the records by p, as survey_find needs. */
void survey_sort(survey_part *part);

/* The most accurate record of this orbit, or NULL. */
const survey_record *survey_find(const survey_part *part, survey_quantity quantity, orbit_place at);

#endif
