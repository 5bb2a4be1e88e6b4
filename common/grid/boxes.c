#include "common/grid/boxes.h"

enum { SIDES = 8 };

/* How far the place is outside each side. */
static void find_gaps(const orbit_box *box, orbit_place at, double gaps[SIDES]) {
    const orbit_place least = box->least, largest = box->largest;
    memcpy(gaps,
           (double[SIDES]){least.a - at.a, least.u - at.u, least.e - at.e, least.x - at.x,
                           at.a - largest.a, at.u - largest.u, at.e - largest.e, at.x - largest.x},
           SIDES * sizeof *gaps);
}

static double box_margin(const orbit_box *box, orbit_place at) {
    double gaps[SIDES], margin = -INFINITY;
    find_gaps(box, at, gaps);
    for (int side = 0; side < SIDES; side++)
        margin = gaps[side] > margin ? gaps[side] : margin;
    return margin;
}

void boxes_add(box_list *list, const box_list *others, unsigned meanings) {
    for (const orbit_box *box = others->boxes; box < others->boxes + others->count; box++)
        if (box->meaning & meanings)
            list->boxes[list->count++] = *box;
}

const orbit_box *box_entered(const box_list *list, unsigned meanings, orbit_place at,
                             double slack) {
    for (const orbit_box *box = list->boxes; box < list->boxes + list->count; box++)
        if (box->meaning & meanings && box_margin(box, at) < slack)
            return box;
    return NULL;
}

const orbit_box *boxes_find(const box_list *list, unsigned meanings) {
    return box_entered(list, meanings, (orbit_place){0}, INFINITY);
}

double boxes_margin(const box_list *list, unsigned meanings, orbit_place at) {
    double least = INFINITY;
    for (const orbit_box *box = list->boxes; box < list->boxes + list->count; box++) {
        const double margin = box->meaning & meanings ? box_margin(box, at) : INFINITY;
        least = margin < least ? margin : least;
    }
    return least;
}

/* The step crosses some sides inwards and some outwards, and goes at most halfway to the later of
   the last entry and the first exit. */
static double box_reach(const orbit_box *box, orbit_place at, orbit_place velocity) {
    double gaps[SIDES], growth[SIDES], entry = 0, exit = INFINITY;
    find_gaps(box, at, gaps);
    find_gaps(&(orbit_box){0}, velocity, growth);
    for (int side = 0; side < SIDES; side++) {
        if (gaps[side] > 0 && growth[side] >= 0)
            return INFINITY;
        if (gaps[side] > 0)
            entry = fmax(entry, -gaps[side] / growth[side]);
        else if (growth[side] > 0 && gaps[side] > -INFINITY)
            exit = fmin(exit, -gaps[side] / growth[side]);
    }
    const double least = 1e-9;
    return entry > 0 && exit > 0 ? fmax(fmax(entry, exit) / 2, least) : INFINITY;
}

double boxes_reach(const box_list *list, orbit_place at, orbit_place velocity) {
    double reach = INFINITY;
    for (const orbit_box *box = list->boxes; box < list->boxes + list->count; box++)
        if (box->meaning == BOX_LEFT_OUT)
            reach = fmin(reach, box_reach(box, at, velocity));
    return reach;
}

kerrnit_domain boxes_narrow(const box_list *list, kerrnit_domain domain, orbit_place at) {
    const double rounding = 1e-12; /* a run that stopped on a box's side may start there again */
    at.u = u_of_y(domain.y_max);
    for (const orbit_box *box; (box = box_entered(list, BOX_LEFT_OUT, at, -rounding));) {
        at.u = box->largest.u;
        domain.y_max = y_of_u(at.u);
    }
    return domain;
}
