/* The units that a time or a table's column may have. */
#ifndef KERRNIT_COMMON_TEXT_UNITS_H
#define KERRNIT_COMMON_TEXT_UNITS_H

#include <stdbool.h>

typedef enum {
    QUANTITY_NUMBER,
    QUANTITY_LENGTH,
    QUANTITY_TIME,
    QUANTITY_ANGLE,
    QUANTITY_MASS,
    QUANTITY_STRAIN
} quantity_kind;

/* A value times `factor` is in our own unit: M, radians or solar masses. A time in a physical unit
   comes out in seconds instead. */
typedef struct {
    double factor;
    bool in_seconds;
} unit_scale;

/* Whether `name` is a unit of that quantity. Letter case matters only for M. */
bool unit_find(const char *name, quantity_kind kind, unit_scale *found);

/* For a message, as in "rad or deg". */
const char *unit_choices(quantity_kind kind);

#endif
