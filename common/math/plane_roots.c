/* A cell's nine samples give the linear part of f, and bound the rest. A cell in which that rules
   out a root is dropped, one in which f is nearly linear starts Newton's method, and any other is
   quartered. So the cells crowd only where roots lie close together, as next to a fold. */
#include "common/math/plane_roots.h"

#include <math.h>

enum { DEPTH_LIMIT = 8, NEWTON_LIMIT = 60, HALVING_LIMIT = 6 };

/* Next to a fold, Newton's first steps overshoot. They are taken all the same, and may leave the
   cell, but stop short of the box's edge, where they could stick. */
enum { FREE_STEPS = 3 };

/* How much further f may stray from its linear part between the samples than at them. */
static const double stray_factor = 1.5;

/* Straying by less than this, in half-widths of the cell, leaves room for only one root. */
static const double nearly_linear = 0.2;

typedef struct {
    plane_sample at[3][3];
} cell;

static plane_sample sample_at(const plane_search *search, double first, double second) {
    plane_sample sample = {.at = {fmin(fmax(first, search->low[0]), search->high[0]),
                                  fmin(fmax(second, search->low[1]), search->high[1])}};
    search->sample(search->context, &sample);
    return sample;
}

static double miss_of(const plane_sample *sample) {
    return fabs(sample->f[0]) + fabs(sample->f[1]);
}

/* of[i][k] is the slope of f[i] along axis k. */
typedef struct {
    double of[2][2];
} slopes;

/* The move along `axis` that changes f by `change`. */
static double move_for(const slopes *J, const double change[2], int axis) {
    const double determinant = J->of[0][0] * J->of[1][1] - J->of[0][1] * J->of[1][0];
    return (axis == 0 ? J->of[1][1] * change[0] - J->of[0][1] * change[1]
                      : J->of[0][0] * change[1] - J->of[1][0] * change[0]) /
           determinant;
}

/* ---- Newton's method ---- */

/* Next to a fold the two columns are nearly parallel, so differences of first order won't do. */
static slopes slopes_at(const plane_search *search, const plane_sample *here) {
    slopes J;
    for (int k = 0; k < 2; k++) {
        const double size = 1e-6 * (search->high[k] - search->low[k]);
        const double h = here->at[k] + 2 * size <= search->high[k] ? size : -size;
        const double along[2] = {k == 0 ? h : 0, k == 1 ? h : 0};
        const plane_sample near = sample_at(search, here->at[0] + along[0], here->at[1] + along[1]);
        const plane_sample far =
            sample_at(search, here->at[0] + 2 * along[0], here->at[1] + 2 * along[1]);
        for (int i = 0; i < 2; i++)
            J.of[i][k] = (4 * (near.f[i] - here->f[i]) - (far.f[i] - here->f[i])) / (2 * h);
    }
    return J;
}

/* A step that would leave the box goes the fraction `approach` of the way to its edge, and the
   other axis does what it can. */
static void find_step(const plane_search *search, const plane_sample *here, const slopes *J,
                      double approach, double step[2]) {
    for (int k = 0; k < 2; k++)
        step[k] = -move_for(J, here->f, k);
    for (int k = 0; k < 2; k++) {
        const double to = here->at[k] + step[k];
        if (to >= search->low[k] && to <= search->high[k])
            continue;
        step[k] = approach * (fmin(fmax(to, search->low[k]), search->high[k]) - here->at[k]);
        double along = 0, norm = 0;
        for (int i = 0; i < 2; i++) {
            along += J->of[i][1 - k] * (here->f[i] + J->of[i][k] * step[k]);
            norm += J->of[i][1 - k] * J->of[i][1 - k];
        }
        step[1 - k] = -along / norm;
        return;
    }
}

/* A step is judged by the one that would follow it, which no scale of f can bias. */
static double distance_left(const plane_search *search, const slopes *J, const plane_sample *from) {
    double step[2];
    find_step(search, from, J, 1, step);
    return fabs(step[0]) / (search->high[0] - search->low[0]) +
           fabs(step[1]) / (search->high[1] - search->low[1]);
}

static bool improve(const plane_search *search, plane_sample *here, bool is_free) {
    const slopes J = slopes_at(search, here);
    const double distance = distance_left(search, &J, here);
    double step[2];
    find_step(search, here, &J, is_free ? 0.5 : 1, step);
    for (int halving = 0; halving < HALVING_LIMIT && distance > 1e-16; halving++) {
        const plane_sample there = sample_at(search, here->at[0] + ldexp(step[0], -halving),
                                             here->at[1] + ldexp(step[1], -halving));
        if (isfinite(miss_of(&there)) &&
            ((is_free && distance > 1e-9) || distance_left(search, &J, &there) < distance ||
             miss_of(&there) < miss_of(here) / 2)) {
            *here = there;
            return distance > 1e-11 || is_free;
        }
        if (distance < 1e-9) /* what is left is rounding */
            break;
    }
    return false;
}

/* A root that is well outside the cell is another cell's to find. */
static bool is_near(const cell *self, const plane_sample *sample) {
    for (int k = 0; k < 2; k++)
        if (fabs(sample->at[k] - self->at[1][1].at[k]) >
            1.5 * (self->at[2][2].at[k] - self->at[0][0].at[k]))
            return false;
    return true;
}

