/* A user's orbit-averaged second-order force, on a grid in a text file: see docs/tables.md. */
#ifndef KERRNIT_OFFLINE_NIT_SECOND_ORDER_H
#define KERRNIT_OFFLINE_NIT_SECOND_ORDER_H

#include "common/tables/layout.h"

typedef struct second_order_force second_order_force;

/* The file must cover `grid`. Release the force with free. */
kerrnit_status second_order_read(const char *path, kerrnit_domain grid, second_order_force **force,
                                 kerrnit_error *error);

/* Adds it to F2. */
void second_order_add(const second_order_force *force, orbit_place at, double terms[TERM_COUNT]);

#endif
