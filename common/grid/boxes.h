/* Boxes of orbits that a table treats apart from the rest of its grid. */
#ifndef KERRNIT_COMMON_GRID_BOXES_H
#define KERRNIT_COMMON_GRID_BOXES_H

#include "common/geodesic/orbit.h"

/* These are bits, so that a call can ask about several. */
typedef enum {
    BOX_LEFT_OUT = 1,      /* no run may enter, though a solver's trial steps may */
    BOX_CONTINUED = 2,     /* the post-adiabatic terms have no data */
    BOX_POOR_REDSHIFT = 4, /* those from the redshift have only poor data */
    BOX_LAST_ORBITS = 8,   /* those are continued to the separatrix, so every plunge comes here */
    BOX_UNCERTAIN = BOX_CONTINUED | BOX_POOR_REDSHIFT
} box_meaning;

/* A side that is open is infinite. */
typedef struct {
    box_meaning meaning;
    orbit_place least, largest;
} orbit_box;

/* The orbits with a larger a and e, and a smaller u, than these. */
static inline orbit_box corner_box(box_meaning meaning, double a, double u, double e) {
    return (orbit_box){meaning, {a, -INFINITY, e, -INFINITY}, {INFINITY, u, INFINITY, INFINITY}};
}

enum { TABLE_BOX_LIMIT = 4, BOX_LIMIT = 2 * TABLE_BOX_LIMIT }; /* a run may read two tables */

/* All zeros is an empty list. */
typedef struct {
    int count;
    orbit_box boxes[BOX_LIMIT];
} box_list;

/* Appends those of `others` that have one of these meanings. */
void boxes_add(box_list *list, const box_list *others, unsigned meanings);

/* The first box with one of these meanings, or NULL. */
const orbit_box *boxes_find(const box_list *list, unsigned meanings);

/* The distance to the nearest box with one of these meanings. It is negative inside one, and
   infinite if there is none. */
double boxes_margin(const box_list *list, unsigned meanings, orbit_place at);

/* The first of those boxes whose margin is under `slack`, or NULL. */
const orbit_box *box_entered(const box_list *list, unsigned meanings, orbit_place at, double slack);

/* How long a step at this velocity may be, so as not to pass unseen through the tip of a box that
   is left out. */
double boxes_reach(const box_list *list, orbit_place at, orbit_place velocity);

/* The domain at this a, e and x, less what is left out next to the separatrix. */
kerrnit_domain boxes_narrow(const box_list *list, kerrnit_domain domain, orbit_place at);

#endif