static plane_sample closest_in(const cell *self) {
    const plane_sample *closest = &self->at[1][1];
    for (int place = 0; place < 9; place++)
        if (miss_of(&self->at[place / 3][place % 3]) < miss_of(closest))
            closest = &self->at[place / 3][place % 3];
    return *closest;
}

/* Returns whether it has reached a root. */
static bool descend(const plane_search *search, const cell *self, plane_sample here) {
    plane_sample closest = closest_in(self);
    for (int iteration = 0;
         iteration < NEWTON_LIMIT && improve(search, &here, iteration < FREE_STEPS); iteration++) {
        if (!(miss_of(&closest) <= miss_of(&here)))
            closest = here;
        if (iteration >= FREE_STEPS && !is_near(self, &here))
            break;
    }
    if (miss_of(&closest) < miss_of(&here) / 4)
        here = closest;
    search->found(search->context, &here);
    return miss_of(&here) < search->tolerance;
}

/* ---- Cells ---- */

typedef enum { NO_ROOT, ONE_ROOT_AT_MOST, UNKNOWN } verdict;

static verdict judge(const cell *self) {
    const plane_sample *centre = &self->at[1][1];
    slopes J;
    for (int i = 0; i < 2; i++) {
        J.of[i][0] = (self->at[2][1].f[i] - self->at[0][1].f[i]) / 2;
        J.of[i][1] = (self->at[1][2].f[i] - self->at[1][0].f[i]) / 2;
    }
    double stray_in_f[2] = {0}, stray_on_axis[2] = {0};
    bool wanted = false, finite = true;
    for (int place = 0; place < 9; place++) {
        const int row = place / 3, column = place % 3;
        const plane_sample *sample = &self->at[row][column];
        double stray[2];
        for (int i = 0; i < 2; i++)
            stray[i] =
                sample->f[i] - centre->f[i] - J.of[i][0] * (row - 1) - J.of[i][1] * (column - 1);
        for (int i = 0; i < 2; i++) {
            stray_in_f[i] = fmax(stray_in_f[i], fabs(stray[i]));
            stray_on_axis[i] = fmax(stray_on_axis[i], fabs(move_for(&J, stray, i)));
        }
        wanted = wanted || sample->wanted;
        finite = finite && isfinite(miss_of(sample));
    }
    if (!wanted)
        return NO_ROOT;
    if (!finite)
        return UNKNOWN;
    const double rounding = 1 + 1e-6;
    for (int i = 0; i < 2; i++)
        if (fabs(centre->f[i]) >
                rounding * (fabs(J.of[i][0]) + fabs(J.of[i][1])) + stray_factor * stray_in_f[i] ||
            fabs(move_for(&J, centre->f, i)) > rounding + stray_factor * stray_on_axis[i])
            return NO_ROOT;
    return fmax(stray_on_axis[0], stray_on_axis[1]) < nearly_linear ? ONE_ROOT_AT_MOST : UNKNOWN;
}

/* Samples between the corners that the cell has. */
static void fill(const plane_search *search, cell *self) {
    const double *low = self->at[0][0].at, *high = self->at[2][2].at;
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 3; column++)
            if (row == 1 || column == 1)
                self->at[row][column] = sample_at(search, low[0] + (high[0] - low[0]) * row / 2,
                                                  low[1] + (high[1] - low[1]) * column / 2);
}

/* NOLINTNEXTLINE(misc-no-recursion): DEPTH_LIMIT bounds it */
static void explore(const plane_search *search, cell *self, int depth) {
    fill(search, self);
    const verdict found = judge(self);
    if (found == NO_ROOT)
        return;
    if ((found == ONE_ROOT_AT_MOST || depth == DEPTH_LIMIT) &&
        descend(search, self, self->at[1][1]))
        return;
    if (depth == DEPTH_LIMIT) { /* a kink may lie between the centre and a root */
        descend(search, self, closest_in(self));
        return;
    }
    for (int quarter = 3; quarter >= 0; quarter--) {
        cell part;
        for (int corner = 0; corner < 4; corner++)
            part.at[corner / 2 * 2][corner % 2 * 2] =
                self->at[quarter / 2 + corner / 2][quarter % 2 + corner % 2];
        explore(search, &part, depth + 1);
    }
}

static double edge_of(const plane_search *search, int axis, int index) {
    return search->low[axis] +
           (search->high[axis] - search->low[axis]) * index / search->cells[axis];
}

void find_plane_roots(const plane_search *search) {
    for (int row = search->cells[0] - 1; row >= 0; row--) {
        cell self;
        for (int column = 0; column <= search->cells[1]; column++) {
            for (int side = 0; side < 2; side++) {
                if (column > 0)
                    self.at[2 * side][0] = self.at[2 * side][2];
                self.at[2 * side][2] =
                    sample_at(search, edge_of(search, 0, row + side), edge_of(search, 1, column));
            }
            if (column > 0)
                explore(search, &self, 0);
        }
    }
}
